"""Smooth the areas' rates in each sex, period and cause, and take the indicators from those.

All causes together, and both sexes together, are fitted from their own deaths. So the causes need
not add up exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, product

import numpy as np
from numpy.typing import NDArray

from decrement.analyses.inputs import Analysis, Surface, sex_label
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.analyses.small_area.settings import SmallAreaPlan
from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import Z
from decrement.methods.life_tables.life_expectancy import life_expectancy
from decrement.methods.small_area.broken_lines import BrokenLines, fit_broken_lines
from decrement.methods.small_area.estimates import estimate, mean_rates
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.lists import listed

# In all the areas together. With fewer there is no pattern by age to borrow.
_FEWEST_DEATHS = 10
_OPEN_BAND_WIDTH = 10


@dataclass(frozen=True)
class _Areas:
    """The areas that have people in every year of one period, in one sex."""

    surface: Surface  # any of theirs, for its sex, ages and causes
    period: tuple[int, int]
    strata: NDArray[np.object_]  # (areas, 1)
    group: Ints
    deaths: Floats  # (causes, areas, ages)
    exposure: Floats  # (areas, ages)
    standard: Floats  # (ages,)


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = SmallAreaPlan.model_validate_json(analysis.plan)
    by_sex = {sex: list(own) for sex, own in groupby(analysis.surfaces, lambda own: own.sex)}
    unfitted: dict[str, dict[str, None]] = {"too_few_deaths": {}, "not_converged": {}}
    parts = [
        areas
        for sex, (first, last) in product(by_sex, plan.periods)
        if (areas := _areas(by_sex[sex], first, last, plan.groups))
    ]
    for failures in results.map(partial(_smooth, analysis.settings_only, plan), parts):
        for status, series in failures:
            unfitted[status][series] = None
    _report(unfitted, results)


def _smooth(
    analysis: Analysis, plan: SmallAreaPlan, areas: _Areas, results: Results
) -> list[tuple[str, str]]:
    """Gives the status and the name of each series that has no fit."""
    sex, (first, last) = areas.surface.sex, areas.period
    failures = []
    for scheme, cause, deaths in _series(areas, plan.scheme):
        fit = _fit(areas, deaths) if deaths.sum() >= _FEWEST_DEATHS else None
        status = "converged" if fit and fit.has_converged else "not_converged"
        status = status if fit else "too_few_deaths"
        results.add(
            "fit_diagnostics",
            stratum=ALL,
            sex=sex,
            cause=cause,
            variant=str(last) if first == last else f"{first}-{last}",
            status=status,
            deviance=fit.deviance if fit else None,
            iterations=fit.iterations if fit else None,
        )
        if not fit or not fit.has_converged:
            failures.append((status, f"{cause} ({sex_label(sex).lower()})"))
            continue
        figures = [_standardised_rates(fit, areas, plan)]
        if scheme == "total":
            figures.append(_life_expectancies(fit, areas.surface, analysis))
        keys = {"sex": sex, "scheme": scheme, "cause": cause}
        for columns in figures:
            results.add(
                "smoothed_indicators",
                first_year=first,
                last_year=last,
                stratum=areas.strata,
                **keys,
                **columns,
            )
    return failures


def _areas(surfaces: list[Surface], first: int, last: int, groups: dict[str, str]) -> _Areas | None:
    chosen = []
    for surface in surfaces:
        years = (surface.years >= first) & (surface.years <= last)
        is_whole = years.sum() == last - first + 1 and surface.exposure[:, years].any()
        if is_whole and surface.stratum != ALL:
            chosen.append((surface, years))
    if not chosen:
        return None
    strata = [surface.stratum for surface, _ in chosen]
    exposure = np.array([surface.exposure[:, years].sum(1) for surface, years in chosen])
    # An area with nobody in a band gives its weight to another, so take the one with most bands.
    standards = np.array([surface.standard_weights[:, years][:, -1] for surface, years in chosen])
    fullest = np.lexsort((exposure.sum(1), (standards > 0).sum(1)))[-1]
    return _Areas(
        surface=chosen[0][0],
        period=(first, last),
        strata=np.array(strata, object)[:, None],
        group=np.unique([groups.get(stratum, "") for stratum in strata], return_inverse=True)[1],
        deaths=np.stack([surface.deaths[..., years].sum(2) for surface, years in chosen], axis=1),
        exposure=exposure,
        standard=standards[fullest],
    )


def _series(areas: _Areas, scheme: str) -> Iterator[tuple[str, str, Floats]]:
    yield "total", ALL, areas.deaths.sum(0)
    if scheme != "total":
        for cause, deaths in zip(areas.surface.causes, areas.deaths, strict=True):
            yield scheme, cause, deaths


def _fit(areas: _Areas, deaths: Floats) -> BrokenLines:
    widths = np.nan_to_num(areas.surface.widths, posinf=_OPEN_BAND_WIDTH)
    middles = areas.surface.age_from + widths / 2
    return fit_broken_lines(deaths, areas.exposure, middles, areas.group)


def _standardised_rates(
    fit: BrokenLines, areas: _Areas, plan: SmallAreaPlan
) -> dict[str, Floats | str | list[str]]:
    """The value is the posterior mean. Its limits are those of a log-normal with that mean."""
    ranges = [AgeBand(*ages) for ages in plan.age_ranges]
    starts = areas.surface.age_from
    weights = np.column_stack(
        [areas.standard * (ages.age_from <= starts) * (starts <= ages.last_age) for ages in ranges]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = 100_000 * weights / weights.sum(0)
        rate = estimate(replace(fit, rates=mean_rates(fit)), lambda rates: rates @ weights)
        # At ages at which nobody died of the cause in any area, there is nothing to smooth.
        value = np.where(rate.value > 0, rate.value, np.nan)
        error = rate.standard_error / value
    return {
        "indicator": "standardised_rate",
        "ages": list(map(str, ranges)),
        "value": value,
        "ci_lower": value * np.exp(-Z * error - error**2 / 2),
        "ci_upper": value * np.exp(Z * error - error**2 / 2),
        "own_weight": rate.own_weight,
    }


def _life_expectancies(
    fit: BrokenLines, surface: Surface, analysis: Analysis
) -> dict[str, Floats | str | list[str]]:
    bands = np.searchsorted(surface.age_from, analysis.life_expectancy_at)

    def at_ages(rates: Floats) -> Floats:
        table = life_expectancy(rates.T, surface.age_from, surface.widths, analysis.life_table)
        return table[bands].T

    years = estimate(fit, at_ages)
    return {
        "indicator": "life_expectancy",
        "ages": [str(AgeBand(age, surface.last_age_to)) for age in analysis.life_expectancy_at],
        "value": years.value,
        "ci_lower": years.value - Z * years.standard_error,
        "ci_upper": years.value + Z * years.standard_error,
        "own_weight": years.own_weight,
    }


def _report(unfitted: dict[str, dict[str, None]], results: Results) -> None:
    if series := list(unfitted["too_few_deaths"]):
        results.report(
            "note",
            "too_few_deaths",
            f"Nothing is smoothed in periods with under {_FEWEST_DEATHS} deaths in all the areas "
            f"together, for {listed(series)}.",
            "Raise `pool_years`, or use a scheme with fewer causes.",
        )
    if series := list(unfitted["not_converged"]):
        results.report(
            "warning",
            "not_converged",
            f"The smoothing did not converge in some periods, which get no figures, for "
            f"{listed(series)}.",
            "See fit_diagnostics. Raise `pool_years`, or use a scheme with fewer causes.",
        )


METHOD = Method("small_area", analyse, has_parts=True)
