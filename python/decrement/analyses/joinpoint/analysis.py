"""Fit the standardised rate of every stratum, sex and cause, and say which have no trend.

A series runs from its first year with deaths to its last. It needs five years, ten deaths a year on
average, and no year with none. Its weights are (rate / standard error)². Where the standard differs
by sex, the rate for both sexes blends the two, and may differ a little from that in
`standardised_rates`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from decrement.analyses.all_causes_and_sexes import sexes_of_each_stratum, with_all_causes
from decrement.analyses.inputs import PER_100K, Analysis, Surface
from decrement.analyses.jobs import Method
from decrement.analyses.joinpoint.settings import JoinpointPlan
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.joinpoint.segments import Trends, fit_joinpoints
from decrement.vocabulary.lists import listed

# The mean a year. Below it a rate is not reliable, and its log is far from normal.
_FEWEST_DEATHS = 10
_NEAR_A_CODING_CHANGE = 2  # years
_UNFITTED = {
    "too_few_deaths": (
        f"have under {_FEWEST_DEATHS} deaths a year, or a year with none",
        "Use a scheme with fewer causes, or wider `ages`.",
    ),
    "too_few_years": ("have deaths in too few years", "Add years, or ask for fewer joinpoints."),
}


@dataclass(frozen=True)
class _Series:
    """A row for each stratum, sex and cause. The arrays are (series, years), NaN where unknown."""

    keys: dict[str, NDArray[np.object_]]
    years: Ints
    deaths: Floats
    rates: Floats
    variances: Floats

    def keys_of(self, rows: Ints | Bools) -> dict[str, NDArray[np.object_]]:
        """As columns, to be broadcast along the segments."""
        return {name: values[rows, None] for name, values in self.keys.items()}


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = JoinpointPlan.model_validate_json(analysis.plan)
    series = _series(analysis, plan)
    is_used, status = _usable(series)
    squares = np.full(len(status), np.nan)
    near_changes: set[str] = set()
    # Series with the same years are fitted together.
    patterns, pattern_of = np.unique(is_used, axis=0, return_inverse=True)
    for number, years in enumerate(patterns):
        rows = np.flatnonzero((pattern_of == number) & (status == "converged"))
        if not (counts := plan.counts(int(years.sum()))):
            status[rows] = "too_few_years"
        elif len(rows):
            rates, variances = series.rates[rows][:, years], series.variances[rows][:, years]
            weights = rates**2 / variances
            for trends in fit_joinpoints(series.years[years], np.log(rates), weights, counts):
                own = rows[trends.series]
                squares[own] = trends.sum_of_squares
                _add(series.keys_of(own), trends, results)
                near_changes |= set(series.keys["cause"][own[_is_near_a_change(trends, analysis)]])
    results.add("fit_diagnostics", **series.keys, status=status, deviance=squares)
    _report(series, status, near_changes - {"all"}, plan, results)


def _surfaces(analysis: Analysis) -> Iterator[Surface]:
    for sexes in sexes_of_each_stratum(analysis):
        yield from sexes
        if len(sexes) == 2:
            yield _both_sexes(*sexes)


def _both_sexes(female: Surface, male: Surface) -> Surface:
    years, own, other = np.intersect1d(female.years, male.years, return_indices=True)
    # A death's weight is the standard's over the exposure, so it is the reciprocals that add up.
    with np.errstate(divide="ignore"):
        weights = 1 / (1 / female.weight_per_death[:, own] + 1 / male.weight_per_death[:, other])
    return replace(
        female,
        sex="all",
        years=years,
        deaths=female.deaths[..., own] + male.deaths[..., other],
        exposure=female.exposure[:, own] + male.exposure[:, other],
        weight_per_death=weights,
    )


def _series(analysis: Analysis, plan: JoinpointPlan) -> _Series:
    years = np.unique(np.concatenate([surface.years for surface in analysis.surfaces]))
    keys, blocks = [], []
    for surface in map(with_all_causes, _surfaces(analysis)):
        keys += [(surface.stratum, surface.sex, cause) for cause in surface.causes]
        block = np.full((3, len(surface.causes), len(years)), np.nan)
        block[..., np.searchsorted(years, surface.years)] = [
            (surface.deaths * surface.weight_per_death**power).sum(axis=1) for power in range(3)
        ]
        blocks.append(block)
    is_kept = ~np.isin(years, plan.exclude_years)
    columns = dict(zip(("stratum", "sex", "cause"), np.array(keys, dtype=object).T, strict=True))
    return _Series(columns, years[is_kept], *np.concatenate(blocks, axis=1)[..., is_kept])


def _usable(series: _Series) -> tuple[Bools, NDArray[np.object_]]:
    """The years from each series' first death to its last, and whether they can be fitted."""
    has_deaths = series.rates > 0
    has_begun = np.logical_or.accumulate(has_deaths, axis=1)
    goes_on = np.logical_or.accumulate(has_deaths[:, ::-1], axis=1)[:, ::-1]
    is_used = has_begun & goes_on & np.isfinite(series.rates)
    is_enough = np.where(is_used, series.deaths - _FEWEST_DEATHS, 0).sum(axis=1) >= 0
    is_enough &= (has_deaths == is_used).all(axis=1)
    status = np.where(is_enough, "converged", "too_few_deaths").astype(object)
    status[~has_deaths.any(axis=1)] = "no_deaths"
    return is_used & is_enough[:, None], status


def _add(keys: dict[str, NDArray[np.object_]], trends: Trends, results: Results) -> None:
    segments = trends.years.shape[1] - 1
    first, last = [*range(segments), 0], [*range(1, segments + 1), segments]
    rates = PER_100K * np.exp(trends.log_rates)
    results.add(
        "joinpoints",
        **keys,
        first_year=trends.years[:, first],
        last_year=trends.years[:, last],
        is_average=np.arange(segments + 1) == segments,
        annual_change=np.expm1(trends.slopes),
        ci_lower=np.expm1(trends.slopes - trends.margins),
        ci_upper=np.expm1(trends.slopes + trends.margins),
        first_rate_per_100k=rates[:, first],
        last_rate_per_100k=rates[:, last],
    )


def _is_near_a_change(trends: Trends, analysis: Analysis) -> Bools:
    # A jump falls between the year of a change and the year before.
    gaps = np.subtract.outer(trends.years[:, 1:-1], np.array(analysis.coding_changes) - 0.5)
    return np.asarray((np.abs(gaps) < _NEAR_A_CODING_CHANGE).any(axis=(1, 2)))


def _report(
    series: _Series,
    status: NDArray[np.object_],
    near_changes: set[str],
    plan: JoinpointPlan,
    results: Results,
) -> None:
    for problem, (reason, remedy) in _UNFITTED.items():
        if (rows := status == problem).any():
            causes = listed(sorted(set(series.keys["cause"][rows])), most=12)
            message = f"{rows.sum():,} of {len(rows):,} series {reason}, and no trend: {causes}."
            is_all = "converged" not in status
            results.report("warning" if is_all else "note", problem, message, remedy)
    if near_changes:
        results.note(
            "joinpoint_at_coding_change",
            "These causes have a joinpoint within two years of a change of coding, which may have "
            f"made it: {listed(sorted(near_changes), most=12)}.",
            "Set `years` to those of one coding, or give `comparability` ratios.",
        )
    if plan.exclude_years:
        results.note(
            "years_excluded",
            f"The trends leave out {', '.join(map(str, plan.exclude_years))}.",
            "To keep them, name a joinpoint analysis with no `exclude_years`.",
        )


METHOD = Method("joinpoint", analyse)
