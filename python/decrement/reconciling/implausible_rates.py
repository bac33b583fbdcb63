"""Deaths set against exposures, to catch files that are swapped, in thousands, or of rates."""

import numpy as np

from decrement.files.columns import Amounts, Column, Mask, first_rows, group_by, sum_by
from decrement.readers.cells import Cells, amount
from decrement.vocabulary.problems import InputError, Problem

_SERIES = ("population", "stratum", "sex", "year")
# From this age, exposures are often so small that they round to zero, and rates may pass 1.
_OLDEST_AGES = 90
_UNITS = (
    "Check that the files are not swapped, and that exposure is in people, not thousands. "
    "If it has thousands separators, save it without them."
)


def check_rates(
    deaths: Cells, exposures: Cells, warnings: list[Problem], *, has_fractions: bool
) -> None:
    """Compare the deaths of all causes in each band with the exposure of the bands it touches.

    `has_fractions` is of the files' own deaths, before any were shared out among strata.
    """
    # Added up before any are left out, which would copy them all.
    group, groups = deaths.groups(*_SERIES, "age")
    is_guessed = sum_by(group, deaths["is_guessed"].equals(True), groups) > 0
    deaths = deaths.take(first_rows(group, groups)).with_counts(sum_by(group, deaths.count, groups))
    has_age = ~deaths["age"].equals(None)
    deaths, is_guessed = deaths.take(has_age), is_guessed[has_age]
    exposures = exposures.take(~exposures["territory"].equals("old"))
    if not len(deaths) or not len(exposures):
        return

    series, size = group_by([Column.concatenate([deaths[key], exposures[key]]) for key in _SERIES])
    bands = exposures["age"].values
    slot = series[len(deaths) :] * len(bands) + exposures["age"].index
    by_band = sum_by(slot, exposures.count, size * len(bands)).reshape(size, -1)
    is_given = np.bincount(slot, minlength=by_band.size).reshape(size, -1) > 0
    starts, ends = np.array([(band.age_from, band.last_age) for band in bands]).T[:, :, None]
    lows, highs = np.array([(band.age_from, band.last_age) for band in deaths["age"].values]).T
    touches = ((starts <= highs) & (ends >= lows)).astype(np.float64)
    cell = (series[: len(deaths)], deaths["age"].index)
    exposure = (by_band @ touches)[cell]
    given = (is_given @ touches)[cell] > 0
    age = lows[deaths["age"].index]
    none_older = ((by_band @ (ends >= lows))[cell] == 0) & (by_band.sum(axis=1)[cell[0]] > 0)

    def report(rows: Mask, is_error: bool, fault: str, remedy: str, name: str = "input") -> None:
        found = [
            deaths.problem(
                "error" if is_error else "warning",
                same,
                f"{fault}: {deaths.describe(row)} has {amount(deaths.count[row])} deaths and an "
                f"exposure of {amount(exposure[row])}."
                + (f" In all, {len(same):,} age bands are like it." if len(same) > 1 else ""),
                remedy,
                deaths.count[same].sum(),
                name,
            )
            for row, same in deaths.by_population(rows)
        ]
        if found and is_error:
            raise InputError(*found)
        warnings.extend(found)

    year, years = deaths.groups("population", "year")

    def yearly_rate(rows: Mask) -> Amounts:
        exposed = sum_by(year, exposure * rows, years)
        total = sum_by(year, deaths.count * rows, years)
        rate: Amounts = np.divide(total, exposed, out=np.full(years, np.nan), where=exposed > 0)
        return rate[year]

    unexposed = given & (exposure == 0) & (deaths.count > 0)
    is_oldest = (age >= _OLDEST_AGES) | (none_older & (age >= 65))
    fault = "There are deaths with no exposure"
    report(unexposed & ~is_oldest, True, fault, "Correct the exposure or the deaths.")
    report(unexposed, False, f"{fault} at the oldest ages", "Use a lower open age band.")

    usual = (exposure > 0) & (age < _OLDEST_AGES)
    above = usual & (deaths.count > exposure) & (deaths.count >= 5)
    fault = "Deaths are far above exposure"
    report(above & (yearly_rate(usual) > 1), True, fault, _UNITS)
    young = usual & (highs[deaths["age"].index] < 65) & (age >= 5)
    high = (
        young & (yearly_rate(young) > 0.2) & (deaths.count > 0.2 * exposure) & (deaths.count >= 5)
    )
    report(
        above | high, False, "Deaths are too many for their exposure", _UNITS, "implausible_rate"
    )

    old = (exposure > 0) & (age >= 80)
    from_sixty = (exposure > 0) & (age >= 60) & (highs[deaths["age"].index] >= _OLDEST_AGES)
    low = (old & (yearly_rate(old) < 0.02)) | (from_sixty & (yearly_rate(from_sixty) < 0.01))
    low &= (deaths.count % 1 > 0) & ~is_guessed & has_fractions
    fault = "Deaths are fractional and very few at old ages, as if they were rates"
    # Chosen causes may well be few, and fractional once ill-defined deaths are shared among them.
    name = "not_counts" if deaths["code"].values == [None] else "input"
    report(low, False, fault, "If they are rates, give the numbers of deaths instead.", name)
