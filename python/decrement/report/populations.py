"""Gather what the report holds about each population."""

import base64
import json
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from math import ceil

import duckdb

from decrement.datasets.analysis_plans import SKIPPED_DEFAULT
from decrement.project.cores import usable_cores
from decrement.report.batches import Batch
from decrement.report.causes import cause_colours
from decrement.report.charts import (
    CHOICES,
    Row,
    View,
    by_population,
    fetch_rows,
    list_choices,
    read_sql,
)
from decrement.report.doubts import Doubts
from decrement.report.evidence import Evidence
from decrement.report.findings import findings

# Beyond this, the file would be too large to send. The rest keep their findings and warnings.
MOST_CHARTED = 200
# Most of the time is DuckDB's, in which other threads may run.
_MOST_THREADS = 4
# A batch holds the rows of all its populations' charts.
_MOST_IN_A_BATCH = 25
_PLACE = """select format('"{}"."{}"', current_database(), current_schema())"""
_CAUSE_COLUMNS = ("cause", "reverted")
_CAUSES = "from causes order by population, scheme_position, round(deaths) desc, cause"


@dataclass(frozen=True)
class Entry:
    about: Row
    findings: dict[str, str]
    problems: list[Row]
    # The data of its charts, which the page unpacks only when the population is chosen.
    packed: str | None

    def warnings(self, *, of_models: bool) -> list[Row]:
        """A default analysis that is skipped puts no doubt on the data."""
        return [
            row
            for row in self.problems
            if row["severity"] == "warning"
            and of_models == bool(row["analysis"] or row["message"].startswith(SKIPPED_DEFAULT))
        ]


def gather(connection: duckdb.DuckDBPyConnection) -> Iterator[Entry]:
    populations = fetch_rows(connection, read_sql("choices", "populations"))
    largest = sorted(populations, key=lambda about: -(about["deaths"] or 0))[:MOST_CHARTED]
    charted = {about["population"] for about in largest}
    problems = by_population(fetch_rows(connection, "from data_quality order by all"))
    all_causes = fetch_rows(connection, _CAUSES)
    colours, causes = cause_colours(all_causes), by_population(all_causes)
    analyses = by_population(fetch_rows(connection, "from analyses"))
    ((place,),) = connection.sql(_PLACE).fetchall()

    def own_cursor() -> duckdb.DuckDBPyConnection:
        return connection.cursor().execute(f"use {place}")

    def listed(name: str) -> list[Row]:
        with own_cursor() as cursor:
            return fetch_rows(cursor, read_sql("choices", name))

    def entries(some: list[Row]) -> list[Entry]:
        with own_cursor() as cursor:
            batch = Batch(cursor)
            views = [_views(batch, about, choices) for about in some]
            return list(map(entry, some, views))

    def entry(about: Row, views: dict[str, list[View]]) -> Entry:
        name = about["population"]
        evidence = _evidence(views, about, problems[name], analyses[name], causes[name])
        packed = _pack(evidence, causes[name], colours) if name in charted else None
        return Entry(about, findings(evidence), problems[name], packed)

    count = min(usable_cores(), _MOST_THREADS)
    size = min(ceil(len(populations) / count), _MOST_IN_A_BATCH)
    batches = [populations[start : start + size] for start in range(0, len(populations), size)]
    with ThreadPoolExecutor(count) as threads:
        choices = list_choices(dict(zip(CHOICES, threads.map(listed, CHOICES), strict=True)))
        yield from chain.from_iterable(threads.map(entries, batches))


def general_warnings(connection: duckdb.DuckDBPyConnection) -> list[Row]:
    """Those about a whole dataset of several populations, or about one that was left out."""
    return fetch_rows(
        connection,
        "from data_quality anti join populations using (population) where severity = 'warning' "
        "order by number, population",
    )


def _views(
    batch: Batch, about: Row, choices: dict[str, dict[str, list[Row]]]
) -> dict[str, list[View]]:
    return {
        chart: [
            batch.view(chart, choice)
            for choice in listed[about["population"]]
            # With one sex in the data, the rows for `all` only repeat it.
            if len(about["sexes"]) > 1 or choice["sex"] in about["sexes"]
        ]
        for chart, listed in choices.items()
    }


def _evidence(
    views: dict[str, list[View]],
    about: Row,
    problems: list[Row],
    analyses: list[Row],
    causes: list[Row],
) -> Evidence:
    return Evidence(
        views,
        about["sexes"],
        about["coding_changes"] or [],
        about["strata"] or [],
        has_one_band=about["bands"] == 1,
        lacks_deaths=any(row["problem"] == "not_all_deaths" for row in problems),
        deaths_a_year=(about["deaths"] or 0) / about["years"],
        labels={(row["scheme"], row["cause"]): row["label"] for row in causes},
        doubts=Doubts(
            [row for row in problems if row["severity"] == "warning"],
            _years(about),
            {row["analysis"]: _years(row) for row in analyses},
        ),
    )


def _years(row: Row) -> range:
    return range(row["first_year"], row["last_year"] + 1)


def _pack(evidence: Evidence, causes: list[Row], colours: dict[str, str]) -> str:
    drawn = _causes_drawn(evidence)
    content = {
        "coding_changes": evidence.coding_changes,
        "strata": evidence.strata,
        "has_one_band": evidence.has_one_band,
        "lacks_deaths": evidence.lacks_deaths,
        "residual_causes": sorted({row["cause"] for row in causes if row["is_residual"]}),
        "is_sparse": evidence.is_sparse,
        "suspect_years": sorted(evidence.doubts.in_years()),
        "suspect_cause_years": sorted(evidence.doubts.in_years(by_cause=True)),
        "doubtful_breaks": [
            view.choice for view in evidence.views["breakpoint"] if evidence.doubts_break(view)
        ],
        "causes": [
            [row["scheme"], row["cause"], row["label"], colours[row["cause"]]]
            for row in causes
            if row["cause"] in drawn
        ],
        "views": {
            chart: [
                {
                    "choice": view.choice,
                    "tables": view.tables,
                    "doubt": evidence.doubts.about(view),
                    "cautions": evidence.doubts.beside(view),
                }
                for view in own
                if view.has_rows
            ]
            for chart, own in evidence.views.items()
        },
    }
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def _causes_drawn(evidence: Evidence) -> set[str]:
    drawn: set[str] = set()
    for views in evidence.views.values():
        for table in (table for view in views for table in view.tables.values()):
            drawn.update(*(table.get(column, ()) for column in _CAUSE_COLUMNS))
            drawn.update(name.partition("_")[2] for name in set(table.get("scenario", ())))
    return drawn
