"""What the checks find, and its wording: one problem for a run of years, not one for each cell."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from decrement.vocabulary.labels import quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import Problem

SHOCK = "mortality_shock"
_MOST_NAMED = 3
_REMEDIES = {
    "empty_year": "Add that year's deaths, or leave the year out with `where`.",
    "partial_year": "Give the whole year, or leave it out with `where`.",
    "surplus_year": "Check the year's total against the publisher's.",
    "copied_year": "Give that year's own deaths, or leave it out with `where`.",
    SHOCK: "If it is real, keep it out of trends with `years` or `exclude_years`.",
    "odd_exposure": "Correct the exposure, or leave the year out with `where`.",
    "change_of_unit": "Give every year in deaths and people, not thousands, rates or money.",
    "odd_cell": "Check that count against its source.",
    "cut_off_file": "Save or download the file again, or leave the year out with `where`.",
    "swapped_sexes": "Check the labels of the sexes. As numbers, 1 is male and 2 is female.",
    "shifted_ages": "Check that each count stands beside its own age.",
    "odd_age_pattern": "Check those counts against their source.",
    "missing_stratum": "Add the rows, or leave out those years or that group with `where`.",
    "missing_cause": "Add the rows, or leave the year out with `where`.",
    "odd_cause": "Check the cause's counts and spelling. If it was recoded, set `coding_changes`.",
    "not_counts": "Give the numbers of deaths and of people.",
    "counted_twice": "Leave out the wider one, or its parts, with `where`.",
    "wide_stratum": (
        "If it includes them, leave it out with `where`. If not, list `strata` in dataset.yml."
    ),
}


@dataclass(frozen=True)
class Finding:
    """`text` follows the words "In 2019, " if there is a `year`, and stands alone if not."""

    name: str
    year: int | None
    text: str
    deaths: float = 0  # how many too many or too few
    stratum: str | None = None
    # These lead to the first row that it is about.
    sex: str | None = None
    age: int | None = None
    code: str | None = None
    in_exposures: bool = False
    last_year: int | None = None  # of a run of years like `year`


def merged(findings: list[Finding], years: list[int]) -> Iterator[Finding]:
    """One finding for each run of years, whatever the number of strata that share it."""
    following = dict(pairwise(years))
    series: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for one in sorted(findings, key=lambda one: one.year or 0):
        runs = series[one.name, one.stratum, one.sex, one.age, one.code]
        if runs and one.year and following.get(runs[-1].last_year or 0) == one.year:
            runs[-1] = replace(runs[-1], last_year=one.year, deaths=runs[-1].deaths + one.deaths)
        else:
            runs.append(replace(one, last_year=one.year))
    alike: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for runs in series.values():
        for run in runs:
            alike[run.name, run.year, run.last_year].append(run)
    for same in alike.values():
        same.sort(key=lambda one: -one.deaths)
        if len(same) <= _MOST_NAMED:
            yield from same
        else:
            strata = list(dict.fromkeys(one.stratum for one in same[1:] if one.stratum))
            where = f", in {listed(strata)}" if strata else ""
            text = f"{same[0].text} There are {len(same) - 1:,} more like it{where}."
            yield replace(same[0], text=text, deaths=sum(one.deaths for one in same))


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def as_problem(finding: Finding, population: str, file: str | None, line: int | None) -> Problem:
    message, year = finding.text, finding.year
    if year:
        stratum = f", in the stratum {quoted(finding.stratum)}" if finding.stratum else ""
        message = f"In {year}{stratum}, {message}"
        if finding.last_year != year:
            message += f" So it goes on until {finding.last_year}."
    return Problem(
        "note" if finding.name == SHOCK else "warning",
        message,
        _REMEDIES[finding.name],
        file,
        line,
        population,
        round(float(finding.deaths)) or None,
        finding.name,
        year,
        finding.last_year,
    )
