"""Each population's part of the report: its findings, its problems and the data of its charts."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass

import duckdb

from decrement.project.cores import usable_threads
from decrement.report.batches import Batch
from decrement.report.causes import cause_colours
from decrement.report.chart_data import pack_charts
from decrement.report.charts import (
    CHOICES,
    Row,
    View,
    by_population,
    fetch_rows,
    list_choices,
    read_sql,
)
from decrement.report.evidence import Evidence
from decrement.report.findings import findings
from decrement.report.problems import Problems, in_plain_words

# Beyond this, the file would be too large to send. The rest keep their findings and warnings.
MOST_CHARTED = 200
# A batch holds the rows of all its populations' charts in memory.
_MOST_IN_A_BATCH = 25
_CAUSES = "from causes order by population, scheme_position, round(deaths) desc, cause"


@dataclass(frozen=True)
class Entry:
    about: Row  # its row of choices/populations.sql
    findings: dict[str, str]
    problems: list[Row]
    packed: str | None  # the data of its charts

    def warnings(self, *, of_models: bool) -> list[Row]:
        return [
            row
            for row in self.problems
            if row["severity"] == "warning" and of_models == bool(row["analysis"])
        ]


class _Catalogue:
    """The small tables, read once for all populations and then looked up by their names."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, threads: Executor) -> None:
        self._connection = connection
        ((self._schema,),) = connection.sql(
            """select format('"{}"."{}"', current_database(), current_schema())"""
        ).fetchall()
        self.populations = self._fetch(read_sql("choices", "populations"))
        largest = sorted(self.populations, key=lambda about: -(about["deaths"] or 0))
        self.charted = {about["population"] for about in largest[:MOST_CHARTED]}
        self.problems = by_population(self._fetch(read_sql("choices", "problems")))
        self.doubted_years = by_population(self._fetch(read_sql("choices", "doubted_years")))
        series = self._fetch("from doubted_series where stratum = 'all' order by year, problem")
        self.doubted_series = by_population(series)
        self.schemes = by_population(self._fetch("from schemes order by scheme_position"))
        causes = self._fetch(_CAUSES)
        self.causes, self.colours = by_population(causes), cause_colours(causes)
        choices = threads.map(self._fetch, [read_sql("choices", name) for name in CHOICES])
        self.choices = list_choices(dict(zip(CHOICES, choices, strict=True)))

    def cursor(self) -> duckdb.DuckDBPyConnection:
        """Each thread needs its own, and a new one does not know which schema is in use."""
        return self._connection.cursor().execute(f"use {self._schema}")

    def _fetch(self, sql: str) -> list[Row]:
        with self.cursor() as cursor:
            cursor.execute(f"create temporary view schemes as {read_sql('choices', 'schemes')}")
            return fetch_rows(cursor, sql)


def read_entries(connection: duckdb.DuckDBPyConnection) -> Iterator[Entry]:
    """Most of the time is DuckDB's, so the queries of a batch of populations run side by side."""
    with ThreadPoolExecutor(usable_threads()) as threads:
        catalogue = _Catalogue(connection, threads)
        for start in range(0, len(catalogue.populations), _MOST_IN_A_BATCH):
            batch = catalogue.populations[start : start + _MOST_IN_A_BATCH]
            yield from _read_batch(catalogue, batch, threads)


def general_warnings(connection: duckdb.DuckDBPyConnection) -> list[Row]:
    """Those about a dataset that was left out, or about none."""
    return fetch_rows(
        connection,
        "from data_quality anti join populations using (dataset) where severity = 'warning' "
        "order by number, population",
    )


def _read_batch(catalogue: _Catalogue, populations: list[Row], threads: Executor) -> list[Entry]:
    batch = Batch(catalogue.cursor)
    # Every view is made before any is read, so that each query runs once for them all.
    views = [_views(catalogue, about, batch) for about in populations]
    # Findings alone need only some of the queries.
    if any(about["population"] in catalogue.charted for about in populations):
        batch.run_all(threads)
    return [_entry(catalogue, *own) for own in zip(populations, views, strict=True)]


def _views(catalogue: _Catalogue, about: Row, batch: Batch) -> dict[str, list[View]]:
    return {
        chart: [
            batch.view(chart, choice)
            for choice in choices[about["population"]]
            # With one sex in the data, the rows for `all` only repeat it.
            if len(about["sexes"]) > 1 or choice["sex"] in about["sexes"]
        ]
        for chart, choices in catalogue.choices.items()
    }


def _entry(catalogue: _Catalogue, about: Row, views: dict[str, list[View]]) -> Entry:
    name = about["population"]
    problems, causes = catalogue.problems[name], catalogue.causes[name]
    problems = in_plain_words(problems, causes)
    evidence = Evidence(
        views,
        about["sexes"],
        about["coding_changes"] or [],
        about["strata"] or [],
        about["strata_labels"] or [],
        {(row["scheme"], row["cause"]) for row in causes if row["is_residual"]},
        has_one_band=about["bands"] == 1,
        lacks_deaths=any(row["problem"] == "not_all_deaths" for row in problems),
        has_ranked_grouping=about["has_ranked_grouping"],
        years=about["years"],
        deaths_a_year=(about["deaths"] or 0) / about["years"],
        labels={(row["scheme"], row["cause"]): row["label"] for row in causes},
        covid_schemes=[row["scheme"] for row in catalogue.schemes[name] if row["names_covid"]],
        problems=Problems(
            [row for row in problems if row["severity"] == "warning"],
            catalogue.doubted_years[name],
            catalogue.doubted_series[name],
        ),
    )
    packed = pack_charts(evidence, causes, catalogue.colours) if name in catalogue.charted else None
    return Entry(about, findings(evidence), problems, packed)
