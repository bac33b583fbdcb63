"""Refuse a dataset whose tables would be far larger than its files."""

from decrement.datasets.population import Population
from decrement.vocabulary import limits
from decrement.vocabulary.problems import InputError, Problem


def refuse_large_grid(populations: list[Population]) -> None:
    """`mortality` has a row for every cause in every cell, however few of them have deaths."""
    sizes = [(_rows(population), population) for population in populations]
    rows = sum(size for size, _ in sizes)
    if rows > limits.GRID_ROWS:
        largest = max(sizes, key=lambda pair: pair[0])[1]
        outline = largest.outline
        message = (
            f"The dataset would make {rows:,} rows of deaths by cause, and the limit is "
            f"{limits.GRID_ROWS:,}. {largest.name} has {len(outline.strata):,} strata, "
            f"{len(outline.years)} years, {len(outline.bands)} age bands and "
            f"{_causes(largest):,} causes."
        )
        remedy = (
            "Group the causes in cause_schemes.csv, name fewer `schemes`, "
            "or choose fewer years or strata with `where`."
        )
        raise InputError(Problem("error", message, remedy, largest.dataset.file.folder.name))


def _causes(population: Population) -> int:
    # A cause with no deaths gets no rows, and a code is seldom in more than one.
    codes = max(len(population.outline.codes), 1)
    return sum(min(len(scheme.causes), codes) for scheme in population.schemes)


def _rows(population: Population) -> int:
    outline = population.outline
    cells = len(outline.strata) * len(outline.sexes) * len(outline.years) * len(outline.bands)
    return cells * _causes(population)
