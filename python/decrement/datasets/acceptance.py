"""`accept` in dataset.yml: a user who knows that the counts are right turns a warning to a note."""

from dataclasses import replace

from decrement.datasets.yml_file import SettingsFile
from decrement.datasets.yml_keys import Acceptance
from decrement.vocabulary.problems import Problem, choices


def apply_acceptances(file: SettingsFile, problems: list[Problem]) -> list[Problem]:
    """An entry that fits no warning gets one of its own, since it may be mistyped."""
    entries = file.settings.accept or []
    warnings = [problem for problem in problems if problem.severity == "warning"]
    names = sorted({warning.name for warning in warnings})
    unused = [
        file.problem(
            f"There is no warning of {entry.problem} about the counts for this entry to accept.",
            choices(entry.problem, names)
            if names and entry.problem not in names
            else "Give the years and the group that the warning names, or remove the entry.",
            *("accept", position),
            severity="warning",
        )
        for position, entry in enumerate(entries)
        if not any(_fits(entry, part) for warning in warnings for part in warning.scopes)
    ]
    return [_accepted(problem, entries) for problem in problems] + unused


def _accepted(problem: Problem, entries: list[Acceptance]) -> Problem:
    left = [part for part in problem.scopes if not any(_fits(entry, part) for entry in entries)]
    if problem.severity != "warning" or len(left) == len(problem.scopes):
        return problem
    if left:
        message = f"{problem.message} A part of this is accepted in dataset.yml."
        return replace(problem, message=message, parts=tuple(left))
    return replace(problem, severity="note", remedy="It is accepted in dataset.yml.")


def _fits(entry: Acceptance, part: Problem) -> bool:
    return (
        entry.problem == part.name
        and (entry.year is None or {part.first_year, part.last_year} <= set(entry.year))
        and entry.population in (None, part.population)
        and entry.stratum in (None, part.stratum)
        and entry.sex in (None, part.sex)
    )
