"""`model: changing_trend`: the default forecast, made from the baseline.

A stratum is forecast by its gap from the whole, and causes split the total. The years of a crisis
in the baseline are left out, and their excess is not expected to go on.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from decrement.analyses.all_causes_and_sexes import with_all_causes
from decrement.analyses.excess_deaths.comparison import Comparison
from decrement.analyses.excess_deaths.settings import ExcessDeathsPlan
from decrement.analyses.forecast.causes import share_trends
from decrement.analyses.forecast.groups import Group, gather
from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.excess_deaths.changing_trend import Expected, expect, together
from decrement.methods.forecast.cause_shares import ShareTrends
from decrement.methods.forecast.changing_trend import forecast_group, forecast_population
from decrement.methods.forecast.forecast import Counts, Forecast
from decrement.methods.named_models.likelihood import unit_deviances


def compare_with_forecasts(
    analysis: Analysis, plan: ExcessDeathsPlan, results: Results
) -> Iterator[Comparison]:
    given = {(surface.stratum, surface.sex): surface.years for surface in analysis.surfaces}
    groups = _gather_baselines(analysis, plan)
    if not groups:
        return
    if crises := groups[0].crises:
        results.note(
            "crisis_left_out_of_baseline",
            f"Deaths leapt in {', '.join(map(str, crises))}, which the baseline leaves out.",
            "None. To keep every year, set `model: line`.",
        )
    ahead = groups[0].surfaces[0].years[len(groups[0].counts.years) :]
    whole = forecast_population(groups[0].counts, len(ahead), fade=0)
    shares = [
        share_trends(groups, sex, analysis.coding_changes) if surface.causes != ("all",) else None
        for sex, surface in enumerate(groups[0].surfaces)
    ]
    parts = [
        (group, [trends[position] if trends else None for trends in shares])
        for position, group in enumerate(groups)
    ]
    for comparisons in results.map(partial(_compare_group, whole, given, ahead, plan), parts):
        yield from comparisons


def _compare_group(
    whole: Forecast,
    given: dict[tuple[str, str], Ints],
    ahead: Ints,
    plan: ExcessDeathsPlan,
    part: tuple[Group, list[ShareTrends | None]],
    _: Results,
) -> list[Comparison]:
    """`given` has the years with data, by stratum and sex."""
    group, shares = part
    is_stratum = group.stratum != "all"
    counts, sexes = group.counts, []
    own = forecast_group(counts, whole.log_rates, whole.excess, fade=0) if is_stratum else whole
    for sex, surface in group.present:
        if not plan.has_baseline(years := given[surface.stratum, surface.sex]):
            continue
        spread = whole.spreads[sex].plus(own.spreads[sex]) if is_stratum else own.spreads[sex]
        expected = expect(
            np.exp(own.future[sex]) * surface.exposure[:, -len(ahead) :],
            spread.at(counts.ages, len(ahead)),
            shares[sex],
            ahead,
        )
        deviance = _deviance(counts, sex, own.fitted[sex])
        sexes.append((surface, years, expected, deviance))
    if len(sexes) == 2:
        surfaces, in_years, parts, deviances = zip(*sexes, strict=True)
        both = replace(surfaces[0], sex="all", deaths=surfaces[0].deaths + surfaces[1].deaths)
        sexes.append((both, np.intersect1d(*in_years), together(parts), sum(deviances)))
    return [_compare(*sex, plan) for sex in sexes]


def _gather_baselines(analysis: Analysis, plan: ExcessDeathsPlan) -> list[Group]:
    """Their counts are the baseline's, and their surfaces go on to the last year."""
    years = np.unique(np.concatenate([surface.years for surface in analysis.surfaces]))
    others = tuple(years[~plan.in_baseline(years)].tolist())
    return [group.up_to(plan.last_year) for group in gather(analysis, others, finds_crises=True)]


def _deviance(counts: Counts, sex: int, log_rates: Floats) -> float:
    fitted = np.exp(log_rates) * counts.exposure[sex]
    return float(np.abs(unit_deviances(counts.deaths[sex][fitted > 0], fitted[fitted > 0])).sum())


def _compare(
    surface: Surface, years: Ints, expected: Expected, deviance: float, plan: ExcessDeathsPlan
) -> Comparison:
    """`years` are those of the surface's that have data. Only all causes have a deviance."""
    surface = with_all_causes(surface)
    deaths, later = surface.deaths.sum(axis=1), years[years > plan.last_year]
    # The surface and the forecast end in the same year.
    columns = later - surface.years[-1] - 1
    lower, upper = expected.limits()
    return Comparison(
        surface.keys,
        surface.causes,
        later,
        deaths[:, columns],
        expected.deaths[:, columns],
        lower[:, columns],
        upper[:, columns],
        deaths[:, plan.in_baseline(surface.years)].any(axis=1),
        np.where(np.array(surface.causes) == "all", deviance, np.nan),
    )
