"""Take any table of rates by age that a user brings, and make a life table of it."""

from typing import Any, Literal

import ibis

from decrement.expressions.life_table import NO_END, life_table_of_cells, life_table_of_rates
from decrement.expressions.units import check_death_rates
from decrement.vocabulary.problems import choices

_METHODS = ("chiang", "constant_force")
_VALUES = ("age_from", "age_to", "deaths", "exposure", "rate", "up_to_age")


def life_table(rates: Any, method: Literal["chiang", "constant_force"] = "chiang") -> ibis.Table:
    """A life table for each set of keys in `rates`, which is an ibis, pandas or Arrow table.

    It needs `age_from`, and either `rate` or both `deaths` and `exposure`, which also give
    intervals. With no `age_to`, each band ends at the next and the last is open. Causes are added
    up. Every other column that does not hold fractional numbers is a key.
    """
    if method not in _METHODS:
        raise ValueError(f"There is no method {method!r}. {choices(method, _METHODS)}")
    table, keys = checked_rates(rates)
    if "cause" in keys:
        keys.remove("cause")
        table = _add_causes(table, keys)
    _refuse_gaps(table, keys)
    check_death_rates(table)
    # The keys go through as one struct, as theirs may be names that the life table uses.
    packed = ibis.struct({key: table[key] for key in keys}) if keys else ibis.literal(0)
    cells = table.select("age_from", "age_to", keys=packed, **_amounts(table))
    build = life_table_of_cells if "exposure" in cells.columns else life_table_of_rates
    result = build(cells.mutate(method=ibis.literal(method)))
    values = [column for column in result.columns if column != "keys"]
    result = result.select(*(result["keys"][key].name(key) for key in keys), *values)
    return result.order_by(*keys, "age_from")


def checked_rates(rates: Any) -> tuple[ibis.Table, list[str]]:
    """The keys, `age_from`, `age_to`, and either `deaths` and `exposure` or `rate`; and the keys.

    This runs a query, so that a table that would give wrong numbers is refused at once.
    """
    table = rates if isinstance(rates, ibis.Table) else ibis.memtable(rates)
    has_counts = {"deaths", "exposure"} <= set(table.columns)
    if "age_from" not in table.columns or not (has_counts or "rate" in table.columns):
        raise ValueError(
            "The table needs `age_from`, and `rate` or both `deaths` and `exposure`. "
            f"It has: {', '.join(table.columns)}."
        )
    keys = [
        name
        for name, kind in table.schema().items()
        if name not in _VALUES and not (kind.is_floating() or kind.is_decimal())
    ]
    if "age_to" not in table.columns:
        by_age = ibis.window(group_by=keys, order_by="age_from")
        table = table.mutate(age_to=table.age_from.lead().over(by_age) - 1)
    amounts = {name: table[name].cast("float64") for name in _amounts(table)}
    _refuse_bad_values(table, keys, amounts)
    _refuse_keys_of_age(table, keys)
    ages = {name: table[name].cast("int32") for name in ("age_from", "age_to")}
    return table.select(*keys, **ages, **amounts), keys


def _amounts(table: ibis.Table) -> dict[str, ibis.Column]:
    names = ("deaths", "exposure") if {"deaths", "exposure"} <= set(table.columns) else ("rate",)
    return {name: table[name] for name in names}


def _refuse_bad_values(table: ibis.Table, keys: list[str], amounts: dict[str, ibis.Column]) -> None:
    faults = {
        f"has a `{name}` that is missing, negative or not finite. Correct it, or leave it out": (
            ~amount.between(0, 1e300).fill_null(False)
        )
        for name, amount in amounts.items()
    }
    faults["has no age. Leave it out"] = table.age_from.isnull()
    faults["is there twice. Keep the columns that tell such rows apart, as text or integers"] = (
        table.age_from.count().over(group_by=[*keys, "age_from"]) > 1
    )
    if "exposure" in amounts and "rate" in table.columns:
        mismatch = (table.rate * table.exposure - table.deaths).abs() > 1e-6 * (1 + table.deaths)
        faults["has a `rate` that is not `deaths` over `exposure`. Drop `rate` or both"] = mismatch
    _refuse(table, keys, faults)


def _refuse_keys_of_age(table: ibis.Table, keys: list[str]) -> None:
    """A column of age labels, or of head counts, would make each band a table of its own."""
    if not keys:
        return
    groups = table.group_by(keys).aggregate(_bands=table.count(), _age=table.age_from.min())
    is_split = (groups["_bands"].max() == 1) & (groups["_age"].nunique() > 1)
    if is_split.to_pyarrow().as_py():
        raise ValueError(
            f"Each age is alone under the keys {', '.join(keys)}, which are the columns of text, "
            "integers and dates. Drop those that vary with age, such as a label of the band."
        )


def _refuse_gaps(table: ibis.Table, keys: list[str]) -> None:
    following = table.age_from.lead().over(group_by=keys, order_by="age_from")
    is_broken = following != table.age_to.fill_null(NO_END) + 1
    _refuse(table, keys, {"does not end where the next band starts. Give each age once": is_broken})


def _refuse(table: ibis.Table, keys: list[str], faults: dict[str, ibis.Column]) -> None:
    fault = ibis.cases(*((is_there, words) for words, is_there in faults.items()))
    marked = table.select(*keys, "age_from", _fault=fault)
    for row in marked.filter(marked["_fault"].notnull()).limit(1).to_pyarrow().to_pylist():
        words = row.pop("_fault")
        place = ", ".join(f"{name} {value}" for name, value in row.items())
        raise ValueError(f"The row for {place} {words}.")


def _add_causes(table: ibis.Table, keys: list[str]) -> ibis.Table:
    """Where the cause `all` stands beside others, it is their sum already."""
    is_sum = table.cause.cast("string").identical_to("all").ifelse(1, 0)
    table = table.mutate(_is_counted=is_sum == is_sum.max().over(group_by=keys))
    table = table.filter("_is_counted")
    amounts = {
        name: amount.max() if name == "exposure" else amount.sum()
        for name, amount in _amounts(table).items()
    }
    return table.group_by([*keys, "age_from", "age_to"]).aggregate(**amounts)
