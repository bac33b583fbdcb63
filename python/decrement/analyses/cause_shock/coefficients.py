"""The fit's coefficients, and the Wald test of each effect (Table 1).

Each test is that an effect is 0 for every cause. An effect that also has interactions is tested at
the youngest age, the last stratum and t = 0. The coefficients are summed for each age and stratum,
so they depend on no reference category.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from decrement.analyses.cause_shock.counts import Counts
from decrement.analyses.results import Results
from decrement.methods.cause_shock.multinomial_logit import MultinomialFit
from decrement.methods.cause_shock.wald_tests import Estimates, same_at_every_age, zero_at_first_age

COEFFICIENTS = ("level", "slope", "curvature")
_TIME_EFFECTS = (None, "year", "year_squared")


def add_coefficients(fits: Sequence[tuple[Counts, MultinomialFit]], results: Results) -> None:
    columns: list[dict[str, np.ndarray]] = [{} for _ in fits]
    by_power = zip(*(fit.estimates() for _, fit in fits), strict=True)
    for name, time, by_sex in zip(COEFFICIENTS, _TIME_EFFECTS, by_power, strict=True):
        comparable = []
        for (counts, _), estimates, of_sex in zip(fits, by_sex, columns, strict=True):
            of_sex |= {name: estimates.value, f"{name}_se": estimates.standard_error}
            # One stratum's open band is not to be compared with the others' closed ones.
            value = np.where(counts.is_merged[..., None], np.nan, estimates.value)
            comparable.append(replace(estimates, value=value))
            _add_tests(comparable[-1], counts.sex, None, time, results)
        if [counts.sex for counts, _ in fits] == ["female", "male"]:
            difference = comparable[0].less(comparable[1])
            # The slope of a line is not to be compared with that of a quadratic.
            female, male = (fit.terms.has_power for _, fit in fits)
            difference.value[..., (female != male).any(axis=0)] = np.nan
            _add_tests(difference, "all", "sex", time, results)

    for (counts, fit), of_sex in zip(fits, columns, strict=True):
        age, stratum = np.nonzero(counts.has_band)
        status = np.select(
            [fit.terms.is_determined, fit.terms.has_deaths],
            ["estimated", "too_few_deaths"],
            "no_deaths",
        )
        results.add(
            "shock_coefficients",
            sex=counts.sex,
            age_from=counts.age_from[age, None],
            age_to=counts.own_age_to[age, stratum, None],
            stratum=np.array(counts.strata)[stratum, None],
            cause=counts.causes,
            **{
                name: values[age, stratum] for name, values in (of_sex | {"status": status}).items()
            },
        )


def _add_tests(
    estimates: Estimates, sex: str, by_sex: str | None, time: str | None, results: Results
) -> None:
    reference, contrasts = estimates.split_at_reference()
    tests = {
        (by_sex, time): zero_at_first_age(reference),
        (by_sex, "age", time): same_at_every_age(reference),
        (by_sex, "stratum", time): zero_at_first_age(contrasts),
    }
    if time is None:
        tests[by_sex, "age", "stratum"] = same_at_every_age(contrasts)
    for factors, test in tests.items():
        # With no factor it is the intercept, which is not an effect.
        if any(factors) and test.degrees_of_freedom:
            results.add(
                "shock_effects",
                sex=sex,
                effect="*".join(filter(None, factors)),
                degrees_of_freedom=test.degrees_of_freedom,
                chi_square=test.chi_square,
                p_value=test.p_value,
            )
