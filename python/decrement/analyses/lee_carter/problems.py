"""What a user must know before relying on a projection, as rows of `data_quality`."""

import numpy as np

from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.lee_carter.empty_bands import recent_exposure
from decrement.analyses.lee_carter.held_causes import ASSUMPTIONS, RECENT_YEARS
from decrement.analyses.lee_carter.settings import LeeCarterPlan
from decrement.analyses.lee_carter.strata import CauseModel, in_trend_of
from decrement.analyses.lee_carter.trends import Trends
from decrement.analyses.results import Results
from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.methods.arrays import Bools
from decrement.methods.confidence import Z
from decrement.methods.lee_carter.second_stage import StratumFit
from decrement.vocabulary.problems import only

# Above this share of deaths, holding rare causes level moves life expectancy visibly.
_TOLERABLE_SHARE_HELD = 0.02
# In the log rate, over ten years.
_NOTABLE_CHANGE = 0.05
# A fitted rate is off if it misses the deaths by this share, and by this many standard errors.
_NOTABLE_MISS = 0.1
_BEYOND_CHANCE = 4


def report_years(
    analysis: Analysis, reference: Analysis, plan: LeeCarterPlan, results: Results
) -> None:
    years = {int(year) for surface in reference.surfaces for year in surface.years}
    pandemic = sorted(years.intersection(PANDEMIC_YEARS))
    if included := [year for year in pandemic if year not in plan.exclude_years]:
        if plan.excluded_by != "user":
            results.warn(
                "pandemic_in_trend",
                f"The trend includes Covid-19 in {_listed(included)}, and carries it forward.",
                f"Set `exclude_years: {pandemic}`, or `[]` to keep them without this warning.",
            )
    elif pandemic and plan.excluded_by == "default":
        results.warn(
            "pandemic_excluded",
            f"The trend leaves out Covid-19 in {_listed(pandemic)}, so the projection assumes that "
            "those years have no lasting effect.",
            "To assume otherwise, name a lee_carter analysis and set its `exclude_years`.",
        )

    own = [int(year) for surface in analysis.surfaces for year in surface.years]
    unshared = set(analysis.coding_changes) ^ set(reference.coding_changes)
    if differing := sorted(year for year in unshared if min(own) < year <= max(own)):
        results.warn(
            "coding_differs_from_reference",
            f"Only one of the population and its reference changes coding in {_listed(differing)}. "
            "The reference's changes are used for both.",
            "If the two are coded differently, fit only the years after that.",
        )


def report_models(surface: Surface, models: dict[str, CauseModel], results: Results) -> None:
    deaths = dict(zip(surface.causes, surface.deaths.sum(axis=(1, 2)), strict=True))
    statuses = {model.status for model in models.values()}
    for status in sorted(statuses):
        causes = [cause for cause, model in models.items() if model.status == status]
        affected = float(sum(deaths[cause] for cause in causes))
        start = f"{surface.label}, {_listed(causes)}"
        is_slight = affected < _TOLERABLE_SHARE_HELD * surface.deaths.sum()
        # The strata hold the causes that their sum holds.
        if status in ASSUMPTIONS and surface.stratum == "all" and affected:
            results.about(**surface.keys, cause=only(causes)).report(
                "note" if is_slight and status == "too_few_deaths" else "warning",
                "cause_not_extrapolated",
                f"{start}: not extrapolated. {ASSUMPTIONS[status]}",
                "For a trend, use a scheme with fewer causes, or a larger `reference`.",
                affected,
            )
        elif status == "not_converged":
            results.about(**surface.keys, cause=only(causes)).warn(
                status,
                f"{start}: the fit did not converge, so every age is given the same trend.",
                "Use wider age bands, or a scheme with fewer causes.",
                affected,
            )
    all_cause = np.sum([model.level for model in models.values()], axis=0)
    if (is_empty := all_cause == 0).any():
        results.about(**surface.keys).warn(
            "ages_without_deaths",
            f"{surface.label}: with no recent deaths, the rate is projected at 0 in "
            f"{_bands(is_empty)}, the youngest at {surface.age_from[is_empty][0]}.",
            "Use wider age bands, or narrow `ages`.",
        )


def report_empty_bands(surface: Surface, trends: Trends, results: Results) -> None:
    if (is_empty := recent_exposure(surface, trends) == 0).any():
        results.about(**surface.keys).warn(
            "ages_without_exposure",
            f"{surface.label}: there is no recent exposure in {_bands(is_empty)}, the youngest at "
            f"{surface.age_from[is_empty][0]}. Their rates follow the "
            "reference's where it has some, and otherwise are those of the nearest band.",
            "Narrow `ages`, or name a `reference` that has those ages.",
        )


def report_start(
    surface: Surface, trends: Trends, models: dict[str, CauseModel], results: Results
) -> None:
    """The projection runs on from the fitted rates, so it keeps their error in every year."""
    last = np.flatnonzero(in_trend_of(surface, trends))[-1]
    deaths = surface.deaths[:, :, last].sum(axis=0)
    fitted = sum(model.fitted[:, last] for model in models.values()) * surface.exposure[:, last]
    miss = np.abs(fitted - deaths)
    is_off = miss > np.maximum(_NOTABLE_MISS * deaths, _BEYOND_CHANCE * np.sqrt(fitted + 1))
    if is_off.any():
        worst = np.argmax(is_off * miss / np.maximum(deaths, 1))
        results.about(**surface.keys).warn(
            "start_misses_last_year",
            f"{surface.label}: the projection starts from fitted rates that miss those of "
            f"{surface.years[last]} by over {_NOTABLE_MISS:.0%} in {_bands(is_off)}. "
            f"The band from age {surface.age_from[worst]} has {fitted[worst]:,.0f} deaths fitted "
            f"and {deaths[worst]:,.0f} observed.",
            "Fit fewer, more recent `years`, or narrow `ages` to those that you need.",
            float(deaths[is_off].sum()),
        )


def report_upturn(surface: Surface, upturns: dict[int, int], results: Results) -> None:
    """`upturns` is the first year, for each age, whose cohort lives less than its period."""
    if upturns and len(surface.causes) > 1:
        age = max(upturns)
        results.about(**surface.keys).warn(
            "sum_of_causes_rises",
            f"{surface.label}: the causes that rise come to outweigh those that fall, so cohort "
            f"life expectancy at {age} is below the period one, first in {upturns[age]}. "
            "Annuity factors may be too low.",
            "Compare with an analysis of the scheme `total`, or give those causes an `arima`.",
        )


def report_searches(trends: Trends, results: Results) -> None:
    if causes := [cause for cause, own in trends.by_cause.items() if not own.model.is_converged]:
        results.about(**trends.reference.keys, cause=only(causes)).warn(
            "arima_not_converged",
            f"{trends.reference.label}, {_listed(causes)}: the fit of the ARIMA terms did not "
            "converge, so the projection has the best that it had found.",
            "Give those causes a smaller `arima` order, such as [0, 1, 0].",
        )


def report_reversals(trends: Trends, project_to: int, results: Results) -> None:
    """A model with a mean, or a cycle, can undo a steady trend, and BIC does not object."""
    reference = trends.reference
    last = reference.years[in_trend_of(reference, trends)][-1] - trends.years[0]
    places = [max(last - RECENT_YEARS, 0), last, project_to - trends.years[0]]
    causes = []
    for cause, trend in trends.by_cause.items():
        log_rate = trend.path.mean / len(reference.age_from)
        recent, ahead = np.diff(log_rate[places])
        is_steady = abs(recent) > max(_NOTABLE_CHANGE, 3 * np.diff(log_rate[: last + 1]).std())
        if trend.model.order[1] != 1 and is_steady and -ahead / recent > 0.5:
            causes.append(cause)
    if causes:
        results.about(**reference.keys, cause=only(causes)).warn(
            "trend_reverses",
            f"{reference.label}, {_listed(causes)}: the model turns the recent trend around, "
            f"and by {project_to} undoes over half of the last ten years' change.",
            "See lee_carter_trends. To continue the trend, give `arima: [0, 1, 0]`.",
        )


def report_turned_trends(
    whole: Surface,
    trends: Trends,
    ratios: dict[str, dict[str, StratumFit]],
    project_to: int,
    results: Results,
) -> None:
    """A trend ratio learned while rates rose makes the stratum that fared worst improve fastest.

    The same holds the other way round. `ratios` are by stratum and then by cause.
    """
    fitted = whole.years[in_trend_of(whole, trends)] - trends.years[0]
    causes = []
    for cause, trend in trends.by_cause.items():
        kappa = trend.path.mean
        past = np.cov(fitted, kappa[fitted])[0, 1] if len(fitted) > 1 else 0
        ahead = (kappa[project_to - trends.years[0]] - kappa[fitted[-1]]) / len(trend.fit.beta)
        # The change in the log rate that a stratum owes to its ratio, if that is surely not 1.
        moves = [
            abs((fit.trend_ratio - 1) * ahead)
            for by_cause in ratios.values()
            if (fit := by_cause.get(cause)) and abs(fit.trend_ratio - 1) > Z * fit.trend_error
        ]
        if past * ahead < 0 and max(moves, default=0) > _NOTABLE_CHANGE:
            causes.append(cause)
    if causes:
        results.about(**whole.keys, cause=only(causes)).warn(
            "trend_ratio_turns",
            f"{whole.label}, {_listed(causes)}: the trend ratios were fitted while the rate moved "
            "one way, and the projection moves it the other. So those who have fared worst are "
            "projected to fare best.",
            "Do not rely on these causes' projected gaps. Fit only the `years` since the turn.",
        )


def _bands(chosen: Bools) -> str:
    return "1 age band" if chosen.sum() == 1 else f"{chosen.sum()} age bands"


def _listed(values: list[int] | list[str]) -> str:
    return ", ".join(map(str, values))
