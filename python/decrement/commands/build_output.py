"""What `decrement build` shows: its progress, and a short summary."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from decrement.building.dbt_run import published_line
from decrement.building.progress import Progress
from decrement.project.published import open_warehouse
from decrement.vocabulary.lists import listed

_MOST_LINES = 10
# A default that was skipped has a warning, and no row in `analyses`.
_WITH_DEFAULTS = """
    with warnings as (
        select *, analysis is not null and is_default is not false as is_of_default
        from data_quality
        left join analyses using (population, analysis)
        where severity = 'warning' and problem != 'dataset_left_out'
    )
"""
# Each population's worst warning comes before any population's second.
_WARNINGS = f"""{_WITH_DEFAULTS}
    select
        analysis is not null as is_of_analysis,
        population,
        row_number() over (partition by is_of_analysis, population order by number) as place,
        coalesce('In the analysis ' || analysis, concat(file, ', line ' || line)),
        message
    from warnings
    where not is_of_default
    order by is_of_analysis, place, population
"""
_OF_DEFAULTS = f"""{_WITH_DEFAULTS},
    kinds as (select *, if(is_default, problem, 'skipped') as kind from warnings)
    select
        analysis,
        count(*),
        list(distinct population order by population),
        string_agg(distinct kind, ', ' order by kind)
    from kinds
    where is_of_default
    group by all
    order by all
"""


def conclude(warehouse: Path) -> int:
    """Gives the status of the command."""
    _summarise(warehouse)
    left_out = _name_what_was_left_out(warehouse)
    print(published_line(warehouse))
    return int(left_out)


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A bar on a terminal. A log gets a line for each quarter of the way."""
    console = Console(stderr=True)
    if console.is_terminal:
        step = TextColumn("{task.description}", markup=False)
        columns = [BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), step]
        with Bar(*columns, console=console, transient=True) as bar:
            task = bar.add_task(Progress().step, total=None)

            def draw(progress: Progress) -> None:
                # Publishing is one more step, and the bar's clock stops when it is full.
                total = progress.total + 1 if progress.total else None
                bar.update(task, completed=progress.done, total=total, description=_doing(progress))

            yield draw
        return

    quarters = {0}

    def log(progress: Progress) -> None:
        if progress.total and (quarter := 4 * progress.done // progress.total) not in quarters:
            quarters.add(quarter)
            print(f"Done {progress.done} of {progress.total} steps.", file=sys.stderr)

    print("Reading the data.", file=sys.stderr)
    yield log


def _doing(progress: Progress) -> str:
    left = progress.fits_left
    fits = f"{left:,} fit{'s' * (left > 1)} left" if left else ""
    return ", ".join(filter(None, [fits, progress.step]))


def _summarise(warehouse: Path) -> None:
    """Warnings about the data come first, then those of analyses that the user asked for."""
    with open_warehouse(warehouse) as db:
        populations = db.sql(
            "select population, first_year, last_year, ages, is_synthetic from populations"
        ).fetchall()
        warnings, of_defaults = db.sql(_WARNINGS).fetchall(), db.sql(_OF_DEFAULTS).fetchall()
        doubted = db.sql("select distinct population from doubted_cells order by all").fetchall()
    for name, first, last, ages, is_synthetic in populations[:_MOST_LINES]:
        print(f"Built {name}: {first}-{last}, ages {ages}{', synthetic' if is_synthetic else ''}")
    if len(populations) > _MOST_LINES:
        print(f"Built {len(populations) - _MOST_LINES:,} more populations.")
    for (is_of_analyses, name), own in groupby(
        sorted(warnings[:_MOST_LINES]), key=itemgetter(0, 1)
    ):
        print(
            f"Warnings for the analyses of {name}:" if is_of_analyses else f"Warnings for {name}:"
        )
        for *_, place, message in own:
            print(f"  {place}: {message}" if place else f"  {message}")
    if len(warnings) > _MOST_LINES:
        print(f"There are {len(warnings) - _MOST_LINES:,} more warnings.")
    if doubted:
        print(
            f"Some counts of {listed([name for (name,) in doubted])} are in doubt or guessed. "
            "Quote a figure only if it is_reliable."
        )
    for analysis, count, names, kinds in of_defaults:
        plural = "s" * (count > 1)
        print(
            f"The default {analysis} has {count:,} warning{plural}, for {listed(names)}: {kinds}."
        )
    if warnings or of_defaults:
        print("The table data_quality has each warning, with its remedy.")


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
