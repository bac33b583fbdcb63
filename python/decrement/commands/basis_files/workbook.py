"""A basis as a workbook: assumptions, base table, q by age and year, improvements and sources."""

from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np
import xlsxwriter

from decrement.commands.basis_files.basis import Basis
from decrement.commands.spreadsheets import write_cell

_SEXES = {"female": "females", "male": "males", "all": "all people"}
_ASSUMPTIONS = {
    "model": "Model",
    "reference": "Reference population",
    "first_year": "First year of data",
    "last_year": "Last year of data",
    "excluded_years": "Years that bend no trend",
    "excess_fade": "Share of their excess that each later year keeps",
    "remaining_excess": "Excess that is left in the first year forecast",
    "jump_off": "Rates that the forecast starts from",
    "curve_from": "First age on the logistic curve that closes the table",
    "age_from": "The next four improvements are means from age",
    "age_to": "up to age",
    "past_improvement": "Yearly improvement in all the data",
    "recent_improvement": "Yearly improvement in its last ten years",
    "initial_improvement": "Yearly improvement in the first ten years forecast",
    "long_term_improvement": "Yearly improvement in the long term",
    "is_long_term_given": "The long-term rate was set by the user",
    "convergence_years": "Years to reach it",
    "base_table": "Table",
    "percent": "Per cent of the table",
    "forecast_population": "Population whose forecast gives the improvement",
    "year": "Year of the valuation",
    "year_elapsed": "Share of that year passed",
    "interest": "Interest",
    "frequency": "Payments a year",
    "in_advance": "Paid in advance",
    "increase": "Yearly increase",
    "term": "Most years paid",
    "deferred": "Years deferred",
    "spouse_share": "Share that goes on to a spouse",
    "spouse_age_gap": "Years by which the spouse is younger",
}
_CONVENTIONS = [
    "q is the chance of dying within a year, for a life of that exact age on 1 January.",
    "The force of mortality is constant within a year of age. Nobody outlives 120.",
    "Every q is fitted or forecast, never crude. It is a best estimate, with no margin.",
    "The improvement scale gives q(age, year) = q(age, year - 1) x (1 - improvement(age, year)).",
    "After the last year, each age's force of mortality goes on falling at its last yearly rate.",
]

Row = Sequence[Any]


def write_workbook(basis: Basis, file: IO[bytes]) -> None:
    ages, years = basis.ages.tolist(), basis.years.tolist()
    tables = {_SEXES[sex]: table for sex, table in basis.death_probabilities.items()}
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        _add_assumptions(workbook, basis)

        def add_grid(name: str, headings: Row, values: Any, number_format: str) -> None:
            rows = ([age, *row] for age, row in zip(ages, values.tolist(), strict=True))
            sheet = _add_sheet(workbook, name, ["Age", *headings], rows)
            style = workbook.add_format({"num_format": number_format})
            sheet.set_column(1, len(headings), max(len(str(headings[0])) + 4, 10), style)
            sheet.freeze_panes(1, 1)

        base = np.column_stack([table[:, 0] for table in tables.values()])
        add_grid("Base table", [f"q in {years[0]}, {name}" for name in tables], base, "0.000000")
        for name, table in tables.items():
            add_grid(f"q, {name}", years, table, "0.000000")
        for name, table in tables.items():
            earlier = np.maximum(table[:, :-1], 1e-300)
            add_grid(f"Improvement, {name}", years[1:], 1 - table[:, 1:] / earlier, "0.00%")

        for name, (headings, rows) in basis.sheets.items():
            sheet = _add_sheet(workbook, name, headings, rows)
            sheet.set_column(0, len(headings), 16)
            sheet.freeze_panes(1, 0)

        wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})
        sheet = _add_sheet(workbook, "Cautions", ["Kind", "Finding", "Remedy"], basis.problems)
        sheet.set_column(1, 2, 70, wrapped)
        sheet = _add_sheet(workbook, "Sources", ["Input file", "SHA-256"], basis.files)
        sheet.set_column(0, 1, 70)


def _add_assumptions(workbook: Any, basis: Basis) -> None:
    rows: list[Row] = [
        ["Data", basis.title],
        ["Source", basis.source],
        *([key.capitalize(), value] for key, value in basis.keys.items()),
        ["Base year", int(basis.years[0])],
        ["Built by", f"Decrement {basis.version}"],
        [],
        [None, *(_SEXES[sex].capitalize() for sex in basis.assumptions)],
    ]
    percentages = []
    for key, label in _ASSUMPTIONS.items():
        # An earlier release's warehouse lacks some.
        values = [_plain(assumed.get(key)) for assumed in basis.assumptions.values()]
        if any(value is not None for value in values):
            rows.append([label, *values])
            percentages += [len(rows)] * key.endswith(("_improvement", "_excess"))
    rows += [[], *([line] for line in _CONVENTIONS)]
    sheet = _add_sheet(workbook, "Assumptions", ["Mortality basis"], rows)
    sheet.set_column(0, 0, 54)
    sheet.set_column(1, 2, 20, workbook.add_format({"align": "left"}))
    for row in percentages:
        sheet.set_row(row, None, workbook.add_format({"align": "left", "num_format": "0.00%"}))


def _plain(value: Any) -> Any:
    """A flat rate of interest is a list of one."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _add_sheet(workbook: Any, name: str, headings: Row, rows: Iterable[Row]) -> Any:
    sheet = workbook.add_worksheet(name)
    sheet.set_row(0, None, workbook.add_format({"bold": True}))
    for number, row in enumerate([headings, *rows]):
        for column, value in enumerate(row):
            write_cell(sheet, number, column, value)
    return sheet
