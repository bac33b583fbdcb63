"""The data of a population's charts, which the page unpacks only when it is chosen.

It is lines of JSON, deflated. The first describes the views, and gives the line of each of their
tables. So the page parses only the tables that it draws, and views can share one.
"""

import base64
import json
import zlib
from collections.abc import Iterable

from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.report.charts import Columns, Row
from decrement.report.evidence import Evidence
from decrement.report.findings import findings_by_sex
from decrement.report.omissions import omissions
from decrement.report.wording import scheme_name

_CAUSE_COLUMNS = ("cause", "reverted")
# zlib's default takes three times as long, to save a tenth.
_COMPRESSION = 3


def pack_charts(evidence: Evidence, causes: list[Row], colours: dict[str, str]) -> str:
    tables = {
        id(table): table
        for views in evidence.views.values()
        for view in views
        if view.has_rows
        for table in view.tables.values()
    }
    lines = {key: line for line, key in enumerate(tables, 1)}
    drawn = _causes_drawn(tables.values())
    content = {
        "findings": findings_by_sex(evidence),
        "omissions": omissions(evidence),
        "warnings": _one_of_each_kind(evidence.problems.warnings),
        "pandemic_years": list(PANDEMIC_YEARS),
        "covid_schemes": evidence.covid_schemes,
        "schemes": sorted({(row["scheme"], scheme_name(row["scheme"])) for row in causes}),
        "coding_changes": evidence.coding_changes,
        "strata": evidence.strata,
        "has_one_band": evidence.has_one_band,
        "lacks_deaths": evidence.lacks_deaths,
        "residual_causes": sorted({row["cause"] for row in causes if row["is_residual"]}),
        "is_sparse": evidence.is_sparse,
        "suspect_years": sorted(evidence.problems.in_years()),
        "suspect_cause_years": sorted(evidence.problems.in_years(by_cause=True)),
        "doubtful_breaks": [
            view.choice
            for view in evidence.views["breakpoint"]
            if evidence.is_break_by_chance(view)
        ],
        "causes": [
            [row["scheme"], row["cause"], row["label"], colours[row["cause"]]]
            for row in causes
            if row["cause"] in drawn
        ],
        "views": {
            chart: [
                {
                    "choice": view.choice | {"has_clear_change": evidence.has_clear_change(view)},
                    "lines": {query: lines[id(table)] for query, table in view.tables.items()},
                    "undermined_by": evidence.problems.undermining(view),
                    "qualified_by": evidence.problems.qualifying(view),
                }
                for view in own
                if view.has_rows
            ]
            for chart, own in evidence.views.items()
        },
    }
    return _deflated([content, *tables.values()])


def _deflated(lines: Iterable[object]) -> str:
    deflater = zlib.compressobj(_COMPRESSION)
    texts = (json.dumps(line, separators=(",", ":"), allow_nan=False) for line in lines)
    packed = b"".join(deflater.compress(f"{text}\n".encode()) for text in texts)
    return base64.b64encode(packed + deflater.flush()).decode()


def _one_of_each_kind(warnings: list[Row]) -> list[Row]:
    kinds: dict[tuple[str, ...], Row] = {}
    for row in warnings:
        kept = {key: row[key] for key in ("analysis", "sex", "message")}
        kinds.setdefault((row["analysis"], row["sex"], row["problem"]), kept)
    return list(kinds.values())


def _causes_drawn(tables: Iterable[Columns]) -> set[str]:
    drawn: set[str] = set()
    for table in tables:
        drawn.update(*(table.get(column, ()) for column in _CAUSE_COLUMNS))
        drawn.update(name.partition("_")[2] for name in set(table.get("scenario", ())))
    return drawn
