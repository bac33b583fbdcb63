"""Read a dataset's deaths and exposures: find the files, read each, settle and match them."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from decrement.files.columns import zip_columns
from decrement.files.listing import candidates, looks_like_data
from decrement.files.sources import Source, open_sources
from decrement.project.paths import portable_name
from decrement.readers.cells import Cells, Measure
from decrement.readers.counts import DEATHS, EXPOSURES, Counts, Total
from decrement.readers.file_entry import ExposureKind, FileSettings
from decrement.readers.interface import NotCountsError, Request
from decrement.readers.inventory import Entry, find_entries
from decrement.readers.records.extracts import Extract
from decrement.readers.registry import read_source
from decrement.readers.tables.record_files import join_record_files
from decrement.reconciling.arrow_tables import code_ranges, to_table
from decrement.reconciling.counting_day import report_counting_day
from decrement.reconciling.implausible_rates import check_rates
from decrement.reconciling.matching import match
from decrement.reconciling.reconcile import YearlyTotals, one_spelling, settle
from decrement.reconciling.unmarked_totals import Wholes
from decrement.vocabulary import limits
from decrement.vocabulary.ages import ALL_AGES
from decrement.vocabulary.combinations import as_published, is_combined, parts_of
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM

_MEASURES: tuple[Measure, ...] = ("deaths", "exposure")
_MOST_ERRORS = 20


def holds_counts(folder: Path) -> bool:
    """Whether `folder` directly holds files that look like data, by their names."""
    return any(map(looks_like_data, candidates(folder)))


def read_counts(
    folder: Path,
    deaths: Sequence[FileSettings] | None,
    exposures: Sequence[FileSettings] | None,
    *,
    ignore: Collection[Path] = (),
    kind: ExposureKind | None = None,
) -> Counts:
    """Read a dataset. None for `deaths` or `exposures` finds those files, outside `ignore`.

    `kind` is for exposures whose own settings and format give none. Raises InputError.
    """
    reading = _Reading(_absolute(folder), kind)
    listed: dict[Measure, Sequence[FileSettings] | None] = {"deaths": deaths, "exposure": exposures}
    entries = join_record_files(find_entries(reading.folder, listed, ignore, reading.warnings))
    for entry in entries:
        reading.read(entry)
    reading.look_again(entries)
    reading.stop_on_errors()
    reading.settle()
    reading.require(_MEASURES)
    matched = match(reading.cells["deaths"], reading.cells["exposure"], reading.warnings)
    has_fractions = bool((reading.cells["deaths"].count % 1).any())
    check_rates(*matched, reading.warnings, has_fractions=has_fractions)
    if not kind and not any(entry.settings.kind for entry in entries):
        report_counting_day(*matched, reading.warnings)
    reading.cells = dict(zip(_MEASURES, matched, strict=True))
    return reading.counts()


def read_file(
    path: Path, entries: Sequence[Entry] = (), kind: ExposureKind | None = None
) -> Counts:
    """Read one file of deaths, exposures or both, with no checks between them.

    `entries` are those that dataset.yml has for it, if any.
    """
    path = _absolute(path)
    alone = Entry(path, FileSettings(path=path.name), _MEASURES, is_listed=True)
    return _read_unmatched(path.parent, entries or [alone], kind)


def read_listed(
    folder: Path, listed: Mapping[Measure, Sequence[FileSettings]], kind: ExposureKind | None
) -> Counts:
    """Read just these files of a folder, as `read_file` does."""
    return _read_unmatched(folder, find_entries(folder, dict(listed), (), []), kind)


def _read_unmatched(folder: Path, entries: Sequence[Entry], kind: ExposureKind | None) -> Counts:
    reading = _Reading(folder, kind)
    for entry in entries:
        reading.read(entry)
    reading.stop_on_errors()
    reading.settle()
    return reading.counts()


def _absolute(path: Path) -> Path:
    # A link keeps its own name, which `resolve` would lose.
    return Path(os.path.normpath(path.absolute()))


@dataclass
class _Reading:
    folder: Path
    kind: ExposureKind | None
    pieces: list[Cells] = field(default_factory=list)
    cells: dict[Measure, Cells] = field(default_factory=dict)
    totals: dict[Measure, YearlyTotals] = field(default_factory=dict)
    files: dict[Path, list[Path]] = field(default_factory=dict)  # those read for each entry
    size: int = 0
    are_records: bool = False
    terms: dict[str, dict[str, None]] = field(default_factory=dict)  # of use, by population
    populations_in: dict[str, set[str]] = field(default_factory=dict)
    interpolated: set[str] = field(default_factory=set)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    passed_over: list[Problem] = field(default_factory=list)

    @contextmanager
    def _collecting_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.errors += error.problems

    def stop_on_errors(self) -> None:
        if self.errors:
            raise InputError(*list(dict.fromkeys(self.errors))[:_MOST_ERRORS])

    def _name(self, path: Path) -> str:
        return portable_name(path, self.folder.parent)

    def _sources(self, entry: Entry) -> list[Source]:
        if parts := tuple(Source.of(path, self._name(path)) for path in entry.parts):
            return [replace(parts[0], parts=parts)]
        return open_sources(entry.path, self._name(entry.path))

    def read(self, entry: Entry) -> None:
        name = self._name(entry.path)
        request = Request(
            entry.settings, entry.measures, entry.is_listed, self.folder, self.warnings, self.kind
        )
        found: list[Cells] = []
        unread: list[Problem] = []
        parts: list[Path] = []
        errors = len(self.errors)
        with self._collecting_errors():
            for source in self._sources(entry):
                parts += [part.path for part in source.parts if part.path]
                with self._collecting_errors():
                    try:
                        found += read_source(source, request)
                    except NotCountsError as error:
                        unread += error.problems
        wanted = [cells for cells in found if cells.measure in entry.measures and len(cells)]
        # `where` may leave nothing of one file in a series, such as WHO's of some years.
        is_narrowed = entry.settings.where and any(c.measure in entry.measures for c in found)
        if entry.is_listed and not (wanted or is_narrowed) and len(self.errors) == errors:
            message = f"The file holds no {' or '.join(entry.measures)}."
            if any(map(len, found)):
                message += f" It holds {found[0].measure}: are the files swapped?"
            remedy = "Check the file, and its entry in dataset.yml if it has one."
            self.errors += unread or [Problem("error", message, remedy, name)]
        elif entry.path not in self.files:
            self.passed_over += unread
        for cells in wanted:
            if cells.measure == "exposure":
                usual = self.kind or "mid_year"
                kinds = [entry.settings.kind or kind or usual for kind in cells["kind"].values]
                origin = partial(replace, interpolates=bool(entry.settings.between))
                cells = cells.having(
                    kind=cells["kind"].with_values(kinds), origin=cells["origin"].map(origin)
                )
            self.pieces.append(cells)
            self.size += len(cells)
            self.files[entry.path] = parts or [entry.path]
        limits.refuse_beyond(limits.CELLS, self.size, "counts", name)

    def look_again(self, entries: Sequence[Entry]) -> None:
        """If one measure is lacking, a table that does not say what it counts may be of it."""
        lacking = set(_MEASURES) - {cells.measure for cells in self.pieces}
        entries = [entry for entry in entries if not lacking.isdisjoint(entry.measures)]
        for entry in entries if len(lacking) == 1 and not self.errors else ():
            trial = _Reading(self.folder, self.kind)
            trial.read(replace(entry, measures=_MEASURES, is_listed=True))
            found = [cells for cells in trial.pieces if cells.measure in lacking]
            if found and all(cells["age"].values != [ALL_AGES] for cells in found):
                self.pieces += found
                self.files |= trial.files
                self.warnings += trial.warnings
                name = self._name(entry.path)
                self.passed_over = [p for p in self.passed_over if not str(p.file).startswith(name)]

    def settle(self) -> None:
        by_measure = ([cells for cells in self.pieces if cells.measure == m] for m in _MEASURES)
        measures = one_spelling([Cells.concatenate(pieces) for pieces in by_measure if pieces])
        self.pieces = []
        # If one side names its only population and the other names none, they are the same.
        names = {name for cells in measures for name in cells["population"].values}
        if len(names) == 2 and all(len(cells["population"].values) == 1 for cells in measures):
            named = names - {self.folder.name}
            if len(named) == 1:
                measures = [cells.having(population=min(named)) for cells in measures]
        wholes: Wholes = set()
        for cells in measures:
            if cells.measure == "deaths":
                self.are_records = all(
                    isinstance(origin, Extract) for origin in cells["origin"].values
                )
            for population, origin in zip_columns(cells["population"], cells["origin"]).values:
                self.populations_in.setdefault(origin.file, set()).add(population)
                if origin.interpolates:
                    self.interpolated.add(population)
                if origin.terms:
                    self.terms.setdefault(population, {})[origin.terms] = None
            with self._collecting_errors():
                settled = settle(cells, wholes, self.warnings)
                self.cells[cells.measure], self.totals[cells.measure] = settled
        self.stop_on_errors()

    def require(self, measures: Sequence[Measure]) -> None:
        for measure in measures:
            if not len(self.cells.get(measure, ())):
                stem = "deaths" if measure == "deaths" else "exposures"
                remedy = (
                    f"Add {stem}.csv, with the columns year, sex, age and {measure}, "
                    f"or list the file under `{stem}` in dataset.yml."
                )
                self.errors.append(
                    Problem("error", f"No {stem} were found.", remedy, self.folder.name)
                )
        if self.errors:
            # What was guessed of the other file is as useful now as later.
            self.errors += self.passed_over + self.warnings
        self.stop_on_errors()

    def counts(self) -> Counts:
        deaths, exposures = (self.totals.get(measure, {}) for measure in _MEASURES)
        passed_over = [
            replace(
                problem,
                severity="warning",
                message=f"Passed over. {problem.message}",
                name="passed_over",
            )
            for problem in self.passed_over
        ]
        combinations = {
            as_published(label) or "": [part or UNKNOWN_STRATUM for part in parts_of(label)]
            for cells in self.cells.values()
            for label in filter(is_combined, cells["stratum"].values)
        }
        for measure, cells in self.cells.items() if combinations else ():
            self.cells[measure] = cells.having(stratum=cells["stratum"].map(as_published))
        # It needs much memory for a moment, so it comes before the table of deaths.
        ranges = code_ranges(self.cells.get("deaths"))
        return Counts(
            deaths=to_table(self.cells.get("deaths"), DEATHS),
            exposures=to_table(self.cells.get("exposure"), EXPOSURES),
            code_ranges=ranges,
            totals=[
                Total(*key, deaths.get(key), exposures.get(key))
                for key in sorted(deaths | exposures)
            ],
            files=[path for paths in self.files.values() for path in paths],
            warnings=list(dict.fromkeys([*passed_over, *self.warnings])),
            are_records=self.are_records,
            combinations=combinations,
            populations_in=self.populations_in,
            interpolated=self.interpolated,
            terms={population: " ".join(texts) for population, texts in self.terms.items()},
        )
