"""Ages that are the year less the year of birth, which are half a year above true ages."""

import numpy as np

from decrement.files.columns import sum_by
from decrement.files.grids import Table
from decrement.readers.cells import Cells
from decrement.vocabulary import words
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.problems import Problem

# Those born in a year live half of it. Births never halve from one year to the next for long.
_HALF = (0.35, 0.65)
_FEWEST_CHILDREN = 200


def report_ages_by_birth_year(cells: Cells, table: Table, warnings: list[Problem]) -> None:
    """People counted on 31 December have such ages by right. Deaths and years lived do not."""
    text = " ".join([table.title, *table.headings])
    is_flow = cells.measure == "deaths" or words.mentions("mid-year", text)
    if is_flow and words.mentions("age by birth year", text):
        finding = "By its title or headings, the table's ages are by year of birth."
    elif cells.measure == "exposure" and _has_half_as_many_infants(cells):
        finding = "Age 0 has about half the people of age 1, as if ages were by year of birth."
    else:
        return
    message = f"{finding} They are read as completed years, which overstates life expectancy."
    remedy = "Give deaths by age at death, and the population on 1 January or 31 December."
    name = "ages_by_birth_year"
    for _, rows in cells.by_population(np.ones(len(cells), dtype=np.bool_)):
        warnings.append(cells.problem("warning", rows, message, remedy, name=name))


def _has_half_as_many_infants(exposures: Cells) -> bool:
    if not {AgeBand(0, 0), AgeBand(1, 1)} <= {*exposures["age"].values}:
        return False
    year = exposures["year"]
    infants, older = (
        sum_by(year.index, exposures.count * exposures["age"].equals(band), len(year.values))
        for band in (AgeBand(0, 0), AgeBand(1, 1))
    )
    is_half = (_HALF[0] * older < infants) & (infants < _HALF[1] * older)
    return bool(is_half.mean() > 0.5 and older.sum() >= _FEWEST_CHILDREN)
