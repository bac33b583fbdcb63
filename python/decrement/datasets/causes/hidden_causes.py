"""Say where the data's list of causes is too coarse to show one of a scheme's."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, starmap

from decrement.datasets.outline import Code, Outline
from decrement.vocabulary.codes import NO_CAUSE, span
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.problems import Problem, only

Spans = Sequence[tuple[int, int]]

# A remainder with no ICD range can hide whole causes if it has this share of the deaths.
_LARGE_REMAINDER = 0.01


def report_hidden_causes(
    outline: Outline,
    scheme: str,
    ranges: Iterable[tuple[str, int, str, str]],
    warnings: list[Problem],
) -> None:
    """`ranges` has the cause, revision, first and last code of each range outside the rest."""
    causes: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
    split: set[str] = set()  # the single codes within which a cause starts or ends
    for cause, revision, first, last in ranges:
        causes[cause, revision].append(span(first, last))
        split.update(code[:length] for code in (first, last) for length in range(3, len(code)))
    remainders = _large_remainders(outline)
    wide = [
        code
        for code in outline.codes
        if code.ranges and (code.code in split or code.code != code.ranges[0][0])
    ]
    spans = [(code, list(starmap(span, code.ranges))) for code in wide]
    hidden: dict[str, dict[int, str]] = defaultdict(dict)
    for (cause, revision), own in causes.items():
        # Covid-19 has no code in a list until it has deaths.
        rests = [code for code in remainders if code.icd_revision == revision and cause != "covid"]
        hidden[cause] |= _hidden_years(outline, revision, own, spans, rests)
    by_years: dict[tuple[int, ...], dict[str, str]] = defaultdict(dict)
    for cause, within in hidden.items():
        if years := tuple(sorted(within.keys() & outline.years)):
            by_years[years][cause] = f"{cause} (within {quoted(within[years[0]])})"
    for years, names in by_years.items():
        message = (
            f"In {', '.join(_runs(years))}, the causes given are too coarse for the scheme "
            f"{scheme} to show {', '.join(names.values())}. There it has no deaths, or far too few."
        )
        remedy = "Do not use those years for such a cause, or choose a coarser scheme."
        problem = Problem("warning", message, remedy, name="hidden_cause", scheme=scheme)
        parts = [
            replace(problem, first_year=year, last_year=year, cause=cause)
            for cause in names
            for year in years
        ]
        problem = replace(parts[0], last_year=years[-1], cause=only(names), parts=tuple(parts))
        warnings.append(replace(problem, population=outline.population))


def _large_remainders(outline: Outline) -> list[Code]:
    yearly = sum(code.deaths for code in outline.codes) / len(outline.years)
    return [
        code
        for code in outline.codes
        if not code.ranges
        and code.code != NO_CAUSE
        and code.deaths > _LARGE_REMAINDER * yearly * len(code.years)
    ]


def _common(spans: Spans, other: Spans) -> int:
    return sum(max(0, min(b, d) - max(a, c) + 1) for a, b in spans for c, d in other)


def _width(spans: Spans) -> int:
    return sum(end - start + 1 for start, end in spans)


def _hidden_years(
    outline: Outline,
    revision: int,
    cause: Spans,
    wide: Sequence[tuple[Code, Spans]],
    remainders: Sequence[Code],
) -> dict[int, str]:
    """The years in which most of a cause's range lies in wider codes, with one such code."""
    start, end = min(cause)[0], max(cause)[1]
    straddled: Counter[int] = Counter()
    within: dict[int, str] = {}
    for code, spans in wide:
        is_near = code.icd_revision == revision and min(spans)[0] <= end and start <= max(spans)[1]
        if is_near and 0 < (common := _common(cause, spans)) < _width(spans):
            straddled.update(dict.fromkeys(code.years, common))
            within |= dict.fromkeys(code.years, code.code)
    hidden = {year: code for year, code in within.items() if 2 * straddled[year] >= _width(cause)}
    if remainders:
        shown = {
            year
            for code in outline.codes
            if code.icd_revision == revision
            and (spans := list(starmap(span, code.ranges)))
            and _common(cause, spans) == _width(spans)
            for year in code.years
        }
        for code in remainders:
            hidden = dict.fromkeys(set(code.years) - shown, code.code) | hidden
    return hidden


def _runs(years: Sequence[int]) -> Iterator[str]:
    for _, run in groupby(enumerate(years), key=lambda pair: pair[1] - pair[0]):
        first, *later = (year for _, year in run)
        yield f"{first}-{later[-1]}" if later else str(first)
