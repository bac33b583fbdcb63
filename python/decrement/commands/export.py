"""`decrement export`: write a population's valuation basis for another system."""

import io
import sys
from pathlib import Path
from typing import IO

import duckdb

from decrement.commands.basis_files.basis import Basis, read_basis
from decrement.commands.basis_files.workbook import write_workbook
from decrement.commands.basis_files.xtbml import write_base_table, write_xtbml
from decrement.commands.spreadsheets import replacing, write_csv
from decrement.project.published import open_warehouse


def run(
    population: str,
    output: Path,
    warehouse: Path | None = None,
    analysis: str | None = None,
    sex: str | None = None,
    stratum: str = "all",
    base_table: bool = False,
) -> int:
    to_xml = write_base_table if base_table else write_xtbml
    writers = {".xlsx": write_workbook, ".csv": _write_rows, ".xml": to_xml}
    try:
        if base_table and output.suffix.lower() != ".xml":
            raise ValueError("--base-table is for XTbML. Give an output that ends in .xml.")
        with open_warehouse(warehouse) as connection:
            basis = read_basis(connection, population, analysis, sex, stratum)
            with replacing(output) as partial, partial.open("wb") as file:
                writers[output.suffix.lower()](basis, file)
    except (duckdb.Error, FileNotFoundError, ValueError) as error:
        print(str(error).removeprefix("Invalid Input Error: "), file=sys.stderr)
        return 1
    years = "in" if base_table else "from"
    print(
        f"Wrote the basis of {basis.keys['analysis']} to {output}: ages {basis.ages[0]} to"
        f" {basis.ages[-1]}, {years} the base year {basis.years[0]}"
        + ("." if base_table else f" to {basis.years[-1]}.")
    )
    for severity, message, _ in basis.problems:
        if severity == "warning":
            print(f"warning: {message}", file=sys.stderr)
    return 0


def _write_rows(basis: Basis, file: IO[bytes]) -> None:
    with io.TextIOWrapper(file, encoding="utf-8", newline="") as text:
        write_csv(basis.rows, text)
