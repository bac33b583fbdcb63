"""A population's findings: a few sentences under each topic that its data can speak to."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from decrement.report import modelled_findings, observed_findings, scheme_findings
from decrement.report.evidence import Evidence

_Topics = dict[str, Callable[[Evidence], Iterator[str]]]
_TOPICS: _Topics = {
    "Experience": scheme_findings.experience,
    "Liability": scheme_findings.liability,
    "Life expectancy": observed_findings.life_expectancy,
    "Death rate": observed_findings.death_rate,
    "Causes": observed_findings.causes,
    "Trend": modelled_findings.trend,
    "Inequality": observed_findings.inequality,
    "Outlook": modelled_findings.outlook,
}
_ON_THE_PAGE = _TOPICS | {"Trend in brief": partial(modelled_findings.trend, is_brief=True)}


def findings(evidence: Evidence, topics: _Topics = _TOPICS) -> dict[str, str]:
    found = {}
    for topic, sentences in topics.items():
        try:
            text = " ".join(sentences(evidence))
        # A sentence is not worth a whole build, whose tables have passed their tests.
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            text = f"This could not be put into words ({error!r}). See the charts and tables."
        if text:
            found[topic] = text
    return found


def findings_by_sex(evidence: Evidence) -> dict[str, dict[str, str]]:
    """For each sex that the page offers."""
    if len(evidence.sexes) == 1:
        return {evidence.sexes[0]: findings(evidence, _ON_THE_PAGE)}
    sexes = dict.fromkeys(["all", *evidence.sexes])
    return {sex: findings(replace(evidence, sex=sex), _ON_THE_PAGE) for sex in sexes}
