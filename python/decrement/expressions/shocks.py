"""Shocks to causes, as `what_if` and `annuity` both take them.

A warehouse stores any lambda in the arrow form that DuckDB 2.0 deprecates, so the SQL has none.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from decrement.expressions.warehouse import Warehouse
from decrement.vocabulary.problems import choices

Years = int | str | tuple[int, int]
Shocks = str | Mapping[str, Any] | Iterable[str | Mapping[str, Any]]

CHECKS = Path(__file__).with_name("shocks.sql").read_text(encoding="utf-8")
_FIELDS = {
    "cause": "varchar",
    "factor": "double",
    **dict.fromkeys(["ages", "years", "sex", "stratum"], "varchar"),
    **dict.fromkeys(["phase_in", "add", "fade_out"], "double"),
    "born": "varchar",
}
_quoted = '"{}"'.format
SHOCKS_TYPE = f"struct({', '.join(f'{_quoted(name)} {kind}' for name, kind in _FIELDS.items())})[]"


def listed_shocks(causes: Shocks) -> list[dict[str, str | None]]:
    """Any of Python's forms, as a list of shocks that have every field."""
    if isinstance(causes, Mapping) and not {"cause", "add"} & causes.keys():
        causes = [{"cause": cause, "factor": factor} for cause, factor in causes.items()]
    shocks = []
    for entry in [causes] if isinstance(causes, str | Mapping) else causes:
        shock = dict(entry) if isinstance(entry, Mapping) else {"cause": entry}
        for name in shock:
            if name not in _FIELDS:
                raise ValueError(f"A shock has no {name!r}. {choices(name, list(_FIELDS))}")
        shock |= {key: year_range(shock.get(key)) for key in ("years", "born")}
        shocks.append({key: None if shock.get(key) is None else str(shock[key]) for key in _FIELDS})
    return shocks


def year_range(years: Any) -> Any:
    return "-".join(map(str, years)) if isinstance(years, tuple) else years


def as_structs(argument: str) -> str:
    """SQL that does the same for a macro's argument: a name, a struct, or a list of either."""
    # A cast to a struct drops a field that it does not know, so a misspelt one is looked for first.
    fields = rf"""regexp_extract_all(typeof({argument}), '(?:STRUCT\(|, )"?(\w+)', 1)"""
    names = f"if(typeof({argument}) like '%[]', {argument}::varchar[], [{argument}::varchar])"
    return f"""
        case
            when not list_has_all({list(_FIELDS)}, {fields})
                then error('A shock can have only: {", ".join(_FIELDS)}.')
            when typeof({argument}) like 'STRUCT%[]' then {argument}::{SHOCKS_TYPE}
            when typeof({argument}) like 'STRUCT%' then [{argument}]::{SHOCKS_TYPE}
            when {argument} is not null
                then list_zip({names}{", []::varchar[]" * (len(_FIELDS) - 1)})::{SHOCKS_TYPE}
        end
    """


def checked_rows(warehouse: Warehouse, query: str, parameters: Any = None) -> pa.Table:
    """The rows of a query that checks its arguments. What it finds at fault is a ValueError."""
    try:
        return warehouse.backend.con.execute(query, parameters).to_arrow_table()
    except (duckdb.InvalidInputException, duckdb.ConversionException) as error:
        raise ValueError(str(error).split("Error: ", 1)[-1].split("\n\nLINE ")[0]) from None
