"""Read and check a folder of datasets. `decrement check` and the build both start here."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from decrement.datasets.acceptance import apply_acceptances
from decrement.datasets.analysis_plans import PlannedAnalysis, plan_analyses
from decrement.datasets.boundaries import with_boundaries
from decrement.datasets.comparators import comparator_problems
from decrement.datasets.dataset import Dataset, find_datasets, read_dataset
from decrement.datasets.grid_size import refuse_large_grid
from decrement.datasets.groupings import refuse_unmet_groupings, with_groupings
from decrement.datasets.lost_folders import lost_folder_error, lost_folders
from decrement.datasets.members import PRIVATE_ERROR
from decrement.datasets.outline import Outline, empty_populations, outline_populations
from decrement.datasets.population import Population, settle
from decrement.datasets.table_coverage import table_problems
from decrement.project.paths import portable_name
from decrement.readers.inventory import unread_folders
from decrement.vocabulary.problems import InputError, Problem


@dataclass
class Landing:
    """What was found. It can be built only if it has no `errors`."""

    datasets: list[Dataset] = field(default_factory=list)
    populations: list[Population] = field(default_factory=list)
    analyses: list[PlannedAnalysis] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # With `keep_going`, the errors of each dataset that is left out, by its folder's name.
    left_out: dict[str, list[Problem]] = field(default_factory=dict)
    # Of one dataset: the populations that it holds, whether or not they can be built.
    names: list[str] = field(default_factory=list)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]


def _read_in_turn(folders: list[Path]) -> Iterable[Landing]:
    return (read_part(folder, folders) for folder in folders)


def load(
    folder: Path,
    *,
    is_build: bool = True,
    keep_going: bool = False,
    built_from: Collection[str] = (),
    read_parts: Callable[[list[Path]], Iterable[Landing]] = _read_in_turn,
) -> Landing:
    """With `keep_going`, datasets with errors are left out, unless that would leave none.

    `built_from` has the files that the warehouse was last built from.
    """
    try:
        folders = find_datasets(folder)
    except OSError as error:
        return Landing(problems=[_unreadable(error, folder)])
    parts = dict(zip(folders, read_parts(folders), strict=True))
    _refuse_same_names(parts)
    read = [path for part in parts.values() for dataset in part.datasets for path in dataset.paths]
    lost = lost_folders(folder, [*folders, *read], built_from)
    parts |= {path: Landing(problems=[lost_folder_error(path)]) for path in lost}
    if not parts:
        passed_over = unread_folders(folder, (), ()) if folder.is_dir() else []
        return Landing(problems=[_no_dataset(folder), *passed_over])
    passed_over = [] if folder in parts else unread_folders(folder, list(parts), read)

    left_out: dict[str, list[Problem]] = {}
    while True:
        landing = _planned(list(parts.values()), is_build)
        failed = _errors_by_folder(landing, parts) if keep_going else {}
        if len(failed) in (0, len(parts)):
            break
        # Another dataset's analysis may refer to one of these, so the rest are planned again.
        for path, errors in failed.items():
            left_out[path.name] = errors
            del parts[path]
    landing.problems += passed_over
    if landing.errors:
        landing.problems[:0] = [error for errors in left_out.values() for error in errors]
    else:
        landing.left_out = left_out
        landing.problems += [
            _left_out(name, error) for name, errors in left_out.items() for error in errors
        ]
    return landing


def _planned(parts: list[Landing], is_build: bool) -> Landing:
    landing = Landing()
    for part in parts:
        landing.datasets += part.datasets
        landing.populations += part.populations
        landing.problems += part.problems
    # An analysis may refer to a dataset that failed, and would add a misleading error.
    if not landing.errors:
        landing.problems += comparator_problems(landing.populations, is_build=is_build)
    if not landing.errors:
        landing.analyses = plan_analyses(landing.populations, landing.problems, is_build=is_build)
        scopes = [analysis.scope for analysis in landing.analyses]
        landing.problems += table_problems(landing.populations, scopes, is_build=is_build)
    landing.problems = list(dict.fromkeys(landing.problems))
    return landing


def _errors_by_folder(landing: Landing, parts: dict[Path, Landing]) -> dict[Path, list[Problem]]:
    """The errors of reading, or failing those, the errors of the analyses."""
    if in_reading := {folder: part.errors for folder, part in parts.items() if part.errors}:
        return in_reading
    folder_of = {
        population.name: folder for folder, part in parts.items() for population in part.populations
    }
    found = defaultdict(list)
    for error in landing.errors:
        if error.population in folder_of:
            found[folder_of[error.population]].append(error)
    return found


def _left_out(name: str, error: Problem) -> Problem:
    if error.name == PRIVATE_ERROR:
        message, remedy = "Its members cannot be read.", "Run `decrement check` on it to see why."
        error = replace(error, message=message, remedy=remedy)
    message = f"The dataset {name} is left out. {error.message}"
    # It goes under the folder's name, since a population of that name may be another dataset's.
    error = replace(error, population=name, dataset=name, parts=())
    return replace(error, severity="warning", message=message, name="dataset_left_out")


def _no_dataset(folder: Path) -> Problem:
    return Problem(
        "error",
        "It holds no dataset." if folder.is_dir() else "There is no such folder.",
        "Give a folder with deaths.csv and exposures.csv, or a folder of such folders.",
        str(folder),
    )


def _unreadable(error: OSError, folder: Path) -> Problem:
    file = portable_name(Path(error.filename or folder), folder.parent)
    remedy = "Check that it is there and that you may read it."
    return Problem("error", f"It cannot be read: {error.strerror}.", remedy, file)


def read_part(folder: Path, folders: list[Path]) -> Landing:
    """One dataset of `folders`, of which only those inside it make any difference."""
    part = Landing()
    found: list[Problem] = []
    names = part.names
    try:
        dataset = read_dataset(folder)
        part.datasets.append(dataset)
        found += dataset.counts.warnings + unread_folders(folder, folders, dataset.paths)
        outlines, warnings = outline_populations(dataset)
        names += [outline.population for outline in outlines]
        found += _not_yet_said(warnings, found) + empty_populations(dataset.counts, outlines)
        part.populations = _settle_each(dataset, outlines, found)
        refuse_unmet_groupings(dataset, part.populations)
        refuse_large_grid(part.populations)
        part.populations = with_boundaries(dataset.file, part.populations, found)
    except InputError as error:
        found += error.problems
    except OSError as error:
        found.append(_unreadable(error, folder))
    else:
        found = _filed_by_population(dataset, found) if len(names) > 1 else found
        if dataset.file.settings.strata is not None:
            # The user has seen each stratum, and wants it.
            found = [problem for problem in found if problem.name != "wide_stratum"]
        found = apply_acceptances(dataset.file, [_placed(dataset, names, each) for each in found])
    # A problem of a whole dataset with several populations goes under the folder's name.
    owner = names[0] if len(names) == 1 else folder.name
    part.problems = [replace(_under(owner, problem), dataset=folder.name) for problem in found]
    return part


def _not_yet_said(problems: list[Problem], said: list[Problem]) -> list[Problem]:
    """A year whose dates show it to be partial need not be found so by its rates as well."""
    known = {
        (problem.population, problem.name, problem.first_year)
        for problem in said
        if problem.first_year
    }
    return [
        problem
        for problem in problems
        if (problem.population, problem.name, problem.last_year) not in known
        or problem.first_year != problem.last_year
    ]


def _settle_each(
    dataset: Dataset, outlines: list[Outline], found: list[Problem]
) -> list[Population]:
    """A problem goes under the population that it arose in, unless it arose in all alike."""
    populations, arose_in = [], defaultdict(list)
    for outline in outlines:
        own: list[Problem] = []
        try:
            populations += with_groupings(settle(dataset, outline, own), own)
        except InputError as error:
            raise InputError(
                *(_under(outline.population, each) for each in error.problems)
            ) from None
        for problem in dict.fromkeys(own):
            arose_in[problem].append(outline.population)
    for problem, names in arose_in.items():
        found += [problem] if len(names) == len(outlines) else [_under(x, problem) for x in names]
    return populations


def _under(population: str, problem: Problem) -> Problem:
    return replace(problem, population=problem.population or population)


def _filed_by_population(dataset: Dataset, found: list[Problem]) -> list[Problem]:
    """A problem of a file that holds one population goes under that one."""
    in_file = dataset.counts.populations_in
    return [
        _under(min(names), problem)
        if len(names := in_file.get(problem.file or "", ())) == 1
        else problem
        for problem in found
    ]


def _placed(dataset: Dataset, names: list[str], problem: Problem) -> Problem:
    """Give its scopes their populations. A problem of a file concerns all that the file holds."""
    held = dataset.counts.populations_in.get(problem.file or "", names)
    owners = [problem.population] if problem.population else sorted(held)
    parts = (replace(part, population=owner) for owner in owners for part in problem.scopes)
    return replace(problem, parts=tuple(parts))


def _refuse_same_names(parts: dict[Path, Landing]) -> None:
    owners: dict[str, Path] = {}
    for folder, part in parts.items():
        names = [*part.names, *(own.name for own in part.populations if own.grouping)]
        if name := next((name for name in names if name in owners), None):
            message = f"The population {name!r} is also in {owners[name].name}."
            remedy = "Rename one, or put their files in one folder."
            owner = name if len(part.names) == 1 else folder.name
            part.problems.append(Problem("error", message, remedy, folder.name, population=owner))
            part.populations = []
        elif part.populations:
            owners |= dict.fromkeys(names, folder)
