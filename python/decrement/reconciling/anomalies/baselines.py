"""Find the longest run of years that agree, and judge the others outwards from it.

A year at fault is never a yardstick, so it does not put its neighbours in doubt, and a fault that
lasts for several years is found in each.
"""

import numpy as np

from decrement.files.columns import Amounts, Mask
from decrement.reconciling.anomalies.by_age import judge_by_age
from decrement.reconciling.anomalies.by_year import Comparison, judge
from decrement.reconciling.anomalies.grids import Grid, is_pandemic, is_turbulent
from decrement.reconciling.anomalies.significance import fold, ratio, standard_errors
from decrement.reconciling.anomalies.wording import SHOCK
from decrement.vocabulary.problems import Problem

_YARDSTICK_YEARS = 4
# How far the log of a year's rate may be from its neighbours'.
_TOLERANCE = 0.13
_OF_A_PART = 0.2  # a stratum, or some causes
_IN_TURBULENT_YEARS = 0.25
_FOR_EACH_YEAR_APART = 0.02
_TIMES_THE_USUAL_CHANGE = 5
# Years further apart than this may differ for real reasons.
_FARTHEST = 5
_MOST_RIVALS = 5  # runs of one length, among which the most trusted is sought


def find_breaks(deaths: Amounts, exposure: Amounts) -> Mask:
    """Which years may differ from the year before: (..., years, sexes, bands) to (..., years - 1).

    This is far quicker than `judge`, and asks for less, so that few years need judging.
    """
    earlier, later = np.s_[..., :-1, :, :], np.s_[..., 1:, :, :]
    weight = ratio(exposure[later], exposure[earlier])
    observed, others = deaths[later] * (weight > 0), deaths[earlier] * (weight > 0)
    expected = others * weight
    variance = observed + expected * weight + 1
    in_a_cell = ((observed - expected) ** 2 > 12 * variance) & (fold(observed, expected) > 2)
    in_a_cell |= (fold(exposure[later], exposure[earlier]) > 3) & (
        np.maximum(exposure[later], exposure[earlier]) > 100
    )
    misfit = (np.abs(observed - expected) - 1.5 * np.sqrt(variance)).clip(min=0)
    totals = [values.sum(axis=-1) for values in (observed, others, expected)]
    gap = standard_errors(totals[0], totals[1], ratio(totals[2], totals[1], otherwise=1))
    in_a_sex = (np.abs(gap) > 3.3) & (fold(totals[0], totals[2]) > 1.1)
    in_a_sex |= misfit.sum(axis=-1) > 0.04 * totals[0] + 3
    return np.asarray((in_a_sex | in_a_cell.any(axis=-1)).any(axis=-1))


def judge_years(
    grid: Grid, deaths: Amounts, exposure: Amounts, is_break: Mask, *, is_whole: bool
) -> list[Problem]:
    """The arrays are (years, sexes, bands), of one stratum or of them all."""
    return _Walk(grid, deaths, exposure, is_whole).problems(is_break)


class _Walk:
    """Years are known by their positions."""

    def __init__(self, grid: Grid, deaths: Amounts, exposure: Amounts, is_whole: bool) -> None:
        self.grid, self.years, self.deaths, self.exposure = grid, grid.years, deaths, exposure
        self.is_whole = is_whole
        self.sound: list[int] = []

    def problems(self, is_break: Mask) -> list[Problem]:
        runs = np.split(np.arange(len(self.years)), np.flatnonzero(is_break) + 1)
        run = self._most_trusted([run.tolist() for run in runs])
        self.sound = list(run)
        found: list[Problem] = []
        for step, start, end in ((1, run[-1], len(self.years)), (-1, run[0], -1)):
            last: list[Problem] = []
            for at in range(start + step, end, step):
                is_plain = not last and not is_break[min(at, at - step)]
                last = [] if is_plain else self._judge(at, last)
                if not last:
                    self.sound.append(at)
                found += last
        # The years that agree with the yardstick share any fault that its ages show.
        if self._by_age(run[-1]):
            found += [problem for at in self.sound for problem in self._by_age(at)]
        return found

    def _by_age(self, at: int) -> list[Problem]:
        return list(judge_by_age(self.grid, self.years[at], self.deaths[at], self.exposure[at]))

    def _most_trusted(self, runs: list[list[int]]) -> list[int]:
        def standing(run: list[int]) -> tuple[bool, int, int]:
            calm = sum(not is_pandemic(self.years[at]) for at in run)
            return bool(self.deaths[run].any()), calm, len(run)

        best = max(map(standing, runs))
        equals = [run for run in runs if standing(run) == best]
        if len(equals) == 1:
            return equals[0]
        equals = equals[-_MOST_RIVALS:]

        def merit(run: list[int]) -> tuple[int, bool, float]:
            pairs = [[run[-1], other[-1]] for other in equals]
            quarrels = int(find_breaks(self.deaths[pairs], self.exposure[pairs]).sum())
            # Deaths are more often lost than added.
            return -quarrels, not self._by_age(run[-1]), self.deaths[run].sum()

        return max(equals, key=merit)

    def _judge(self, at: int, last: list[Problem]) -> list[Problem]:
        year = self.years[at]
        usable = [other for other in self.sound if self.exposure[other].any()]
        calm = [other for other in usable if not is_pandemic(self.years[other])] or usable
        if not calm:
            return []
        calm.sort(key=lambda other: abs(self.years[other] - year))
        nearest = self.years[calm[0]]
        chosen = [o for o in calm[:_YARDSTICK_YEARS] if abs(self.years[o] - nearest) < _FARTHEST]
        found = judge(
            Comparison(
                self.grid,
                year,
                self.deaths[at],
                self.exposure[at],
                [self.years[other] for other in chosen],
                self.deaths[chosen],
                self.exposure[chosen],
                self._tolerance(year, nearest),
            )
        )
        if abs(year - nearest) > _FARTHEST:
            lasting = {problem.name for problem in last} - {SHOCK} | {
                "change_of_unit",
                "empty_year",
            }
            return [problem for problem in found if problem.name in lasting]
        return found

    def _tolerance(self, year: int, nearest: int) -> float:
        tolerance = _TOLERANCE if self.is_whole and self.grid.has_all_causes else _OF_A_PART
        if is_turbulent(nearest) or (is_turbulent(year) and not is_pandemic(year)):
            tolerance = _IN_TURBULENT_YEARS
        rates = ratio(self.deaths.sum(axis=(1, 2)), self.exposure.sum(axis=(1, 2)))
        changes = np.abs(np.diff(np.log(rates[rates > 0])))
        if len(changes) > _FARTHEST:
            # What chance explains is allowed for when a year is judged.
            chance = 1 / np.sqrt(np.median(self.deaths.sum(axis=(1, 2))[rates > 0]))
            usual = float(np.median(changes) - chance)
            tolerance = max(tolerance, _TIMES_THE_USUAL_CHANGE * usual)
        if is_pandemic(year):
            return tolerance
        return tolerance + _FOR_EACH_YEAR_APART * (abs(year - nearest) - 1)
