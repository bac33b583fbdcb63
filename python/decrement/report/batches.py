"""Run a chart's query once for many views, which takes a fifth of the time of once for each.

Each view gets the rows that a reader would by pasting its SQL, and a test holds that. So a query
ends in `order by all`, and has no `not in`, for which DuckDB 1.5 gives a lateral join wrong rows.
"""

import re
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

import duckdb

from decrement.project.published import sql_text
from decrement.report.charts import CHARTS, Columns, Row, View, read_sql

_CHOSEN = re.compile(r"chosen\.(\w+)")
_ROWS_AT_ONCE = 2048


class Batch:
    """The views of some populations. A query runs when the first of them needs it."""

    def __init__(self, cursor: Callable[[], duckdb.DuckDBPyConnection]) -> None:
        self._cursor = cursor
        self._views: list[View] = []
        self._results: dict[str, dict[tuple[Any, ...], Columns]] = {}

    def view(self, chart: str, choice: Row) -> View:
        """Make them all before any is read."""
        self._views.append(View(self._result, chart, choice))
        return self._views[-1]

    def run_all(self, threads: Executor) -> None:
        """Run every view's queries now, side by side."""
        queries = sorted({query for view in self._views for query in CHARTS[view.chart].queries})
        self._results = dict(zip(queries, threads.map(self._run, queries), strict=True))

    def _result(self, query: str, choice: Row) -> Columns:
        if query not in self._results:
            self._results[query] = self._run(query)
        return self._results[query][_arguments(query, choice)]

    def _run(self, query: str) -> dict[tuple[Any, ...], Columns]:
        own = (view for view in self._views if query in CHARTS[view.chart].queries)
        cases = list(dict.fromkeys(_arguments(query, view.choice) for view in own))
        values = ", ".join(
            f"({', '.join(map(_literal, (number, *case)))})" for number, case in enumerate(cases)
        )
        # Under their own names, they could be taken for the query's columns.
        parameters = ", ".join(f"chosen_{name}" for name in _parameters(query))
        sql = _CHOSEN.sub(r"chosen_\1", read_sql("queries", query))
        with self._cursor() as cursor:
            cursor.execute(
                f"select case_number, found.* from (values {values}) as cases (case_number, "
                f"{parameters}), lateral ({sql}) as found order by all"
            )
            names = [column[0] for column in cursor.description[1:]]
            results = dict.fromkeys(cases, dict.fromkeys(names, tuple[Any, ...]()))
            found = chain.from_iterable(iter(lambda: cursor.fetchmany(_ROWS_AT_ONCE), []))
            for number, rows in groupby(found, itemgetter(0)):
                _, *columns = zip(*rows, strict=True)
                results[cases[number]] = dict(zip(names, columns, strict=True))
        return results


@cache
def _parameters(query: str) -> list[str]:
    return sorted(set(_CHOSEN.findall(read_sql("queries", query))))


def _arguments(query: str, choice: Row) -> tuple[Any, ...]:
    return tuple(choice[name] for name in _parameters(query))


def _literal(value: object) -> str:
    if value is None:
        return "null"
    return sql_text(value) if isinstance(value, str) else str(value)
