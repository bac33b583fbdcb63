"""Split each surface's total among its causes, and say what was assumed of a new one.

A cause that arose in the last ten years keeps its latest share. One that arose in excluded years is
forecast at 0. Strata have their own levels and share the trends. A cause's interval adds the error
of its share to that of the total.
"""

import numpy as np

from decrement.analyses.forecast.futures import SurfaceForecast
from decrement.analyses.forecast.groups import Group
from decrement.analyses.results import Results
from decrement.methods.forecast.cause_shares import ShareTrends, fit_shares, fit_stratum_shares

# Of a cause's standardised rate by the last year, and of all causes' then.
_NOTABLE_RISE, _NOTABLE_SHARE = 1.5, 0.1


def share_trends(groups: list[Group], sex: int, changes: tuple[int, ...]) -> list[ShareTrends]:
    """One for each group, the whole first."""
    counts = groups[0].counts
    counted = np.flatnonzero(counts.deaths[sex].any(axis=0))
    years = counts.years[counted]
    whole, *strata = (group.surfaces[sex].deaths[..., counted] for group in groups)
    trends = fit_shares(whole, counts.ages, years, changes)
    parts = [fit_stratum_shares(deaths, counts.ages, years, changes, trends) for deaths in strata]
    return [trends, *parts]


def report_rising_causes(future: SurfaceForecast, trends: ShareTrends, results: Results) -> None:
    """A step in coding that nobody declared is taken for a trend, and carried on for decades."""
    surface, years = future.surface, future.years[[0, -1]]
    by_age = trends.ahead(years)[0] * (surface.future_weights[:, None] * future.rates[:, [0, -1]])
    first, last = by_age.sum(axis=1).T
    is_rising = (last > _NOTABLE_RISE * first) & (last > _NOTABLE_SHARE * last.sum())
    if is_rising.any():
        rises = "; ".join(
            f"{surface.causes[at]} from {first[at]:,.0f} to {last[at]:,.0f}"
            for at in np.flatnonzero(is_rising)
        )
        results.about(**surface.keys).warn(
            "cause_rises",
            f"{surface.label}: from {years[0]} to {years[1]}, the forecast takes the standardised "
            f"rate per 100,000 of {rises}. The other causes' shares fall to make room, and so do "
            "the effects of shocks to them. The total does not depend on it.",
            "If the recent rise came from changes in coding, give their years in `coding_changes`. "
            "To hold every share where it is, set `cause_shares: level`.",
        )


def report_new_causes(whole: Group, trends: list[ShareTrends], results: Results) -> None:
    """`trends` are the whole's, for each sex."""
    causes = np.array(whole.surfaces[0].causes)
    has_share = np.any([trend.shares.any(axis=1) for trend in trends], axis=0)
    is_held = np.any([trend.is_held for trend in trends], axis=0)
    last_year = max(trend.last_year for trend in trends)
    is_late = np.any(
        [
            surface.deaths[..., surface.years > last_year].any(axis=(1, 2))
            for surface in whole.surfaces
        ],
        axis=0,
    )
    for chosen, problem, message in (
        (
            is_held & has_share,
            "cause_held",
            "are too new for a trend, and keep their latest shares",
        ),
        (is_late & ~has_share, "cause_excluded", "arose in excluded years, and are forecast at 0"),
    ):
        if chosen.any():
            results.note(
                problem,
                f"These causes {message}: {', '.join(causes[chosen])}.",
                "None. The forecast of all causes together does not depend on their shares.",
            )
