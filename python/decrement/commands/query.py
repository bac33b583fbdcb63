"""`decrement query`: run SQL on the published warehouse."""

import io
import sys
from pathlib import Path

import duckdb

from decrement.commands.spreadsheets import replacing, write_csv, write_xlsx
from decrement.project.published import open_warehouse

_MOST_ROWS_SHOWN = 100


def run(sql: str, warehouse: Path | None, output: Path | None) -> int:
    try:
        with open_warehouse(warehouse) as connection:
            rows = connection.sql(sql)
            if rows is None:
                raise ValueError("That SQL gives no rows. Give a query, such as `show tables`.")
            if output is None:
                # DuckDB would hide the middle columns to fit the terminal.
                rows.show(max_rows=_MOST_ROWS_SHOWN, max_width=100_000, max_col_width=1000)
            elif str(output) == "-":
                if isinstance(sys.stdout, io.TextIOWrapper):
                    # CSV has its own line ends, to which Windows would add a second CR.
                    sys.stdout.reconfigure(encoding="utf-8", newline="")
                write_csv(rows, sys.stdout)
            else:
                _save(rows, output)
    except (duckdb.Error, FileNotFoundError, ValueError) as error:
        print(str(error).removeprefix("Invalid Input Error: "), file=sys.stderr)
        return 1
    return 0


def _save(rows: duckdb.DuckDBPyRelation, output: Path) -> None:
    with replacing(output) as partial:
        if output.suffix.lower() == ".xlsx":
            with partial.open("wb") as workbook:
                count = write_xlsx({"query": rows}, workbook)
        else:
            with partial.open("w", newline="", encoding="utf-8") as text:
                count = write_csv(rows, text)
    print(f"Wrote {count:,} {'row' if count == 1 else 'rows'} to {output}")
