"""`decrement share`: write tables and a report in which small counts are hidden."""

import sys
from pathlib import Path

import duckdb
import pyarrow as pa

from decrement.commands.sharing.page import shared_page
from decrement.commands.sharing.release import Release, safe_release
from decrement.commands.spreadsheets import write_csv
from decrement.project.paths import REPORT
from decrement.project.published import open_warehouse
from decrement.vocabulary.problems import InputError, Problem

_TABLES = (
    *("rates", "life_expectancies", "comparisons", "standings", "inequality"),
    *("populations", "strata", "stratum_members", "left_out"),
)


def run(
    output: Path,
    hide_below: int,
    warehouse: Path | None,
    scheme: str | None,
    populations: list[str] | None,
) -> int:
    if hide_below < 2:
        message = f"--hide-below is {hide_below}, which would hide no death."
        raise InputError(Problem("error", message, "Give 2 or more. 5 and 10 are usual."))
    # Whatever else is in the folder would be passed on with it.
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise InputError(
            Problem(
                "error", "It is not an empty folder.", "Empty it, or name another.", str(output)
            )
        )
    try:
        with open_warehouse(warehouse) as connection:
            release = safe_release(connection, hide_below, scheme, populations)
    except (FileNotFoundError, ValueError) as error:
        print(error, file=sys.stderr)
        return 1
    try:
        _write(release, output)
    except OSError as error:
        message = f"It cannot be written: {error.strerror}."
        raise InputError(Problem("error", message, "Name another folder.", str(output))) from None

    hidden = sum(row["is_hidden"] for row in release.rates)
    print(f"Wrote {len(release.rates):,} counts to {output}, of which {hidden:,} are hidden.")
    print("Left out:", *(f"- {row['what']}. {row['why']}" for row in release.left_out), sep="\n")
    return 0


def _write(release: Release, output: Path) -> None:
    page = shared_page(release)
    output.mkdir(parents=True, exist_ok=True)
    with duckdb.connect() as connection:
        for name in _TABLES:
            if rows := getattr(release, name):
                with (output / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                    write_csv(connection.from_arrow(pa.Table.from_pylist(rows)), file)
    (output / REPORT).write_bytes(page.encode())
