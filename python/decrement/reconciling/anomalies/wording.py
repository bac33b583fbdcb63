"""Word the anomalies: one problem for a run of years, and not one for each cell."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from decrement.vocabulary.ages import ALL_AGES, AgeBand, spanning
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import Problem, only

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


def anomaly(name: str, year: int | None, text: str, deaths: float = 0, **scope: Any) -> Problem:
    """`text` follows the words "In 2019, " if there is a `year`, and stands alone if not.

    `deaths` is how many there are too many or too few.
    """
    problem = Problem("note" if name == SHOCK else "warning", text, _REMEDIES[name], **scope)
    return replace(problem, name=name, first_year=year, last_year=year, deaths_affected=deaths)


def deaths_in(*problems: Problem) -> float:
    return sum(problem.deaths_affected or 0 for problem in problems)


def grouped(problems: list[Problem], years: list[int]) -> Iterator[list[Problem]]:
    """Join each run of years. Many runs of one kind and length are one group, the worst first."""
    following = dict(pairwise(years))
    series: dict[tuple[object, ...], list[Problem]] = defaultdict(list)
    for problem in sorted(problems, key=lambda problem: problem.first_year or 0):
        runs = series[problem.name, problem.stratum, problem.sex, problem.ages, problem.cause]
        year = problem.first_year
        if runs and year and following.get(runs[-1].last_year or 0) == year:
            deaths, parts = deaths_in(runs[-1], problem), runs[-1].scopes + problem.scopes
            runs[-1] = replace(runs[-1], last_year=year, deaths_affected=deaths, parts=parts)
        else:
            runs.append(problem)
    alike: dict[tuple[object, ...], list[Problem]] = defaultdict(list)
    for runs in series.values():
        for run in runs:
            alike[run.name, run.first_year, run.last_year].append(run)
    for group in alike.values():
        group.sort(key=deaths_in, reverse=True)
        yield from [group] if len(group) > _MOST_NAMED else ([run] for run in group)


def worded(group: list[Problem]) -> Problem:
    """One problem, which describes the first of the group and has the scope of them all."""
    first, *others = group
    message = first.message
    if others:
        strata = list(dict.fromkeys(other.stratum for other in others if other.stratum))
        where = f", in {listed(strata)}" if strata else ""
        message += f" There are {len(others):,} more like it{where}."
    if first.first_year:
        stratum = f", in the stratum {quoted(first.stratum)}" if first.stratum else ""
        message = f"In {first.first_year}{stratum}, {message}"
        if first.last_year != first.first_year:
            message += f" So it goes on until {first.last_year}."
    return replace(
        first,
        message=message,
        parts=tuple(part for problem in group for part in problem.scopes),
        deaths_affected=round(float(deaths_in(*group))) or None,
        stratum=only(problem.stratum for problem in group),
        sex=only(problem.sex for problem in group),
        cause=only(problem.cause for problem in group),
        ages=first.ages and spanning([AgeBand(*problem.ages or ALL_AGES) for problem in group]),
    )


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"
