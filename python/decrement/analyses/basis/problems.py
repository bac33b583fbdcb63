"""What a reviewer of a basis must be told."""

from collections.abc import Sequence

from decrement.analyses.basis.inputs import Experience
from decrement.analyses.basis.settings import BasisPlan
from decrement.analyses.inputs import sex_label
from decrement.analyses.results import Results
from decrement.methods.basis.graduation import Test
from decrement.methods.basis.rating import Rating

# Six tests are made of each basis, so each must fail by far.
_SURPRISING = 0.002
_SURPRISING_Z = 3
_LITTLE_WEIGHT = 0.8


def has_enough(experience: Experience, plan: BasisPlan, results: Results) -> bool:
    if not experience.sexes:
        reason, remedy = "has no rates", "See what data_quality says of its forecast."
    elif plan.percent is None and not len(experience.cells["deaths"]):
        reason, remedy = "has none of the ages that were exposed", "Choose another table."
    else:
        return True
    message = f"The analysis {experience.name} gives no basis: the table {plan.table} {reason}."
    results.warn("no_valuation_basis", message, remedy)
    return False


def report_misfit(
    experience: Experience, sex: str, tests: Sequence[Test], results: Results
) -> None:
    if failed := [test.test.replace("_", "-") for test in tests if test.p_value < _SURPRISING]:
        results.about(sex=sex).warn(
            "graduation_fails",
            f"{sex_label(sex)}: the deaths by age do not follow the basis {experience.name}, by "
            f"the test of {' and of '.join(failed)}.",
            "See actual_expected by age. Try a table of another shape, or narrow `ages`.",
        )


def report_assumptions(
    experience: Experience, plan: BasisPlan, rating: Rating | None, results: Results
) -> None:
    name = experience.name
    if not plan.has_improvement:
        results.warn(
            "no_improvement",
            f"The basis {name} allows for no future improvement, which is worth several per cent "
            "of a pension's value.",
            f"Give the table {plan.table} a `base_year` and an `improvement`, even if that is 0.",
        )
    if rating is None:
        _report_stated_level(experience, plan, results)
        return
    if plan.pandemic_years:
        years = ", ".join(map(str, plan.pandemic_years))
        results.warn(
            "pandemic_in_level",
            f"The level of {name} is fitted to the pandemic's deaths of {years}, which the table "
            "lacks. It carries them on for ever, and so lowers the liability.",
            f"Set `exclude_years: [{years}]`, or fit it against a nation's forecast that has them.",
        )
    if (weight := rating.own_weight) < _LITTLE_WEIGHT:
        results.warn(
            "little_experience",
            f"The {experience.cells['deaths'].sum():,.0f} deaths count for {weight:.0%} of the "
            f"level of {name}, and the table {plan.table} for the rest.",
            "Choose a table that is meant for such lives, since the figure rests on it.",
        )


def _report_stated_level(experience: Experience, plan: BasisPlan, results: Results) -> None:
    cells, stated = experience.cells, (plan.percent or 100) / 100
    if expected := cells["money"].sum():
        ratio = cells["dead_money"].sum() / expected
        if (
            abs(ratio - stated)
            > _SURPRISING_Z * (stated * cells["squares"].sum()) ** 0.5 / expected
        ):
            results.warn(
                "basis_unlike_experience",
                f"The basis {experience.name} is {stated:.0%} of the table {plan.table}, and the "
                f"experience is {ratio:.0%}, which is more than chance.",
                "Check `percent`, or leave it out to have the level fitted.",
            )
