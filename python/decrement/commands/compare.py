"""`decrement compare`: what differs between two warehouses."""

import json
import sys
from pathlib import Path

import duckdb
import pyarrow as pa

from decrement.commands.comparing.movement import movements
from decrement.commands.comparing.pair import Pair, attach_pair
from decrement.commands.comparing.rows import compare_rows
from decrement.commands.spreadsheets import replacing, write_csv, write_xlsx

# The parts that are printed. `rows` is only written.
_TITLES = {
    "files": "Files",
    "settings": "Settings",
    "headlines": "Headline figures, in the last year and in the year that moved most",
    "movement": "Why each liability moved",
    "tables": "Rows, by each table's key",
}
_MOST_SHOWN = 60


def run(old: Path, new: Path, as_json: bool, output: Path | None) -> int:
    with duckdb.connect() as connection:
        try:
            parts = differences(attach_pair(connection, old, new))
        except (FileNotFoundError, ValueError) as error:
            print(error, file=sys.stderr)
            return 1
        if output:
            _save(connection, parts, output)
        if as_json:
            print(_as_json(parts))
        elif any(parts.values()):
            _show(connection, parts)
        else:
            print("The two warehouses are the same.")
    return 0


def differences(pair: Pair) -> dict[str, pa.Table]:
    parts = {name: pair.query(name) for name in ("files", "settings", "headlines")}
    parts["movement"] = movements(pair)
    parts["tables"], parts["rows"] = compare_rows(pair)
    return parts


def _as_json(parts: dict[str, pa.Table]) -> str:
    lists = {name: rows.to_pylist() for name, rows in parts.items()}
    return json.dumps({"same": not any(lists.values()), **lists}, indent=2)


def _show(connection: duckdb.DuckDBPyConnection, parts: dict[str, pa.Table]) -> None:
    for name, title in _TITLES.items():
        if rows := parts[name]:
            print(title)
            rounded = [
                f'round("{field.name}", 4) as "{field.name}"'
                if pa.types.is_floating(field.type)
                else f'"{field.name}"'
                for field in rows.schema
            ]
            connection.from_arrow(rows).select(", ".join(rounded)).show(
                max_rows=_MOST_SHOWN, max_width=100_000, max_col_width=60, null_value=""
            )
    print("--output FILE lists all of these, and the keys of rows that differ.")


def _save(connection: duckdb.DuckDBPyConnection, parts: dict[str, pa.Table], output: Path) -> None:
    with replacing(output) as partial:
        if output.suffix.lower() == ".json":
            partial.write_text(_as_json(parts), encoding="utf-8")
        elif output.suffix.lower() == ".xlsx":
            with partial.open("wb") as workbook:
                write_xlsx({name: connection.from_arrow(parts[name]) for name in parts}, workbook)
        else:
            for name, rows in parts.items():
                connection.register(f"part_{name}", rows)
            together = [f"select '{name}' as part, * from part_{name}" for name in parts]
            with partial.open("w", newline="", encoding="utf-8") as text:
                write_csv(connection.sql(" union all by name ".join(together)), text)
