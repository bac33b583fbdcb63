"""Fit each sex, shock it, and lay the results out as tables.

The paper is "Mind the gap: a study of cause-specific mortality by socioeconomic circumstances".
Survival is the baseline and initial exposure the trials, with t = 1 in the first year. Two years
give no t², and one gives no trend. The stratum `all` is not fitted: it pools the strata's shocked
probabilities by initial exposure. A gap and an average need every ranked stratum to have a value.
"""

import numpy as np

from decrement.analyses.cause_shock.coefficients import add_coefficients
from decrement.analyses.cause_shock.counts import Counts, counts_by_sex
from decrement.analyses.cause_shock.frontiers import add_frontiers
from decrement.analyses.cause_shock.problems import (
    report_fit,
    report_large_shocks,
    report_no_old_age,
)
from decrement.analyses.cause_shock.scenarios import (
    add_scenario_rates,
    fill_empty_bands,
    lacks_old_age,
    shocks_by_cell,
)
from decrement.analyses.cause_shock.settings import CauseShockPlan
from decrement.analyses.inputs import Analysis
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.methods.cause_shock.multinomial_logit import MultinomialFit, fit_multinomial_logit


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = CauseShockPlan.model_validate_json(analysis.plan)
    report_large_shocks(plan, results)
    fits = [
        (counts, model)
        for counts in counts_by_sex(analysis, plan, results)
        if (model := _fit_sex(counts, results))
    ]
    if fits:
        add_coefficients(fits, results)
    for counts, model in fits:
        report_fit(counts, model, results)
        _add_probabilities(counts, model, results)
        odds = fill_empty_bands(model.odds)
        report_no_old_age(counts, lacks_old_age(counts, odds), results)
        shocks = {name: shocks_by_cell(counts, given) for name, given in plan.scenarios.items()}
        add_scenario_rates(counts, odds, shocks, analysis.life_table, results)
        add_frontiers(analysis, plan, counts, odds, shocks, results)


def _fit_sex(counts: Counts, results: Results) -> MultinomialFit | None:
    keys = {"stratum": "all", "sex": counts.sex, "cause": "all"}
    if not counts.deaths.any():
        status, reason = "no_deaths", "there are no deaths"
        results.add("fit_diagnostics", **keys, status=status)
    else:
        model = fit_multinomial_logit(counts.deaths, counts.survivors, counts.years)
        status = "converged" if model.has_converged else "not_converged"
        reason = "the fit did not converge"
        results.add(
            "fit_diagnostics",
            **keys,
            status=status,
            deviance=model.deviance,
            iterations=model.iterations,
        )
        if model.has_converged:
            return model
    results.about(sex=counts.sex).warn(
        status,
        f"{counts.label} has no results, as {reason}.",
        "Use a scheme with fewer causes, or other `ages` or `years`.",
    )
    return None


def _add_probabilities(counts: Counts, model: MultinomialFit, results: Results) -> None:
    trials = np.where(counts.trials > 0, counts.trials, np.nan)
    probability, observed = model.probability, counts.deaths / trials[:, :, None]
    for index, stratum in enumerate(counts.strata):
        has_data, bands = counts.has_data[index], counts.has_band[:, index]
        results.add(
            "shock_probabilities",
            stratum=stratum,
            sex=counts.sex,
            age_from=counts.age_from[bands, None, None],
            age_to=counts.own_age_to[bands, index, None, None],
            cause=np.array(counts.causes)[:, None],
            year=counts.years[has_data],
            probability=probability[bands, index][..., has_data],
            observed_probability=observed[bands, index][..., has_data],
        )


METHOD = Method("cause_shock", analyse)
