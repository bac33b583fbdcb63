"""Fit a population's level on a table, or take it as stated, and lay it out as tables."""

import numpy as np

from decrement.analyses.basis import problems
from decrement.analyses.basis.factors import Factors
from decrement.analyses.basis.inputs import Experience, read_experience
from decrement.analyses.basis.settings import BasisPlan
from decrement.analyses.inputs import Analysis
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, sums_by
from decrement.methods.basis.graduation import graduation_tests
from decrement.methods.basis.rating import AMOUNT, Rating, fit_rating
from decrement.methods.confidence import Z
from decrement.methods.valuation.closing import LAST_AGE


def analyse(experience: Analysis, _: Analysis | None, results: Results) -> None:
    assert isinstance(experience, Experience)
    plan = BasisPlan.model_validate_json(experience.plan)
    if not problems.has_enough(experience, plan, results):
        return
    factors = Factors(experience, plan)
    rating = None
    if plan.percent is None:
        rating = fit_rating(factors.cells(), factors.counts)
        _add_rating_factors(factors, rating, results)
        _add_graduation_tests(experience, factors, rating, results)
        fit = {"deviance": rating.deviance, "iterations": rating.iterations}
        keys = {"stratum": "all", "sex": "all", "cause": "all"}
        results.add("fit_diagnostics", **keys, status="converged", **fit)
    else:
        results.add("rating_factors", factor="all", level="all", ratio=plan.percent / 100)
    _add_levels(experience, plan, factors, rating, results)
    problems.report_assumptions(experience, plan, rating, results)


def _add_rating_factors(factors: Factors, rating: Rating, results: Results) -> None:
    first, middle, last = rating.design.ages

    def add(factor: str, names: list[str], age: Floats, deaths: Floats | None) -> None:
        levels = {factor: np.arange(len(names))} if factor in factors.counts else {}
        log_ratio, errors = rating.log_ratios(levels, age)
        reach = Z * np.linalg.norm(errors, axis=1)
        results.add(
            "rating_factors",
            factor=factor,
            level=names,
            position=np.arange(len(names)) + 1,
            ratio=np.exp(log_ratio),
            ci_lower=np.exp(log_ratio - reach),
            ci_upper=np.exp(log_ratio + reach),
            deaths=deaths,
            own_weight=rating.own_weight if factor == "all" else None,
        )

    cells = factors.cells()
    add("all", ["all"], np.array([middle]), cells.deaths.sum(keepdims=True))
    for factor, names in factors.names.items():
        if len(names) > 1:
            deaths = sums_by(cells.levels[factor], cells.deaths, len(names))
            add(factor, names, np.full(len(names), middle), deaths)
    if "age" in rating.design.slopes:
        ages = np.arange(first // 10 * 10, last + 10, 10)
        add("age", [f"{age:.0f}" for age in ages], ages, None)


def _add_graduation_tests(
    experience: Experience, factors: Factors, rating: Rating, results: Results
) -> None:
    cells = experience.cells
    fitted = cells["expected"] * np.exp(rating.log_ratios(factors.of_cells, cells["age"])[0])
    for sex in np.unique(cells["sex"]):
        is_own = cells["sex"] == sex
        _, age = np.unique(cells["age"][is_own], return_inverse=True)
        deaths, expected = (sums_by(age, values[is_own]) for values in (cells["deaths"], fitted))
        tests = graduation_tests(deaths, expected, parameters=1 + ("age" in rating.design.slopes))
        for test in tests:
            results.add("graduation_tests", sex=sex, **test._asdict())
        problems.report_misfit(experience, str(sex), tests, results)


def _add_levels(
    experience: Experience,
    plan: BasisPlan,
    factors: Factors,
    rating: Rating | None,
    results: Results,
) -> None:
    """Each band's level, and their mean by amounts for each stratum and for all together."""
    ages = np.arange(experience.first_age, LAST_AGE + 1)
    shape = (len(experience.sexes), len(experience.amount_bands), len(ages))
    sex, band, age = (axis.ravel() for axis in np.indices(shape))
    sexes, money = np.array(experience.sexes), factors.money()
    pooled = np.zeros((len(sexes), len(ages)))
    for at, stratum in enumerate(plan.strata):
        if rating:
            levels = factors.of_strata(np.full(len(sex), at)) | {"sex": sex, AMOUNT: band}
            log_ratio, errors = rating.log_ratios(levels, ages[age].astype(float))
            ratio = np.exp(log_ratio)
        else:
            ratio, errors = np.full(len(sex), (plan.percent or 100) / 100), np.zeros((len(sex), 1))
        weighted = (ratio.reshape(shape) * money[at, ..., None]).sum(axis=1)
        mean = weighted / money[at].sum(axis=1, keepdims=True)
        pooled += weighted / money.sum(axis=(0, 2))[:, None]
        results.add("mean_levels", stratum=stratum, sex=sexes[:, None], age=ages, ratio=mean)
        results.add(
            "band_levels",
            stratum=stratum,
            sex=sexes[sex],
            amount_band=experience.amount_bands[band],
            age=ages[age],
            ratio=ratio,
            multiple=ratio / mean[sex, age],
            errors=errors,
        )
    if plan.strata != ("all",):
        results.add("mean_levels", stratum="all", sex=sexes[:, None], age=ages, ratio=pooled)


METHOD = Method("basis", analyse, read=read_experience)
