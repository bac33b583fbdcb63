"""What a scheme's study and its liability show, in sentences."""

from collections.abc import Iterator

from decrement.report.evidence import Evidence
from decrement.report.wording import figure, in_words, listed


def experience(evidence: Evidence) -> Iterator[str]:
    if members := evidence.whole("members"):
        (exposed,) = members.rows("exposed")
        yield (
            f"The study has {figure(exposed['deaths'], 0)} deaths{evidence.of_whom} in "
            f"{figure(exposed['exposure'], 0)} years of exposure."
        )
    view = evidence.whole("actual_expected")
    if view is None:
        if members:
            yield "No table of expected deaths was given to set them against."
    elif not evidence.problems.undermining(view):
        ratios = listed(
            f"{figure(row['percent'], 0)}% by {row['weight']} (95% interval "
            f"{figure(row['ci_lower'], 0)} to {figure(row['ci_upper'], 0)})"
            for row in view.rows("actual_expected")
            if row["split"] == "all"
        )
        yield f"Against the table “{in_words(view.choice['against'])}”, deaths were {ratios}."


def liability(evidence: Evidence) -> Iterator[str]:
    view = evidence.whole("liability")
    if view is None or evidence.problems.undermining(view):
        return
    (total,), choice = view.rows("liability"), view.choice
    interest = "on its yield curve" if choice["has_curve"] else f"at {choice['interest']:g}%"
    limits = ""
    if total["ci_lower"] is not None:
        limits = f" (95% interval {_money(total['ci_lower'])} to {_money(total['ci_upper'])})"
    yield (
        f"On the basis “{in_words(choice['analysis'])}”, "
        f"pensions of {_money(total['amount'])} a year"
        f"{evidence.of_whom} are worth {_money(total['value'])} {interest}{limits}."
    )


def _money(amount: float) -> str:
    return f"{figure(amount / 1e6, 1)} million" if amount >= 1e7 else figure(amount, 0)
