"""What a scheme's study shows, in sentences."""

from collections.abc import Iterator

from decrement.report.evidence import Evidence
from decrement.report.wording import figure, listed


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
        yield f"Against the table “{view.choice['against']}”, deaths were {ratios}."
