"""What `decrement build` shows: its progress, and a short summary."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from decrement.building.dbt_run import Progress, published_line
from decrement.project.published import open_warehouse

_MOST_LINES = 10


def conclude(warehouse: Path) -> int:
    """Gives the status of the command."""
    _summarise(warehouse)
    left_out = _name_what_was_left_out(warehouse)
    print(published_line(warehouse))
    return int(left_out)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    console = Console(stderr=True)
    if console.is_terminal:
        step = TextColumn("{task.description}")
        columns = [BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), step]
        with Bar(*columns, console=console, transient=True) as bar:
            task = bar.add_task("reading the data", total=None)
            yield lambda done, total, step: bar.update(
                task, completed=done, total=total, description=step or None
            )
        return

    # A log file gets a line for each quarter of the way.
    quarters = {0}

    def log(done: int, total: int, _: str) -> None:
        if (quarter := 4 * done // total) not in quarters:
            quarters.add(quarter)
            print(f"Done {done} of {total} steps.", file=sys.stderr)

    print("Reading the data.", file=sys.stderr)
    yield log


def _summarise(warehouse: Path) -> None:
    with open_warehouse(warehouse) as db:
        populations = db.sql(
            "select population, first_year, last_year, ages, is_synthetic from populations"
        ).fetchall()
        # Each population's worst warning comes before any population's second.
        warnings = db.sql(
            "select population, number, "
            "coalesce('In the analysis ' || analysis, concat(file, ', line ' || line)), message "
            "from data_quality where severity = 'warning' and problem != 'dataset_left_out' "
            "order by number, population"
        ).fetchall()
    for name, first, last, ages, is_synthetic in populations[:_MOST_LINES]:
        print(f"Built {name}: {first}-{last}, ages {ages}{', synthetic' if is_synthetic else ''}")
    if len(populations) > _MOST_LINES:
        print(f"Built {len(populations) - _MOST_LINES:,} more populations.")
    for name, own in groupby(sorted(warnings[:_MOST_LINES]), key=lambda warning: warning[0]):
        print(f"Warnings for {name}:")
        for *_, place, message in own:
            print(f"  {place}: {message}" if place else f"  {message}")
    if warnings:
        more = len(warnings) - _MOST_LINES
        rest = f"{more:,} more, and " if more > 0 else ""
        print(f"The table data_quality has {rest}the remedy for each.")


def _name_what_was_left_out(warehouse: Path) -> bool:
    with open_warehouse(warehouse) as db:
        errors = db.sql(
            "select population, concat(file, ', line ' || line), message, remedy from data_quality "
            "where problem = 'dataset_left_out' order by population, number"
        ).fetchall()
    for name, own in groupby(errors, key=lambda error: error[0]):
        print(f"Left out {name}:", file=sys.stderr)
        for _, place, message, remedy in own:
            print(f"  {place or name}: {message} {remedy}", file=sys.stderr)
    return bool(errors)
