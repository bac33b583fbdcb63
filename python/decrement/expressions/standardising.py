"""Standardise any table of rates to any ages and standard.

Rates alone have no exposure to be pooled by. Where the standard is coarser, they share a closed
band by width, and the open band as the survivors of a Gompertz law.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import ibis
import numpy as np
import pyarrow as pa

from decrement.datasets.standard_population import Standard, Weights
from decrement.expressions.rate_tables import checked_rates
from decrement.project.seeds import built_in_standards
from decrement.project.sql_models import SqlModels
from decrement.vocabulary.ages import AgeBand, parse_age
from decrement.vocabulary.problems import choices

# Bands, and weights, may differ by these.
_OWNERS = ("population", "sex")
Owner = tuple[str, str]
# Gompertz survival, which shares 85+ among 85-89, 90-94 and 95+ much as ESP 2013 does.
_MODAL_AGE, _AGEING = 87, 0.11
# 10, less the rounding error in deaths that were shared out.
_FEWEST_DEATHS = 10 - 1e-6

_ROWS = pa.schema(
    dict.fromkeys([*_OWNERS, "ages"], pa.string())
    | dict.fromkeys(["age_from", "age_to", "range_from"], pa.int32())
    | {"weight": pa.float64()}
)
# The underscores keep these columns apart from the user's.
_WEIGHTS = """
    select
        population as _population, sex as _sex, ages, age_from,
        weight as _weight, group_from as _group
    from ({{ band_weights('raw_bands', 'raw_standard') }})
"""


def standardise(
    rates: Any,
    ages: str | None = None,
    standard: str | Mapping[str, float] | ibis.Table = "esp2013",
) -> ibis.Table:
    """The directly standardised rate of each set of keys in `rates`, as `life_table` takes them.

    `ages` is a range of whole bands such as "50-84", and by default all of them. `standard` is the
    name of a built-in one, weights by age such as {"0-64": 80, "65+": 20}, or a table like
    `standard_weights`. Causes are kept apart. A rate that lacks some of the bands is null.
    """
    table, keys = checked_rates(rates)
    if "ages" in keys:
        raise ValueError("The table has a column `ages`, as the result will. Rename it.")
    table = table.mutate(
        {
            f"_{name}": table[name].cast("string").fill_null("")
            if name in keys
            else ibis.literal("")
            for name in _OWNERS
        }
    )
    has_counts = "exposure" in table.columns
    weights = ibis.memtable(_band_weights(_bands(table), ages, standard, has_counts))
    cells = table.join(weights, ["_population", "_sex", "age_from"])
    if not has_counts:
        # With no exposure to pool bands by, each has its own share of the standard.
        cells = cells.mutate(deaths=cells.rate, exposure=1.0, _group=cells.age_from)

    # A group with nobody in it joins the one below.
    in_group = cells.exposure.sum().over(group_by=[*keys, "_group"])
    cells = cells.mutate(_exposed_group=(in_group > 0).ifelse(cells["_group"], None))
    younger = ibis.window(group_by=keys, order_by="age_from", rows=(None, 0))
    cells = cells.mutate(_merged=cells["_exposed_group"].max().over(younger))
    groups = cells.group_by([*keys, "ages", "_merged"]).aggregate(
        _weight=cells["_weight"].sum(), deaths=cells.deaths.sum(), exposure=cells.exposure.sum()
    )

    per_death = groups["_weight"] / groups.exposure.nullif(0)
    is_whole = (groups["_weight"].sum(where=groups.exposure > 0) - 1).abs() < 1e-9
    values = {"rate_per_100k": is_whole.ifelse(1e5 * (per_death * groups.deaths).sum(), None)}
    if has_counts:
        error = 1e5 * (per_death**2 * groups.deaths).sum().sqrt()
        values = {
            "deaths": groups.deaths.sum(),
            **values,
            "standard_error": is_whole.ifelse(error, None),
            "is_reliable": is_whole.fill_null(False) & (groups.deaths.sum() > _FEWEST_DEATHS),
        }
    return groups.group_by([*keys, "ages"]).aggregate(**values).order_by([*keys, "ages"])


def _bands(table: ibis.Table) -> dict[Owner, list[AgeBand]]:
    bands = defaultdict(list)
    distinct = table.select("_population", "_sex", "age_from", "age_to").distinct()
    for row in distinct.order_by("age_from").to_pyarrow().to_pylist():
        bands[row["_population"], row["_sex"]].append(AgeBand(row["age_from"], row["age_to"]))
    if not bands:
        raise ValueError("The table has no rows. Check the spelling in its filters.")
    return bands


def _band_weights(
    bands: dict[Owner, list[AgeBand]], ages: str | None, standard: Any, has_counts: bool
) -> pa.Table:
    """Run the warehouse's own SQL for the weights, so that the two cannot differ."""
    if isinstance(standard, ibis.Table):
        standard = standard.to_pyarrow().to_pylist()
    band_rows, standard_rows = [], []
    for (population, sex), own in bands.items():
        span = AgeBand(own[0].age_from, own[-1].age_to) if ages is None else parse_age(str(ages))
        weights = _weights(standard, population, sex)
        if shortfall := Standard("the standard", {sex: weights}).shortfall(sex, span):
            raise ValueError(f"Narrow `ages`, or add weights: {shortfall}")
        owner = {"population": population, "sex": sex}
        inside = _within(own, span)
        if not has_counts:
            weights = _with_open_band_shared(weights, inside)
        for band in inside:
            band_rows.append(owner | band._asdict() | {"ages": str(span), "range_from": span[0]})
        for band, weight in weights.items():
            standard_rows.append(owner | band._asdict() | {"weight": weight})

    tables = {"bands": band_rows, "standard": standard_rows}
    models = SqlModels({name: pa.Table.from_pylist(rows, _ROWS) for name, rows in tables.items()})
    with models.connection:
        return models.connection.sql(models.render(_WEIGHTS)).to_arrow_table()


def _with_open_band_shared(weights: Weights, bands: list[AgeBand]) -> Weights:
    """Cut the standard's open band where `bands` do. Its people thin out with age."""
    oldest = max(weights, key=lambda band: band.age_from)
    cuts = [band.age_from for band in bands if band.age_from > oldest.age_from]
    if oldest.age_to is not None or not cuts:
        return weights
    starts = np.array([oldest.age_from, *cuts])
    hazard = np.exp(_AGEING * (np.arange(starts[0], starts[-1] + 100) + 0.5 - _MODAL_AGE))
    people = np.add.reduceat(np.exp(hazard[0] - hazard), starts - starts[0])
    pieces = map(AgeBand, starts.tolist(), [*(cut - 1 for cut in cuts), None])
    shares = (weights[oldest] * people / people.sum()).tolist()
    closed = {band: weight for band, weight in weights.items() if band != oldest}
    return closed | dict(zip(pieces, shares, strict=True))


def _within(bands: list[AgeBand], span: AgeBand) -> list[AgeBand]:
    inside = [b for b in bands if span.age_from <= b.age_from and b.last_age <= span.last_age]
    if not _runs_on(inside) or AgeBand(inside[0].age_from, inside[-1].age_to) != span:
        raise ValueError(
            f"The ages {span} are not one run of the table's bands: {', '.join(map(str, bands))}."
        )
    return inside


def _runs_on(bands: list[AgeBand]) -> bool:
    return bool(bands) and all(a.last_age + 1 == b.age_from for a, b in pairwise(bands))


def _weights(standard: Any, population: str, sex: str) -> Weights:
    if isinstance(standard, str):
        known = built_in_standards()
        if standard not in known:
            raise ValueError(f"There is no standard {standard!r}. {choices(standard, known)}")
        return known[standard]
    if isinstance(standard, Mapping):
        pairs = [(parse_age(str(age)), float(weight)) for age, weight in standard.items()]
    else:
        # A table that holds one population's standard serves for every population.
        is_shared = len({row.get("population") for row in standard}) == 1
        pairs = [
            (AgeBand(row["age_from"], row["age_to"]), float(row["weight"]))
            for row in standard
            if is_shared or row["population"] == population
            if row.get("sex", sex or "all") == (sex or "all")
        ]
    pairs.sort(key=lambda pair: pair[0].age_from)
    if not _runs_on([band for band, _ in pairs]):
        raise ValueError(
            "The standard must give each age once, with no gap, for every population and sex in "
            "the table. Write its ages as bands, such as 0-4 and 85+."
        )
    if not all(0 <= weight < math.inf for _, weight in pairs):
        raise ValueError("The standard has a weight that is negative or not a number.")
    return dict(pairs)
