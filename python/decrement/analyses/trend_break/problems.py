"""Tell when scenarios or shares are not to be believed.

A built-in scenario is implausible if its life expectancy, in any year, is beyond what the last five
years' rates would give by falling 6% or rising 3% a year. Steady scenarios then take the place of
the paper's, unless `steady` is set. There are none if those too are implausible, rest on under 100
deaths or run through 2020-22. A user's own scenarios are not judged.

Shares are unreliable where any is under −50% or over 150%, or has an interval wider than 100
points.
"""

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.results import Results
from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.methods.arrays import Bools, Floats
from decrement.methods.life_tables.life_expectancy import life_expectancy
from decrement.methods.trend_break.broken_trends import BrokenTrends
from decrement.methods.trend_break.slowdown import Slowdown

TOLERABLE_YEARS = 0.1
# A series runs away when it alone ends at this multiple of its age's last all-cause rate.
_RUNAWAY = 3
# So does one that climbs this fast on so few deaths a year.
_STEEP, _FEW_DEATHS = 0.1, 20
_LIFETIME = 100
# All-cause rates hardly ever keep up a faster fall or rise than these, a year.
_FASTEST_FALL, _FASTEST_RISE = 0.06, 0.03
_RECENT_YEARS = 5
# With fewer deaths, the level that scenarios start from is unsure by a fifth.
_FEWEST_DEATHS = 100
# A share further than this below 0 or above 1 means that the causes' changes largely cancel.
_MOST_OVERSHOOT = 0.5
_STEADY = "Set `steady: true`, shorten `project_to`, or give a `slopes` file."


def report_implausible(surface: Surface, reason: str, is_replaced: bool, results: Results) -> None:
    """`reason` is what `leaves_range` says of the paper's scenarios."""
    warn = results.about(**surface.keys).warn
    if is_replaced:
        message = f"{surface.label}: steady trends are used, since with the paper's {reason}."
        remedy = "Set `steady: true` to accept that, or `steady: false` to see the paper's."
        warn("scenarios_steadied", message, remedy)
    else:
        warn("scenario_implausible", f"{surface.label}: {reason}.", _STEADY)


def withholds(surface: Surface, trends: BrokenTrends, reason: str | None, results: Results) -> bool:
    """Whether even steady scenarios are in too much doubt to be published."""
    deaths = surface.deaths[..., surface.years >= (trends.breakpoint or 0)].sum()
    if np.isin(surface.years, PANDEMIC_YEARS).any():
        reason = "its trends run through Covid-19, and would carry it forward"
    elif deaths < _FEWEST_DEATHS:
        reason = f"its last trend rests on only {deaths:.0f} deaths"
    if reason:
        results.about(**surface.keys).warn(
            "no_scenarios",
            f"{surface.label}: no scenario is made, as {reason}.",
            "Use a `forecast` analysis, or name a trend_break one with other `years`.",
        )
    return bool(reason)


def leaves_range(surface: Surface, totals: dict[str, Floats]) -> str | None:
    """Word the scenario whose life expectancy is farthest beyond any steady fall or rise.

    `totals` has each scenario's all-cause rates, as (ages, future years).
    """
    recent = np.s_[..., -_RECENT_YEARS:]
    exposure = surface.exposure[recent].sum(axis=-1)
    base = surface.deaths[recent].sum(axis=(0, 2)) / np.where(exposure > 0, exposure, np.inf)
    rates = np.stack(list(totals.values()), axis=1)
    years = surface.years[-1] + 1 + np.arange(rates.shape[-1])
    ahead = years - surface.years[recent].mean()

    lowest, highest = (
        _lived(surface, np.outer(base, np.exp(pace * ahead)))
        for pace in (_FASTEST_RISE, -_FASTEST_FALL)
    )
    lived = _lived(surface, rates)
    beyond = np.nan_to_num(np.maximum(lowest - lived, lived - highest))
    if beyond.max() <= 0:
        return None
    scenario, year = np.unravel_index(beyond.argmax(), beyond.shape)
    return (
        f"`{list(totals)[scenario]}` takes life expectancy at {surface.age_from[0]} from about "
        f"{_lived(surface, base):.1f} to {lived[scenario, year]:.1f} in {years[year]}, faster "
        "than mortality is known to move"
    )


def report_runaways(
    surface: Surface,
    start: Floats,
    slopes: Floats,
    end: Floats,
    year: int,
    results: Results,
) -> None:
    """Say what the steepest series cost. `slopes` and `end` are (scenarios, causes, ages)."""
    is_sparse = surface.deaths.mean(axis=-1) < _FEW_DEATHS
    runs_away = (end > _RUNAWAY * start.sum(axis=0)) | (is_sparse & (slopes > _STEEP))
    excess = np.where(runs_away, end - start, 0)
    as_it_is, if_held = (_lived(surface, rates.sum(axis=1).T) for rates in (end, end - excess))
    cost = np.nan_to_num(if_held - as_it_is)
    if cost.max() >= TOLERABLE_YEARS:
        cause, age = np.unravel_index(excess[cost.argmax()].argmax(), start.shape)
        # An open band with almost no deaths has a life expectancy of any size.
        years = f"up to {cost.max():.1f}" if cost.max() < _LIFETIME else f"over {_LIFETIME}"
        results.about(**surface.keys).warn(
            "scenario_runs_away",
            f"{surface.label}: steep trends, such as {surface.causes[cause]} from age "
            f"{surface.age_from[age]}, take {years} years off the scenarios' life "
            f"expectancy at {surface.age_from[0]} by {year}. They may be chance, or a shock.",
            _STEADY,
        )


def years_added(surface: Surface, is_zeroed: Bools) -> float:
    """What leaving some series out adds to life expectancy, at the mean rates of all the years."""
    exposure = surface.exposure.sum(axis=-1)
    rates = surface.deaths.sum(axis=-1) / np.where(exposure > 0, exposure, np.inf)
    both = np.column_stack([rates.sum(axis=0), (rates * ~is_zeroed).sum(axis=0)])
    whole, without = _lived(surface, both)
    return float(without - whole)


def check_shares(
    surface: Surface, slowdown: Slowdown, measures: list[str], results: Results
) -> Bools:
    """Whether each measure's shares are parts of a whole: none far outside it, and none unknown."""
    share, (lower, upper) = slowdown.share[:, 1:-1], slowdown.share_interval[..., 1:-1]
    is_sound = (share >= -_MOST_OVERSHOOT) & (share <= 1 + _MOST_OVERSHOOT) & (upper - lower <= 1)
    is_reliable = np.asarray(is_sound.all(axis=1))
    # With nothing to revert there are no shares to doubt.
    if (unreliable := np.flatnonzero(~is_reliable & ~np.isnan(share).all(axis=1))).size:
        first = unreliable[0]
        cause = np.argmax(np.abs(share[first]) * ~is_sound[first])
        limits = lower[first, cause], upper[first, cause]
        interval = "" if np.isnan(limits).any() else " ({:.0%} to {:.0%})".format(*limits)
        results.about(**surface.keys).warn(
            "shares_unreliable",
            f"{surface.label}: the change in trend is too small or unsure to be shared among "
            f"causes, for {', '.join(measures[at] for at in unreliable)}. In {measures[first]}, "
            f"{surface.causes[cause]} has {share[first, cause]:.0%}{interval}.",
            "Compare the causes by `improvement` in slowdown_contributions, not by `share`.",
        )
    return is_reliable


def _lived(surface: Surface, rates: Floats) -> Floats:
    """Life expectancy at the first age."""
    return np.asarray(life_expectancy(rates, surface.age_from, surface.widths, "constant_force")[0])
