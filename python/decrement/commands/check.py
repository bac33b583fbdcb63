"""`decrement check`: read a dataset folder, or one file, without dbt."""

import json
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from decrement.commands.readings import describe_readings, summary
from decrement.datasets.count_files import read_file
from decrement.datasets.landing import Landing, load
from decrement.datasets.members import Book, member_files, unlisted_members
from decrement.datasets.yml_file import NAMES, read_settings
from decrement.files.listing import is_table
from decrement.readers.cells import Measure
from decrement.readers.counts import Counts, Total
from decrement.readers.file_entry import FileSettings
from decrement.readers.inventory import Entry, find_entries
from decrement.readers.tables.account import collecting
from decrement.vocabulary.problems import InputError, Problem


def run(path: Path, as_json: bool) -> int:
    path = Path(path.absolute() if path.name not in ("", "..") else path.resolve())
    if (path.name in NAMES and path.is_file()) or _is_listed_under_members(path):
        path = path.parent
    landing = Landing()
    with collecting() as accounts:
        if is_table(path):
            try:
                counts = _read_as_listed(path)
                totals, landing.problems = counts.totals, counts.warnings
            except InputError as error:
                totals, landing.problems = [], unlisted_members([path]) or list(error.problems)
        else:
            landing = load(path, is_build=False)
            totals = [total for dataset in landing.datasets for total in dataset.counts.totals]
    readings = describe_readings(accounts, landing.problems, shows_all=is_table(path))

    if as_json:
        said = list(map(_as_json, landing.problems))
        found = {
            "totals": list(map(asdict, totals)),
            "problems": [problem for problem in said if problem["severity"] != "note"],
            "notes": [problem for problem in said if problem["severity"] == "note"],
            "readings": list(map(asdict, readings)),
        }
        print(json.dumps(found, indent=1))
    else:
        for reading in readings:
            print(reading, end="\n\n")
        _describe(totals, landing)
    return 1 if landing.errors else 0


def _is_listed_under_members(path: Path) -> bool:
    """Such a file means nothing without its dataset's study."""
    with suppress(InputError, OSError):
        listed = member_files(read_settings(path.parent)) if is_table(path) else []
        return any(file.samefile(path) for file, _ in listed)
    return False


def _book_facts(book: Book) -> dict[str, str]:
    (study,) = book.raw["studies"].to_pylist()
    rows = {"sound": len(book.raw["members"])} | {
        outcome.replace("_", " "): study[outcome]
        for outcome in ("repeated", "not_chosen", "faulty")
    }
    return {
        "rows": ", ".join(f"{count:,} {outcome}" for outcome, count in rows.items() if count),
        "columns": ", ".join(
            role if role == heading else f"{role} from {heading!r}"
            for role, heading in book.headings
        ),
    }


def _read_as_listed(path: Path) -> Counts:
    """Read a file with its entries in the dataset.yml beside it, if it has any."""
    settings = read_settings(path.parent).settings
    listed: dict[Measure, list[FileSettings] | None] = {
        "deaths": settings.deaths,
        "exposure": settings.exposures,
    }
    entries: list[Entry] = []
    for measure, files in listed.items():
        for file_settings in files or ():
            # Another file's fault is for the check of the folder to report.
            with suppress(InputError):
                found = find_entries(path.parent, {measure: [file_settings]}, (), [])
                entries += [entry for entry in found if entry.path.samefile(path)]
    # A listed file may hold the other measure too, unless other files are listed for that.
    if unlisted := tuple(measure for measure, files in listed.items() if files is None):
        entries += [replace(entry, measures=unlisted, is_listed=False) for entry in entries]
    return read_file(path, entries, settings.kind)


def _as_json(problem: Problem) -> dict[str, str | int | None]:
    return {
        "severity": problem.severity,
        "file": problem.file,
        "line": problem.line,
        "message": f"{problem.message} {problem.remedy}",
        "population": problem.population,
        "problem": problem.name,
    }


def _describe(totals: list[Total], landing: Landing) -> None:
    by_population = defaultdict(list)
    for total in totals:
        by_population[total.population].append(total)
    settled = {population.name: population for population in landing.populations}
    groupings = [population.grouping for population in landing.populations if population.grouping]
    analyses = defaultdict(list)
    for scope in (analysis.scope for analysis in landing.analyses):
        analyses[scope.population].append(f"{scope.name} ({scope.method})")
    for name, own in by_population.items():
        facts = {"deaths": summary(own, "deaths"), "exposure": summary(own, "exposure")}
        if population := settled.get(name):
            outline = population.outline
            facts |= {
                "ages": f"{outline.ages} in {len(outline.bands)} band"
                + "s" * (len(outline.bands) > 1),
                "sexes": ", ".join(outline.sexes),
                "strata": ", ".join(stratum for stratum in population.strata if stratum != "all"),
                "schemes": ", ".join(scheme.name for scheme in population.schemes),
                "groupings": ", ".join(
                    dict.fromkeys(g.name for g in groupings if g.parent == name)
                ),
                "analyses": ", ".join(analyses[name]),
            }
            facts |= _book_facts(book) if (book := population.dataset.book) else {}
        is_synthetic = population and population.dataset.file.settings.synthetic
        print(name + (" (synthetic)" if is_synthetic else ""))
        for label, fact in facts.items():
            if fact:
                print(f"  {label:<9} {fact}")
    for problem in landing.problems:
        print(problem)
    warnings = sum(problem.severity == "warning" for problem in landing.problems)
    print(f"Errors: {len(landing.errors)}. Warnings: {warnings}.")
