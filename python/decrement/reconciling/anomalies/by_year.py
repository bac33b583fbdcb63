"""Set one year against sound years near it, and name the likeliest reason for any difference."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from decrement.files.columns import Amounts
from decrement.readers.cells import amount
from decrement.reconciling.anomalies.grids import Grid, is_pandemic, is_turbulent
from decrement.reconciling.anomalies.significance import Values, fold, ratio, standard_errors
from decrement.reconciling.anomalies.wording import SHOCK, anomaly, span
from decrement.vocabulary.ages import spanning
from decrement.vocabulary.problems import Problem

# In standard errors. Chance passes 5.5 once in 26 million tries.
SURE = 5.5
_SURE_OF_A_TOTAL = 5
_CELL_FOLD = 2.5
_UNIT_FOLD = 4
_LEAST_ODD_EXPOSURE = 500
# Exposures are estimates from this age, and swing widely.
_OLDEST_STEADY_AGE = 95
_MOST_MISFIT = 0.1
_FEWEST_BANDS_TO_SHIFT = 6
# A bad winter raises deaths by more than a mild one lowers them.
_MORE_FOR_A_RISE = 0.04
# A deviance beyond chance of less than this shows nothing.
_LEAST_DEVIANCE = 50
# Few countries' deaths rose by more than this in the worst year of Covid-19.
_MOST_PANDEMIC_RISE = 1.75


@dataclass(frozen=True)
class Comparison:
    """The arrays are (sexes, bands), and those of the sound years are (years, sexes, bands)."""

    grid: Grid
    year: int
    deaths: Amounts
    exposure: Amounts
    sound_years: list[int]  # the nearest first
    sound_deaths: Amounts
    sound_exposure: Amounts
    tolerance: float  # of the log of the year's rate

    @cached_property
    def others(self) -> Values:
        return np.where(self.weight > 0, self.sound_deaths.sum(axis=0), 0)

    @cached_property
    def weight(self) -> Values:
        return ratio(self.exposure, self.sound_exposure.sum(axis=0))

    @cached_property
    def observed(self) -> Values:
        """The deaths of the cells that can be compared."""
        return np.where(self.weight > 0, self.deaths, 0)

    @cached_property
    def expected(self) -> Values:
        return self.others * self.weight

    def gap(self, cells: Any, scale: float = 1) -> float:
        """How far some cells' deaths are, together, from `scale` times those expected."""
        others = self.others[cells].sum()
        weight = ratio(scale * self.expected[cells].sum(), others, self.weight[cells].mean())
        return float(standard_errors(self.observed[cells].sum(), others, weight))

    @property
    def source(self) -> str:
        return span(min(self.sound_years), max(self.sound_years))

    def counts(self, cells: Any) -> str:
        deaths, expected = self.observed[cells].sum(), self.expected[cells].sum()
        given = (
            f"{amount(round(deaths, 2 if deaths < 10 else 0))} deaths" if deaths else "no deaths"
        )
        return f"{given}, where the rates of {self.source} would give {amount(round(expected))}"

    def problem(
        self, name: str, text: str, sex: int | None = None, ages: Any = None, **more: Any
    ) -> Problem:
        """`ages` is a band's position or a slice of them."""
        cells = (slice(None) if sex is None else sex, slice(None) if ages is None else ages)
        return anomaly(
            name,
            self.year,
            text,
            abs(self.observed[cells].sum() - self.expected[cells].sum()),
            sex=None if sex is None else self.grid.sexes[sex],
            ages=None if ages is None else spanning([self.grid.bands[at] for at in np.r_[ages]]),
            **more,
        )


def judge(year: Comparison) -> list[Problem]:
    """The problems of the first explanation that fits. The more specific ones are tried first."""
    if year.weight.any():
        for explain in (_no_deaths, _mislabelled, _odd_cells, _odd_level, _odd_pattern):
            if found := list(explain(year)):
                return found
    return []


def _no_deaths(year: Comparison) -> Iterator[Problem]:
    if not year.observed.any():
        if year.gap(...) < -_SURE_OF_A_TOTAL:
            yield year.problem("empty_year", f"there are {year.counts(...)}.")
        return
    has_deaths = year.observed > 0
    # In a year that is short at every age, some cells are empty by chance.
    scale = min(1, float(ratio(year.observed.sum(), year.expected[has_deaths].sum(), 1)))
    for sex, row in enumerate(has_deaths):
        edges = np.flatnonzero(np.diff(np.r_[True, row, True])).reshape(-1, 2)
        for first, end in edges.tolist():
            cells = (sex, slice(first, end))
            if year.expected[cells].sum() > 10 and year.gap(cells, scale) < -SURE - 0.5:
                is_cut = end == len(row) and year.year == year.grid.years[-1]
                name = "cut_off_file" if is_cut else "odd_cell"
                reason = "The file may be cut short." if is_cut else "Rows may be missing."
                text = f"{year.grid.place(sex, first, end - 1)} have {year.counts(cells)}. {reason}"
                yield year.problem(name, text, *cells)


def _misfit(deaths: Values, exposure: Values, year: Comparison) -> float:
    """The deviance from the sound years' pattern, at any level, beyond what chance would give."""
    others = year.sound_deaths.sum(axis=0)
    weight = ratio(exposure, year.sound_exposure.sum(axis=0))
    weight = weight * ratio(deaths[weight > 0].sum(), (others * weight).sum())
    cells = np.count_nonzero((deaths + others) * weight)
    return max(float((standard_errors(deaths, others, weight) ** 2).sum()) - cells, 0)


def _moves(grid: Grid) -> Iterator[tuple[str, str, str | None, Any, Values]]:
    """Each way to mislabel a year: its name, words and sex, the index to undo it, and its cells."""
    sexes, bands = len(grid.sexes), np.arange(len(grid.bands))
    if sexes == 2:
        text = "of females and males seem to be swapped"
        yield "swapped_sexes", text, None, np.s_[::-1], np.ones((sexes, len(bands)))
    if len(bands) < _FEWEST_BANDS_TO_SHIFT:
        return
    for step, way in ((1, "older"), (-1, "younger")):
        # The bands at the ends are left out, as a shift may lose, wrap or merge them.
        inner = (bands > 0) & (bands < bands[-1]) & (bands + step < bands[-1])
        for sex in (None, *range(sexes)) if sexes == 2 else (None,):
            whose = "" if sex is None else f"of {grid.place(sex)} "
            cells = np.outer([sex in (None, other) for other in range(sexes)], inner * 1.0)
            text = f"{whose}seem to stand one band {way} than is right"
            label = None if sex is None else grid.sexes[sex]
            yield "shifted_ages", text, label, np.s_[:, (bands + step) % len(bands)], cells


def _mislabelled(year: Comparison) -> Iterator[Problem]:
    """Whether the year would fit if its sexes were swapped, or its ages moved by a band."""
    deaths, exposure = year.deaths, year.exposure
    # One wrong count must not pass for a mislabelled year.
    gaps = np.abs(standard_errors(deaths, year.others, year.weight))
    if _misfit(deaths, exposure * (gaps < gaps.max()), year) < _LEAST_DEVIANCE:
        return
    fits = []
    for name, text, sex, moved, cells in _moves(year.grid):
        kept, is_moved = cells.any(axis=0), cells.any(axis=1, keepdims=True)
        # Nor must one sex that is merely short pass for shifted, as rates rise steadily with age.
        levels = ratio(year.observed.sum(axis=1), year.expected.sum(axis=1))[:, None]
        judged = kept * (gaps < gaps.max()) * (1 if name == "swapped_sexes" else levels)
        as_given = _misfit(deaths, exposure * judged, year)
        if as_given < _LEAST_DEVIANCE:
            continue
        dead, exposed = (np.where(is_moved, values[moved], values) for values in (deaths, exposure))
        for what, counts in (
            ("deaths", (dead, exposure * kept)),
            ("exposures", (deaths, exposed * kept)),
            ("deaths and exposures", (dead, exposed * kept)),
        ):
            left, totals = _misfit(counts[0], counts[1], year), _totals(counts[0], counts[1], year)
            off = float(np.log(fold(*totals)))
            # The deviance for each death is the mean square of the rates' relative errors.
            if left < min(as_given / 5, _LEAST_DEVIANCE + 0.15**2 * totals[0]) and off < 0.25:
                fits.append((left / as_given + off, name, what, text, sex))
    if fits:
        _, name, what, text, sex = min(fits, key=lambda fit: fit[:4])
        text = f"the {what} {text}: only then do they fit the rates of {year.source}."
        wrong = np.abs(year.observed - year.expected).sum() / 2
        yield anomaly(name, year.year, text, wrong, sex=sex, in_exposures=what == "exposures")


def _totals(deaths: Values, exposure: Values, year: Comparison) -> tuple[float, float]:
    weight = ratio(exposure, year.sound_exposure.sum(axis=0))
    return deaths[weight > 0].sum(), (year.sound_deaths.sum(axis=0) * weight).sum()


def _beside(values: Values) -> Values:
    """For each band, the sum over the two bands on either side."""
    padded = np.pad(values, ((0, 0), (2, 2)))
    return padded[:, :-4] + padded[:, 1:-3] + padded[:, 3:-1] + padded[:, 4:]


def _odd_cells(year: Comparison) -> Iterator[Problem]:
    """Cells far from the sound years, while the ages beside them are not."""
    overall = ratio(year.observed.sum(), year.expected.sum(), 1)
    local = (_beside(year.observed) + 5 * overall) / (_beside(year.expected) + 5)
    gaps = [standard_errors(year.observed, year.others, year.weight * by) for by in (1, local)]
    is_odd = (np.abs(gaps).min(axis=0) > SURE) & (gaps[0] * gaps[1] > 0)
    for by in (1, local):
        is_odd &= fold(year.observed, year.expected * by) > _CELL_FOLD

    # An exposure has no chance in it, so a slip shows even where few die.
    usual = year.sound_exposure[0]
    has_moved = (fold(year.exposure, usual) > _UNIT_FOLD) & (usual > 0)
    has_moved &= np.maximum(year.exposure, usual) >= _LEAST_ODD_EXPOSURE
    is_alone = has_moved & (_beside(fold(year.exposure, usual) - 1) < 1)
    is_alone &= (year.grid.ages < _OLDEST_STEADY_AGE) & (len(year.grid.ages) > 2)
    # The youngest band of a closed scheme empties as its members age.
    is_alone[:, 0] &= (year.grid.ages[0] == 0) | (gaps[0][:, 0] > SURE)
    for sex, band in np.argwhere(is_odd | is_alone).tolist():
        place = year.grid.place(sex, band)
        if has_moved[sex, band]:
            text = (
                f"the exposure of {place} is {amount(round(year.exposure[sex, band]))}, but in "
                f"{year.sound_years[0]} it is {amount(round(usual[sex, band]))}. "
                "A digit may be added or lost."
            )
            yield year.problem("odd_exposure", text, sex, band, in_exposures=True)
        else:
            text = f"{place} have {year.counts((sex, band))}. A digit may be wrong."
            yield year.problem("odd_cell", text, sex, band)


def _change(year: Comparison, cells: Any) -> float:
    """The log of some cells' deaths over those expected, or 0 if that is within the tolerance."""
    observed = year.observed[cells].sum() + 0.5
    change = float(np.log(observed / (year.expected[cells].sum() + 0.5)))
    by_each = [
        (ratio(deaths, exposure) * year.exposure)[cells].sum()
        for deaths, exposure in zip(year.sound_deaths, year.sound_exposure, strict=True)
        if exposure[cells].any()
    ] or [0]
    # A steep trend takes a year far from the mean of several, but not from the next one.
    # And a fall may only be the end of some bad years.
    step = np.log(observed / ((by_each[0] if change > 0 else min(by_each)) + 0.5)) * np.sign(change)
    noise = 2 / np.sqrt(year.sound_deaths[0][cells].sum() + 1)
    tolerance = year.tolerance + _MORE_FOR_A_RISE * (change > 0)
    is_off = abs(change) > tolerance and step > 0.8 * tolerance - noise
    return change if is_off and abs(year.gap(cells)) > _SURE_OF_A_TOTAL else 0


def _odd_level(year: Comparison) -> Iterator[Problem]:
    by_sex = [_change(year, sex) for sex in range(len(year.deaths))]
    sex = int(np.abs(by_sex).argmax())
    levels = np.log(ratio(year.observed.sum(axis=1) + 0.5, year.expected.sum(axis=1) + 0.5))
    is_one_sex = by_sex[sex] and np.abs(levels).min() < abs(by_sex[sex]) / 3
    cells: Any = sex if is_one_sex else ...
    if not (change := _change(year, cells)):
        return
    who = f"{year.grid.place(sex)} have" if is_one_sex else "there are"
    size = f"{np.exp(change):,.1f} times as many" if change > 0.7 else f"{np.expm1(change):+.0%}"
    text = f"{who} {year.counts(cells)} ({size})."
    is_compared = year.weight[cells] > 0
    exposures = [
        values[cells][is_compared].sum() for values in (year.exposure, year.sound_exposure[0])
    ]
    in_exposures = bool(-np.log(ratio(exposures[0], exposures[1], 1) or 1) / change > 0.5)
    is_unit = abs(change) > np.log(_UNIT_FOLD)
    if in_exposures:
        name = "change_of_unit" if is_unit else "odd_exposure"
        text += (
            f" The exposure is {amount(round(exposures[0]))}, but in {year.sound_years[0]} it is "
            f"{amount(round(exposures[1]))}: it may be in another unit, or of other people."
        )
    elif change > 0 and _may_be_real(year, change):
        name, text = SHOCK, f"{text} It is taken as real, as an epidemic would be."
    elif is_unit and not -np.log(50) < change < 0:
        name, text = "change_of_unit", f"{text} The deaths may be in another unit, or be rates."
    elif (worst := _worst_ages(year)) is not None:
        yield worst
        return
    elif change < 0:
        name, text = "partial_year", f"{text} The year may be incomplete."
    else:
        name, text = "surplus_year", f"{text} Some may count twice, unless the shock was real."
    yield year.problem(name, text, sex if is_one_sex else None, in_exposures=in_exposures)


def _may_be_real(year: Comparison, change: float) -> bool:
    if is_pandemic(year.year):
        return not year.grid.has_all_causes or change < np.log(_MOST_PANDEMIC_RISE)
    if not year.grid.has_all_causes:
        # A single cause may surge, but seldom to just twice the year before.
        step = ratio(year.deaths.sum(), year.sound_deaths[0].sum())
        is_doubled = abs(year.year - year.sound_years[0]) == 1 and 1.8 < step < 2.2
        return not is_doubled and change < np.log(2 * _UNIT_FOLD)
    return is_turbulent(year.year) and change < np.log(2 * _UNIT_FOLD)


def _worst_ages(year: Comparison) -> Problem | None:
    """The run of ages most at fault, if the pattern by age is not that of the sound years."""
    levels = ratio(year.observed.sum(axis=1), year.expected.sum(axis=1))
    expected = year.expected * levels[:, None]
    beyond_chance = np.abs(year.observed - expected) - 2 * np.sqrt(expected * (1 + year.weight))
    misfit = np.where(year.others > 0, beyond_chance, 0).clip(min=0).sum()
    if misfit <= _MOST_MISFIT * year.observed.sum():
        return None
    if _misfit(year.deaths, year.exposure, year) < _LEAST_DEVIANCE:
        return None
    gaps = standard_errors(year.observed, year.others, year.weight)
    sex, band = map(int, np.unravel_index(np.abs(gaps).argmax(), gaps.shape))
    is_alike = gaps[sex] * np.sign(gaps[sex, band]) > 2
    is_alike &= fold(year.observed[sex], year.expected[sex]) > 1.2
    first = end = band
    while first > 0 and is_alike[first - 1]:
        first -= 1
    while end == band or (end < len(is_alike) and is_alike[end]):
        end += 1
    text = (
        f"{year.grid.place(sex, first, end - 1)} have {year.counts((sex, slice(first, end)))}. "
        "Rows of deaths or exposure may be missing, repeated or under the wrong ages."
    )
    return year.problem("odd_age_pattern", text, sex, slice(first, end))


def _odd_pattern(year: Comparison) -> Iterator[Problem]:
    is_steady = year.grid.has_all_causes and not is_turbulent(min(year.year, *year.sound_years))
    if is_steady and (worst := _worst_ages(year)) is not None:
        yield worst
