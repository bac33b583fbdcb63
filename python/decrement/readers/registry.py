"""One reader for each format, recognised by content.

A file becomes counts in four steps. Only the second knows about formats.

1. `sources.open_sources` unpacks gzip and zip. Each file or zip member is a `Source`.
2. The first `Reader` in `READERS` that recognises a source turns it into `Cells`.
3. `steps.settle` takes all files' cells together. It refuses repeats, removes nested ages and
   codes, checks and removes totals, and estimates blank and suppressed counts.
4. `matching.match` and `implausible_rates.check_rates` set deaths against exposures.

To add a format, write a module with a `READER` and put it in `READERS`, before the user's own
tables, which take whatever is left.

`recognises(source)` must be cheap: look at `source.first_lines`, or use `recognition.has_headings`.
`read(source, request)` yields `Cells` of deaths, exposure or both, and only transcribes:

- Get a `Grid` of text from `any_format.read_grids` or `Grid.of`. Cut it
  at its headings with `Grid.table`, and apply the user's `where` with `Table.narrow`.
- Convert columns with `Table.parse` and `ages.read_age`, `sexes.read_sex`, `years.read_year` or
  `labels.read_stratum`; a bad value is reported with its line. `count_columns.read_count_columns`
  stacks one or many columns of counts, and `code_columns.read_codes` spells codes.
- Pass on total rows as totals, and blanks as NaN, with `bounds` if they are suppressed.
  `cells.DEFAULTS` gives the value that marks a total or an unknown in each column.
- Say in the `Origin` whether codes and ages nest, and whether totals hold deaths that their parts
  lack. Nesting is found from ICD ranges, so give a publisher's own cause code as its range.
- Give `kind` only if the format implies it. The population is `request.folder.name` unless the
  file names one. Use `repeats.once_for_all_causes` on exposures that stand beside causes.
- A companion, such as a list of country names, is found with `request.companions()`. Recognise it
  too, and yield nothing for it, so that it is not reported as passed over.
- Raise `InputError` for a bad file. Raise `NotCountsError` for a sound one that is not counts, such
  as a life table: it is an error if the user named it, and otherwise is passed over with a warning.
  Raise `UnfamiliarError` for one that turns out to be in another layout, to pass it on.
"""

from dataclasses import replace
from functools import partial

from decrement.files.sources import Source
from decrement.readers.cells import Cells
from decrement.readers.interface import Reader, Request
from decrement.readers.publishers import eurostat, ons, wonder
from decrement.readers.publishers.hmd import causes as hmd_causes
from decrement.readers.publishers.hmd import periods as hmd_periods
from decrement.readers.publishers.hmd import weekly as hmd_weekly
from decrement.readers.publishers.recognition import UnfamiliarError
from decrement.readers.publishers.who import reader as who
from decrement.readers.tables import reader as any_table
from decrement.readers.tables.account import note_publishers_file
from decrement.vocabulary.problems import InputError

READERS: tuple[Reader, ...] = (
    eurostat.READER,
    wonder.READER,
    ons.MORTALITY_FILES,
    ons.DEPRIVATION,
    who.READER,
    hmd_periods.READER,
    hmd_causes.READER,
    hmd_weekly.READER,
    any_table.READER,
)
_TERMS = {who.READER: who.TERMS, wonder.READER: wonder.TERMS}
# The keys of a file's entry that publishers' readers obey. Any other describes a layout.
_PUBLISHERS_KEYS = {
    "path",
    "icd_revision",
    "kind",
    "sheet",
    "columns",
    "where",
    "encoding",
    "between",
}


def read_source(source: Source, request: Request) -> list[Cells]:
    source = replace(source, encoding=request.settings.encoding, labels=request.settings.words)
    reader = next(reader for reader in READERS if reader.recognises(source))
    if request.settings.model_dump(exclude_defaults=True).keys() <= _PUBLISHERS_KEYS:
        found = _read_or_pass_on(reader, source, request)
    else:
        found = list(any_table.READER.read(source, request))
    if reader is not any_table.READER:
        note_publishers_file(source.name, request, (cells.measure for cells in found))
    if terms := _TERMS.get(reader):
        with_terms = partial(replace, terms=terms)
        return [cells.having(origin=cells["origin"].map(with_terms)) for cells in found]
    return found


def _read_or_pass_on(reader: Reader, source: Source, request: Request) -> list[Cells]:
    """A publisher's faulty file stays an error. One in another layout is read as any table is."""
    warnings = len(request.warnings)
    try:
        return list(reader.read(source, request))
    except UnfamiliarError as unfamiliar:
        del request.warnings[warnings:]
        try:
            return list(any_table.READER.read(source, request))
        except InputError as error:
            raise InputError(*unfamiliar.problems, *error.problems) from None
