"""Make deaths and exposures describe the same people, split in the same way."""

from functools import cache

import numpy as np

from decrement.files.columns import Mask, first_rows, sum_by, zip_columns
from decrement.readers.cells import Cells, amount
from decrement.reconciling.combined_strata import share_partly_unknown
from decrement.reconciling.unknown_strata import place_unknown_strata
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import InputError, Problem

# With fewer deaths than this in a usual year, a year with no rows may well have had none.
_FEW_DEATHS = 10


def match(deaths: Cells, exposures: Cells, warnings: list[Problem]) -> tuple[Cells, Cells]:
    deaths, exposures = _common_populations(deaths, exposures, warnings)
    deaths = share_partly_unknown(deaths, exposures, warnings)
    deaths, exposures = place_unknown_strata(deaths, exposures, warnings)
    _refuse_mixed_kinds(exposures)
    for key in ("sex", "stratum"):
        deaths, exposures = _split_alike(deaths, exposures, key, warnings)
    return deaths, exposures


def _listed(labels: set[str]) -> str:
    return listed(sorted(labels), most=12)


def _common_populations(
    deaths: Cells, exposures: Cells, warnings: list[Problem]
) -> tuple[Cells, Cells]:
    with_deaths, exposed = set(deaths["population"].values), set(exposures["population"].values)
    common = with_deaths & exposed
    remedy = f"Spell it as the exposures do ({_listed(exposed)}), or add its exposures."
    unexposed = deaths["population"].where(lambda name: name not in common)
    found = [
        deaths.problem(
            "warning" if common else "error",
            row,
            f"The population {quoted(deaths['population'].at(row))} has deaths but no exposures"
            + (", and is left out." if common else "."),
            remedy,
            deaths.count[rows].sum(),
        )
        for row, rows in deaths.by_population(unexposed)
    ]
    if not common:
        raise InputError(*found)
    warnings.extend(found)
    if unused := exposed - common:
        warnings.append(
            Problem(
                "warning",
                f"Populations with exposures but no deaths are left out: {_listed(unused)}.",
                "Add their deaths, or choose populations with `where`.",
                exposures["origin"]
                .at(int(exposures["population"].equals(min(unused)).argmax()))
                .file,
            )
        )
    return deaths.take(~unexposed), exposures.take(
        exposures["population"].where(common.__contains__)
    )


def _refuse_mixed_kinds(exposures: Cells) -> None:
    group, groups = exposures.groups("population", "year")
    first = first_rows(group, groups)[group]
    kind = exposures["kind"]
    if (differs := kind.index != kind.index[first]).any():
        row = int(differs.argmax())
        other = int(first[row])
        message = (
            f"The exposure for {exposures.describe(row)} is of kind {kind.at(row)}, but that of "
            f"the same year on {exposures.place(other, row)} is {kind.at(other)}."
        )
        remedy = "Give each year one kind of exposure."
        raise InputError(exposures.problem("error", row, message, remedy))


def _values_by_population(cells: Cells, key: str) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {name: set() for name in cells["population"].values}
    for name, value in zip_columns(cells["population"], cells[key]).values:
        if value is not None:
            found[name].add(value)
    return found


def _split_alike(
    deaths: Cells, exposures: Cells, key: str, warnings: list[Problem]
) -> tuple[Cells, Cells]:
    in_deaths, in_exposures = (_values_by_population(cells, key) for cells in (deaths, exposures))
    pooled = set()
    rows_of = cache(lambda side: (deaths, exposures)[side]["population"].rows_by_value())
    for name, values in in_deaths.items():
        exposed = in_exposures[name]
        if values == exposed and (ALL not in values or len(values) == 1):
            if values == {ALL}:
                pooled.add(name)  # any of unknown sex or stratum join the rest
            continue
        sides = [cells.take(rows_of(side)[name]) for side, cells in enumerate((deaths, exposures))]
        if ALL in values | exposed or not values:
            pooled.add(name)
            for cells in sides:
                _check_pooling(cells, key, warnings)
        else:
            where = f" in {name}" if len(in_deaths) > 1 else ""
            _report_unmatched(sides[0], sides[1], key, where, warnings)

    def pool(cells: Cells) -> Cells:
        rows = cells["population"].where(pooled.__contains__) & ~cells[key].equals(ALL)
        return cells.having(**{key: cells[key].put(rows, ALL)})

    return pool(deaths), pool(exposures)


def _report_unmatched(
    deaths: Cells, exposures: Cells, key: str, where: str, warnings: list[Problem]
) -> None:
    exposed = set(exposures[key].values)
    if (lacking := deaths[key].where(lambda value: value and value not in exposed)).any():
        row = int(lacking.argmax())
        message = f"The {key} {quoted(deaths[key].at(row))} has deaths but no exposures{where}."
        remedy = (
            f"Spell it as the exposures do ({_listed(exposed)}), add its exposures, "
            "or leave it out with `where`."
        )
        raise InputError(deaths.problem("error", row, message, remedy, deaths.count[lacking].sum()))
    if key == "stratum":
        return  # whether nobody died there depends on `absent_rows`, which the SQL knows
    unused = exposed - set(deaths[key].values)
    row = int(exposures[key].where(unused.__contains__).argmax())
    message = f"There are exposures but no rows of deaths for {key} {_listed(unused)}{where}."
    remedy = "Add rows of deaths, with 0 if there were none."
    warnings.append(exposures.problem("warning", row, message, remedy))


def _incomplete(cells: Cells, key: str) -> Mask:
    """The rows of one population that would not add up to everyone if `key` were pooled."""
    column = cells[key]
    is_split = column.where(lambda value: value not in (ALL, None))
    is_needed = np.array([value not in (ALL, None) for value in column.values])
    if is_needed.sum() == 1:
        return is_split
    if cells.measure == "exposure":
        group, groups = cells.groups_across(key)
    else:
        group, groups = cells.groups("year")
        is_needed &= sum_by(column.index, cells.count, len(is_needed)) / groups >= _FEW_DEATHS
    present = np.unique((group * len(is_needed) + column.index)[is_needed[column.index]])
    incomplete: Mask = np.bincount(present // len(is_needed), minlength=groups) < is_needed.sum()
    return is_split & incomplete[group]


def _check_pooling(cells: Cells, key: str, warnings: list[Problem]) -> None:
    is_split = cells[key].where(lambda value: value not in (ALL, None))
    if not is_split.any():
        return
    split = f"These counts are split by {key}, but not all of the deaths and exposures are"
    remedy = f"Split both deaths and exposures by {key}, in every year."
    if (incomplete := _incomplete(cells, key)).any():
        row = int(incomplete.argmax())
        message = f"{split}. They cannot be pooled: {cells.describe(row)} lacks another {key}."
        raise InputError(cells.problem("error", row, message, remedy))
    row = int(is_split.argmax())
    message = (
        f"{split}, so {_listed(set(cells[key].take(is_split).values))} are pooled as 'all' "
        f"({cells.measure}: {amount(cells.count[is_split].sum())})."
    )
    warnings.append(cells.problem("warning", row, message, remedy))
