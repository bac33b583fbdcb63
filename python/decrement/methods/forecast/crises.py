"""Find the years of a war, a famine or an epidemic, and tell when a forecast has run away."""

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.forecast.forecast import Counts, Forecast

# The first age of each broad group, and how many times its usual deaths make a crisis. In 20
# countries from 1955 to 2019, only Estonia, Latvia and Northern Ireland passed these, in 1993-94
# and 1973. The worst influenza reached 1.16.
_GROUPS, _CRISIS = (0, 15, 45, 65), (1.5, 1.5, 1.35, 1.2)
_STANDARD_ERRORS = 5
# The usual rates are those of the last ordinary years.
_USUAL_YEARS, _FEWEST_USUAL_YEARS = 5, 3
# Rates that stay up for longer have a new level.
_LONGEST_CRISIS = 6

# A forecast runs away if in so many years, a group with this share of the deaths moves so far.
JUDGED_YEARS, _NOTABLE_SHARE, MOST_RISE, MOST_FALL = 25, 0.01, 3, 10
_RECENT_YEARS = 10


def find_crises(counts: Counts) -> tuple[int, ...]:
    """The years in which the deaths of some sex and broad age group leapt, far beyond chance."""
    groups = _broad_groups(counts)
    ordinary: list[int] = []
    crises: list[int] = []
    run: list[int] = []
    for year in np.flatnonzero(counts.is_seen).tolist():
        usual = ordinary[-_USUAL_YEARS:]
        if len(usual) < _FEWEST_USUAL_YEARS or not _has_leapt(counts, groups, year, usual):
            ordinary, crises, run = [*ordinary, year], crises + run, []
        elif len(run) == _LONGEST_CRISIS:
            ordinary, run = [*run, year], []
        else:
            run.append(year)
    return tuple(counts.years[crises + run].tolist())


def runs_away(counts: Counts, forecast: Forecast, improvement: float = 0) -> bool:
    """Whether its trend leaves any plausible range, beside the last years fitted.

    The range stretches by a yearly `improvement` that the user chose.
    """
    recent = np.median(forecast.trend[..., : len(counts.years)][..., -_RECENT_YEARS:], axis=-1)
    change = forecast.onward[..., : JUDGED_YEARS + 1][..., -1] - recent
    deaths, groups = counts.deaths.sum(axis=-1), _broad_groups(counts)
    at_most = deaths * np.exp(change.clip(0, 10))
    is_notable = at_most @ groups > _NOTABLE_SHARE * deaths.sum()
    changes = ((deaths * change) @ groups)[is_notable] / (deaths @ groups)[is_notable]
    chosen = JUDGED_YEARS * np.log1p(-improvement)
    least, most = min(chosen, 0) - np.log(MOST_FALL), max(chosen, 0) + np.log(MOST_RISE)
    return not ((least < changes) & (changes < most)).all()


def _broad_groups(counts: Counts) -> Floats:
    """(ages, groups): 1 where the band's middle lies in the group."""
    return np.eye(len(_GROUPS))[np.searchsorted(_GROUPS, counts.ages, side="right") - 1]


def _has_leapt(counts: Counts, groups: Floats, year: int, usual: list[int]) -> bool:
    before, exposed = (cells[..., usual].sum(axis=-1) for cells in (counts.deaths, counts.exposure))
    scale = counts.exposure[..., year] / np.where(exposed > 0, exposed, np.inf)
    deaths, expected = (counts.deaths[..., year] * (exposed > 0)) @ groups, scale * before @ groups
    # The square root of a Poisson count has the variance 1/4. That of the usual deaths adds to it.
    error = np.sqrt(1 + (scale**2 * (before + 1) @ groups) / np.maximum(expected, 1)) / 2
    is_sure = np.sqrt(deaths) - np.sqrt(expected) > _STANDARD_ERRORS * error
    return bool((is_sure & (deaths > np.array(_CRISIS) * expected)).any())
