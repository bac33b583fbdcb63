"""Any table of counts or of deaths: the user's own, or a statistical office's.

`shapes` cuts a grid into tables. For each, `layouts` finds the keys and the columns of counts, and
`observations` stacks them. `measures`, `periods`, `other_dimensions` and `subtotals` then settle
what the rows mean, and `keys` parses them. Last, `table_choice` chooses among a file's tables.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from decrement.files.any_format import read_grids, read_tables
from decrement.files.columns import Column, has_repeats, zip_columns
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers import status_flags
from decrement.readers.cells import Cells, Measure, Origin
from decrement.readers.file_entry import is_stratum_role
from decrement.readers.interface import NotCountsError, Reader, Request
from decrement.readers.parsing import headings
from decrement.readers.parsing.age_columns import (
    CLEARLY_BOUNDS,
    check_group_numbers,
    open_last_age,
    read_ages,
)
from decrement.readers.parsing.joined_headings import (
    open_keys_beside,
    score_headings,
    split_heading,
)
from decrement.readers.records import one_row_a_death
from decrement.readers.records.dates import report_other_dates
from decrement.readers.repeats import once_for_all_causes
from decrement.readers.shapes.blocks import find_tables
from decrement.readers.shapes.sections import label_sections
from decrement.readers.tables import measures, periods, subtotals, titles, where
from decrement.readers.tables.account import open_account
from decrement.readers.tables.birth_years import report_ages_by_birth_year
from decrement.readers.tables.cause_trees import settle_causes, with_codes_and_names
from decrement.readers.tables.double_counts import report_double_counts
from decrement.readers.tables.keys import Keys, parse_keys
from decrement.readers.tables.layouts import Layout, find_layout
from decrement.readers.tables.notes_and_totals import choose_rows
from decrement.readers.tables.observations import Observations, stack
from decrement.readers.tables.other_dimensions import refuse_total_among_parts, settle_splits
from decrement.readers.tables.record_files import count_if_many
from decrement.readers.tables.reference_day import exposure_kind, with_both_ends
from decrement.readers.tables.roles import (
    is_numbered,
    named_columns,
    with_ages_from_digits,
    with_numbered_columns,
    without_leading_words,
    without_sdmx_codes,
)
from decrement.readers.tables.table_choice import Attempt, choose_tables
from decrement.readers.tables.unread_numbers import has_numbers, report_unread_numbers
from decrement.vocabulary import ages
from decrement.vocabulary.labels import fold, is_unknown, listed, quoted
from decrement.vocabulary.problems import InputError, choices

_TOO_MANY_ONES = 20
# The role of a column that tells apart the areas to which `labels` gives one name.
_MERGED = "merged area"


def _tables(source: Source, request: Request) -> Iterator[Table]:
    settings = request.settings
    named = named_columns(settings)
    score = partial(score_headings, named=named)
    if source.format == "parquet":
        count = partial(count_if_many, settings=settings, warnings=request.warnings)
        yield from read_tables(source, score, request.warnings, settings.sheet, count)
        return
    grids = list(read_grids(source, score, request.warnings, settings.sheet, settings.delimiter))
    if settings.heading_row:
        grids = [grid for grid in grids if max(settings.heading_row) in grid.line] or grids
    while grids:
        grid = grids.pop(0)
        for table in find_tables(grid, named, settings.heading_row):
            given = set(headings.find_roles(table.headings, named))
            open_keys = open_keys_beside(given)
            labels = (
                text for column in table.stacked or [tuple(table.headings)] for text in column
            )
            given |= {key for text in labels for key, _ in split_heading(text, open_keys).keys}
            yield label_sections(table, given)


def _read(source: Source, request: Request) -> list[Cells]:
    attempts = []
    # Once the tables are cut from them, the grids need no memory.
    tables = list(_tables(source, request))[::-1]
    while tables:
        found = tables.pop()
        table = without_sdmx_codes(with_numbered_columns(found, request.settings))
        table = with_ages_from_digits(without_leading_words(table), request.settings)
        attempt = Attempt(replace(table, columns=[]), open_account(table, request))
        own = replace(request, warnings=attempt.warnings)
        if any((said.name, said.file) == ("encoding", source.name) for said in request.warnings):
            attempt.account.settings["encoding"] = source.code_page
        try:
            layout = find_layout(table, own, attempt.account)
            attempt.area = titles.area_of(table, layout.unused(table))
            attempt.is_ageless = layout.is_ageless
            if where.is_wanted(layout.implied, own):
                attempt.cells = list(read_table(table, layout, own))
                report_unread_numbers(table, layout, own)
        except InputError as error:
            attempt.error, attempt.has_numbers = error, has_numbers(table)
        attempts.append(attempt)
    return choose_tables(attempts, source.name, request.warnings)


READER = Reader(recognises=lambda _: True, read=_read)


def read_table(table: Table, layout: Layout, request: Request) -> Iterator[Cells]:
    held = [measure for measure in layout.counts if measure]
    if None not in layout.counts and not set(held) & set(request.measures):
        _refuse_if_swapped(table, held[0], request)
        return
    if merged := where.merged_areas(table, layout.roles, request):
        layout = replace(layout, roles={**layout.roles, _MERGED: len(table.columns)})
        table = table.with_columns({_MERGED: merged}, len(table.columns))
    table = choose_rows(where.relabel(table, layout.roles, request), layout, request)
    in_columns = [
        n for n in request.settings.where if where.locate(table, layout.roles, n) is not None
    ]
    if not layout.across:
        in_columns = [name for name in request.settings.where if fold(name) not in layout.implied]
    table = table.take(where.wanted_rows(table, layout.roles, in_columns, request))
    if not len(table):
        refuse = NotCountsError if table.sheet else InputError
        raise refuse(table.error("There are no rows of counts below the headings.", "Add them."))
    if _is_one_row_a_death(table, layout):
        layout.account.measures["deaths"] = {}
        yield _read_records(table, layout, request)
        return
    one_row_a_death.refuse_grouped_repeats(table)
    has_rates = any(map(headings.is_rate, table.headings))
    found = []
    for headed, positions in layout.counts.items():
        if headed and headed not in request.measures:
            continue
        seen = _narrow(
            stack(table, layout, positions, named_columns(request.settings)),
            layout,
            in_columns,
            request,
        )
        if _is_one_row_a_life(table, layout):
            seen = replace(seen, added=(*seen.added, seen.roles["identifier"]))
        # A title's rates may be in other columns, unless ours are fractions under no name.
        if (not has_rates or (not headed and measures.are_fractions(seen.table))) and not any(
            headings.is_unit(name) for name in seen.table.headings
        ):
            measures.refuse_rates_by_title(seen.table, is_unnamed=not headed)
        for said, rows in measures.split_by_measure(seen, headed, request):
            found.append(said)
            if said is None or said in request.measures:
                counted = _with_counts(subtotals.without_statistics(rows), said, layout, request)
                measure = said or measures.measure_by_ages(counted, request)
                yield _read_counts(counted, measure, layout, request)
    if found[0] and not set(found) & {None, *request.measures}:
        _refuse_if_swapped(table, found[0], request)


def _with_counts(
    seen: Observations, measure: Measure | None, layout: Layout, request: Request
) -> Observations:
    """If the counts have faults, those of the keys are reported with them."""
    try:
        return measures.parse_counts(seen, request)
    except InputError as error:
        problems = list(error.problems)
    rows = len(seen.table)
    count = seen.table.columns[-1].amounts(lambda text: int(text[:15]) if text.isdecimal() else 0)
    stand_in = replace(seen, count=count, bounds=Column.constant(None, rows))
    try:
        _read_counts(stand_in, measure or "deaths", layout, replace(request, warnings=[]))
    except InputError as error:
        problems += error.problems
    raise InputError(*problems)


def _refuse_if_swapped(table: Table, held: Measure, request: Request) -> None:
    if request.is_listed and (not table.sheet or request.settings.sheet):
        message = f"The table holds {held}, not {request.measures[0]}."
        remedy = "Check that the deaths and exposures are not swapped in dataset.yml."
        raise InputError(table.error(message, remedy))


def _narrow(seen: Observations, layout: Layout, done: list[str], request: Request) -> Observations:
    """Apply `labels` and `where` to what the headings gave, and note the columns to add up."""
    table, settings = seen.table, request.settings
    end = len(table.columns) - 1
    roles = seen.roles | dict.fromkeys(("value", "deaths", "exposure"), end)
    for name in settings.labels:
        if where.locate(table, roles, name) is None:
            message = f"`labels` has {quoted(name)}, which is not a column of the table."
            known = dict.fromkeys([*seen.roles, *filter(None, table.headings[:-1]), "value"])
            raise InputError(table.error(message, choices(name, known)))
    first_added = end - len(layout.across) - len(layout.implied)
    is_done = list(range(first_added)) + [
        seen.roles[k] for k in layout.across if k in headings.READ
    ]
    table = where.relabel(table, roles, request, skip=is_done)
    later = [name for name in settings.where if name not in done]
    seen = replace(seen, table=table).take(where.wanted_rows(table, seen.roles, later, request))
    chosen = (where.locate(table, seen.roles, name) for name in settings.where)
    return replace(seen, added=tuple(at for at in chosen if at is not None and at in seen.unused))


def _is_one_row_a_death(table: Table, layout: Layout) -> bool:
    """So is a table whose deaths are all 1, if it has too many rows for that to be chance."""
    if not layout.count_columns:
        return True
    if list(layout.counts) not in (["deaths"], [None]) or layout.across:
        return False
    if not set(table.columns[layout.count_columns[0]].values) <= {"1", "1.0"}:
        return False
    if (
        None in layout.counts
        and "code" not in layout.roles
        and headings.measure_in(titles.file_name(table)) != "deaths"
    ):
        return False
    keys = [table.columns[at] for role, at in layout.roles.items() if role != "identifier"]
    if table.repeats is not None or "identifier" in layout.roles:
        return True
    return len(table) >= _TOO_MANY_ONES and has_repeats(keys)


def _is_one_row_a_life(table: Table, layout: Layout) -> bool:
    """In a study of experience each life has an identifier, and 1 or 0 under deaths."""
    if "identifier" not in layout.roles or layout.across or "deaths" not in layout.counts:
        return False
    return set(table.columns[layout.counts["deaths"][0]].values) <= {"0", "1", "0.0", "1.0"}


def _read_records(table: Table, layout: Layout, request: Request) -> Cells:
    texts = {role: table.columns[at] for role, at in layout.roles.items()}
    texts |= {key: Column.constant(text, len(table)) for key, text in layout.implied.items()}
    texts = one_row_a_death.with_years_and_ages(table, texts, request.warnings)
    if "year" not in named_columns(request.settings):
        report_other_dates(table, layout.roles, request.warnings)
    one_row_a_death.refuse_the_living(table, layout.unused(table), request.settings.where)
    if "identifier" in layout.roles:
        one_row_a_death.check_identifiers(table, layout.roles["identifier"], request.warnings)
        one_row_a_death.refuse_several_causes(table, layout.roles)
    one_row_a_death.refuse_other_age_units(table, layout.unused(table))
    texts["age"] = texts["age"].map(one_row_a_death.completed_years)
    count = np.ones(len(table)) if table.repeats is None else table.repeats.astype(np.float64)
    # A few records may all fall on multiples of five by chance.
    has_bands = len(texts["age"].values) >= CLEARLY_BOUNDS
    keys = parse_keys(table, layout.roles, texts, request, has_bands)
    file, line = table.places()
    origin = file.map(partial(Origin, overlaps="separate", split_by=("record",)))
    return one_row_a_death.add_up(Cells.of("deaths", count, line, origin=origin, **keys), texts)


def _read_counts(seen: Observations, measure: Measure, layout: Layout, request: Request) -> Cells:
    chosen = tuple(sorted(fold(seen.table.headings[at]) for at in seen.added))
    refuse_total_among_parts(seen)
    seen, kept = periods.by_year(seen, measure, request)
    kind = exposure_kind(seen, kept, request) if measure == "exposure" else None
    if "code" in seen.roles:
        seen = with_codes_and_names(seen)
    seen = subtotals.mark_coded_totals(settle_splits(seen, request))
    if "code" in seen.roles:
        seen = subtotals.without_named_parts(settle_causes(seen, request))
    if layout.is_ageless:
        message = "There is no column for age, so the counts are read as those of all ages."
        remedy = "If they are of one band, set `age` in the file's entry in dataset.yml."
        request.warnings.append(seen.table.warning(message, remedy))
    table = seen.table
    if measure == "deaths" and "code" not in seen.roles and (title := titles.of_one_cause(table)):
        message = f"The title, {quoted(title)}, names a cause, but the deaths are read as of all."
        remedy = "Set `code` in the file's entry in dataset.yml: the cause, or else `all`."
        request.warnings.append(table.warning(message, remedy))
    if unread := [
        quoted(table.headings[at]) for at in seen.unused if not is_numbered(table.headings[at])
    ]:
        seen.account.left_out.append(f"the column{'s' * (len(unread) > 1)} {listed(unread)}")
    if "age" in layout.across:
        # A fault in a heading is reported on its line.
        top = replace(table, line=np.full(len(layout.across["age"]), table.heading_line or 1))
        read_ages(top, Column.of(text for text in layout.across["age"]), [])
    texts = {role: table.columns[at] for role, at in seen.roles.items()}
    texts = one_row_a_death.with_years_and_ages(table, texts, request.warnings)
    keys = parse_keys(table, seen.roles, texts, request, has_bands=True)
    if "age" in seen.roles and "age" not in named_columns(request.settings):
        deaths = seen.count if measure == "deaths" else None
        check_group_numbers(table, seen.roles["age"], deaths, request.warnings)
    keys["age"] = open_last_age(table, keys["age"], seen.count, request.warnings)
    parts = [table.columns[at] for at in seen.added]
    parts += [texts[_MERGED]] if _MERGED in texts else []
    if measure == "deaths":
        parts += _finer_than_keys(texts, keys)
    file, line = table.places()
    cells = Cells.of(
        measure,
        seen.count,
        line,
        origin=file.map(partial(Origin, split_by=chosen, rounded_to=measures.rounding_of(seen))),
        period=seen.period,
        bounds=seen.bounds,
        part=zip_columns(*parts).map(lambda part: part if any(part) else None) if parts else None,
        **keys,
    )
    report_ages_by_birth_year(cells, table, request.warnings)
    if flags := status_flags.letters_in(table, seen.unused):
        # A population is always an estimate.
        flags = flags.map(
            lambda letters: letters.replace("e", "" if measure == "exposure" else "e")
        )
        status_flags.report(cells, flags, "The file", request.warnings)
    if measure == "exposure":
        return with_both_ends(once_for_all_causes(cells.having(kind=kind)))
    report_double_counts(cells, request.warnings)
    return subtotals.without_nested_causes(cells, request, seen.account)


def _finer_than_keys(texts: Keys, keys: Keys) -> Iterator[Column[str]]:
    """What tells apart different deaths that get the same age, year, or unknown value."""
    yield texts["age"].map(lambda text: fold(text) if ages.is_part_of_infancy(text) else "")
    if "date" in texts:
        yield texts["date"]
    for key in filter(is_stratum_role, texts):
        if any(map(is_unknown, texts[key].values)):
            yield texts[key].map(lambda text: fold(text) if is_unknown(text) else "")
    for key in ("age", "sex"):
        if key in keys and None in keys[key].values:
            yield texts[key].map(fold).put(~keys[key].equals(None), "")
