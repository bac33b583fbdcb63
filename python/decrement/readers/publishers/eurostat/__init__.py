"""Eurostat's deaths and populations, as TSV or SDMX-CSV."""

from collections.abc import Iterator

import numpy as np

from decrement.files.sources import Source
from decrement.readers import status_flags
from decrement.readers.cells import Cells, Origin
from decrement.readers.interface import Reader, Request
from decrement.readers.parsing.count_columns import read_count_columns
from decrement.readers.publishers.eurostat import causes, dimensions, measures
from decrement.readers.publishers.eurostat.layouts import is_own_json, read_observations, score
from decrement.readers.publishers.eurostat.series import choose_series
from decrement.readers.publishers.recognition import has_headings
from decrement.vocabulary import years


def _recognises(source: Source) -> bool:
    return causes.is_code_list(source) or is_own_json(source) or has_headings(score)(source)


def _read(source: Source, request: Request) -> Iterator[Cells]:
    if causes.is_code_list(source):
        return
    for whole in read_observations(source, request):
        measures.refuse_other_statistics(whole)
        dimensions.refuse_other_vocabulary(whole)
        table = dimensions.choose_rows(whole, request)
        column = dict(zip(table.headings, table.columns, strict=True))
        count = read_count_columns(table, [column["obs_value"]], request.warnings).count
        cells = Cells.of(
            "deaths",
            count,
            table.line,
            origin=Origin(table.file, overlaps="nested", totals_hold_unknowns=True),
            year=table.parse(column["time_period"], "year", dimensions.read_year, years.REMEDY),
            **dimensions.read_keys(table, request),
            **causes.read_causes(table, request),
        )
        status_flags.report(cells, column["obs_flag"], "Eurostat", request.warnings)
        # What is neither given nor confidential is as if it had no row, as in SDMX-CSV.
        cells = cells.take(
            ~np.isnan(count) | column["obs_flag"].where(status_flags.is_confidential)
        )
        if not len(cells):
            continue
        cells = measures.with_measure(dimensions.resolve_open_ages(cells), table, request)
        if cells.measure in request.measures:
            cells = choose_series(causes.without_crossings(cells, request), request.warnings)
            causes.report_gaps(cells, request.warnings)
        yield cells


READER = Reader(_recognises, _read)
