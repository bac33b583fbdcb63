"""Why a population's report may lack a part. The page gives the reasons of those that it lacks."""

from decrement.report.evidence import Evidence

# The default analyses of a trend need this many.
_FEW_YEARS = 10


def omissions(evidence: Evidence) -> dict[str, str]:
    """By the titles of page/parts.js."""
    no_life_table = "The data gives no life expectancy that can be relied on."
    has_causes = any(scheme != "total" for scheme, _ in evidence.labels)
    return {
        "What changed": "The data has only one year."
        if evidence.years == 1
        else "The data gives no death rates to draw.",
        "Has improvement slowed?": _not_fitted(evidence, "trend_break", "search for a break"),
        "Why": "No cause’s figures can be relied on."
        if has_causes
        else "The data has no causes of death.",
        "Where": "The data has no set of areas to compare.",
        "Who gained": no_life_table if len(evidence.strata) > 1 else _no_order(evidence),
        "What comes next": _not_fitted(evidence, "forecast", "forecast"),
        "What if": no_life_table,
    }


def _no_order(evidence: Evidence) -> str:
    if evidence.has_ranked_grouping:
        return "It is in the report of each grouping that has an order."
    return "The data has no groups in an order, such as from most to least deprived."


def _not_fitted(evidence: Evidence, method: str, what: str) -> str:
    if evidence.years < _FEW_YEARS:
        years = "one year" if evidence.years == 1 else f"{evidence.years} years"
        return f"The data has only {years}, so no {what} was made."
    # A default analysis has its method's name.
    if any(row["analysis"] == method for row in evidence.problems.warnings):
        return f"No {what} could be made. The warnings from the models say why."
    return f"No {what} was asked for."
