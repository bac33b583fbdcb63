"""The data of a population's charts, which the page unpacks only when it is chosen."""

import base64
import json
import zlib

from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.report.charts import Row
from decrement.report.evidence import Evidence
from decrement.report.findings import findings_by_sex
from decrement.report.omissions import omissions
from decrement.report.wording import scheme_name

_CAUSE_COLUMNS = ("cause", "reverted")


def pack_charts(evidence: Evidence, causes: list[Row], colours: dict[str, str]) -> str:
    drawn = _causes_drawn(evidence)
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
                    "tables": view.tables,
                    "undermined_by": evidence.problems.undermining(view),
                    "qualified_by": evidence.problems.qualifying(view),
                }
                for view in own
                if view.has_rows
            ]
            for chart, own in evidence.views.items()
        },
    }
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def _one_of_each_kind(warnings: list[Row]) -> list[Row]:
    kinds: dict[tuple[str, ...], Row] = {}
    for row in warnings:
        kept = {key: row[key] for key in ("analysis", "sex", "message")}
        kinds.setdefault((row["analysis"], row["sex"], row["problem"]), kept)
    return list(kinds.values())


def _causes_drawn(evidence: Evidence) -> set[str]:
    drawn: set[str] = set()
    for views in evidence.views.values():
        for table in (table for view in views for table in view.tables.values()):
            drawn.update(*(table.get(column, ()) for column in _CAUSE_COLUMNS))
            drawn.update(name.partition("_")[2] for name in set(table.get("scenario", ())))
    return drawn
