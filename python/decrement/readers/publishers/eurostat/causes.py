"""The European shortlist of causes of death, as ICD-10 ranges.

Each death counts once, under the narrowest cause given. A remainder such as `I_OTH` has the codes
that the list leaves in it. `K72-K75` crosses the list's causes, and is passed over beside them.
Injuries by intent keep their late effects (Y87), but are named without them, so that schemes can
place them.
"""

import re
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from decrement.files.columns import zip_columns
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.cells import Cells
from decrement.readers.interface import Request
from decrement.vocabulary.codes import ranges_of, read_code, span
from decrement.vocabulary.labels import ALL, fold, quoted
from decrement.vocabulary.problems import Problem

_ALL_CAUSES = ("TOTAL", "A-R_V-Y", "A-R_U-Y")
# A remainder is spelt as its chapter less the shortlist's other causes. Late effects (Y87) are
# not named with their intent: the built-in schemes keep Y87 whole, and would split those causes.
_RANGES = {
    "A_B": "A00-B99",
    "A_B_OTH": "A00-A09,A20-B14,B25-B89,B91-B941,B943-B99",
    "C": "C00-C97",
    "C_OTH": "C17,C23-C24,C26-C31,C37-C41,C44-C49,C51-C52,C57-C60,C62-C63,C65-C66,C68-C69,"
    "C74-C80,C97",
    "E": "E00-E90",
    "E_OTH": "E00-E09,E15-E90",
    "F": "F00-F99",
    "TOXICO": "F11-F16,F18-F19",
    "F_OTH": "F04-F09,F17,F20-F99",
    "G_H": "G00-H95",
    "G_H_OTH": "G00-G19,G21-G29,G31-H95",
    "I": "I00-I99",
    "I_OTH": "I00-I19,I26-I29,I52-I59,I70-I99",
    "J": "J00-J99",
    "J_OTH": "J00-J08,J19-J39,J48-J99",
    "K": "K00-K93",
    "K_OTH": "K00-K24,K29-K69,K71-K72,K75-K93",
    "L": "L00-L99",
    "M": "M00-M99",
    "RHEUM_ARTHRO": "M05-M06,M15-M19",
    "M_OTH": "M00-M04,M07-M14,M20-M99",
    "N": "N00-N99",
    "N_OTH": "N30-N99",
    "O": "O00-O99",
    "P": "P00-P96",
    "Q": "Q00-Q99",
    "R": "R00-R99",
    "R_OTH": "R00-R94",
    "U_COV19": "U071-U072",
    "U_COV19_OTH": "U08-U10",
    "ACC": "V01-X59,Y85-Y86",
    "V": "V01-V99",
    "V_Y85": "V01-V99,Y85",
    "ACC_OTH": "W20-W64,W75-X39,X50-X59,Y86",
    "X60-X84_Y870": "X60-X84",
    "X85-Y09_Y871": "X85-Y09",
    "Y10-Y34_Y872": "Y10-Y34",
    "V01-Y89_OTH": "Y35-Y84,Y88-Y89",
}
# Eurostat adds these to the shortlist, across its causes.
_EXTRAS = ("K72-K75", "B180-B182")


def is_code_list(source: Source) -> bool:
    """Whether this is one of Eurostat's lists of codes and their labels."""
    first = fold(source.first_lines[0]) if source.first_lines else ""
    return re.fullmatch(r'"?code"?[ ,;]"?label"?', first) is not None


def _codes_by_label(request: Request) -> dict[str, str]:
    codes: dict[str, str] = {}
    for source in filter(is_code_list, request.companions()):
        for line in source.read_text([]).split("\n"):
            code, _, label = line.partition("\t")
            codes.setdefault(fold(label), code.strip())
    return codes


def _read_cause(codes_by_label: dict[str, str], text: str) -> str:
    code = codes_by_label.get(fold(text), text).upper()
    if code in _ALL_CAUSES:
        return ALL
    ranges = _RANGES.get(code, code.replace("_", ","))
    if not ranges_of(ranges, 10):
        raise ValueError("is not a code of the European shortlist")
    return read_code(ranges, 10)


def read_causes(table: Table, request: Request) -> dict[str, Any]:
    """The columns of `Cells` for the causes. `part` ranks the spellings of all causes."""
    if "icd10" not in table.headings:
        return {}
    texts = table.columns[table.position("icd10")]
    labels = _codes_by_label(request) if any(" " in text for text in texts.values) else {}
    remedy = (
        "Download the table with codes, not labels alone, or put Eurostat's list ESTAT_ICD10.tsv "
        "beside it. To do without a cause, name the others in `where`."
    )
    code = table.parse(texts, "cause", partial(_read_cause, labels), remedy)
    is_second = zip_columns(code, texts).map(
        lambda pair: pair[0] == ALL and fold(pair[1]) != "total"
    )
    return {"code": code, "icd_revision": 10, "part": is_second}


def _cross(*codes: str) -> bool:
    """Whether two codes overlap, with neither inside the other."""
    first, second = ([span(*ends) for ends in ranges_of(code, 10)] for code in codes)
    common = sum(max(0, min(b, d) - max(a, c) + 1) for a, b in first for c, d in second)
    return 0 < common < min(sum(b - a + 1 for a, b in spans) for spans in (first, second))


def without_crossings(cells: Cells, request: Request) -> Cells:
    """Leave causes that nest or lie apart, with one row for all causes."""
    if True in cells["part"].values:
        group, groups = cells.groups_across()
        has_first = np.bincount(group, cells["part"].equals(False), groups)[group] > 0
        cells = cells.take(cells["part"].equals(False) | ~has_first)
    kept: list[str] = []
    for code in sorted(cells["code"].values, key=lambda code: (code in _EXTRAS, code)):
        crossed = next((other for other in kept if _cross(code, other)), None)
        if crossed is None:
            kept.append(code)
        elif ALL not in cells["code"].values:
            row = int(cells["code"].equals(code).argmax())
            message = f"The cause {quoted(code)} overlaps {quoted(crossed)}, and is left out."
            remedy = "Choose between them with `where`."
            request.warnings.append(cells.problem("warning", row, message, remedy))
    return cells.having(part=None).take(cells["code"].where(kept.__contains__))


def report_gaps(cells: Cells, warnings: list[Problem]) -> None:
    """Warn where a cause's zeros will not be true zeros, and where causes are not all causes."""
    for row, rows in cells.by_population(~cells["code"].equals(ALL)):
        population = cells["population"].at(row)
        years: dict[str, set[int]] = defaultdict(set)
        for code, year in zip_columns(*(cells[key].take(rows) for key in ("code", "year"))).values:
            years[code].add(year)
        every = set(cells["year"].take(cells["population"].equals(population)).values)
        # Covid-19 has no rows before it had deaths.
        if gaps := sorted(code for code in years if years[code] != every and code[0] != "U"):
            lacking = ", ".join(map(str, sorted(every - years[gaps[0]])))
            message = (
                f"Some causes are not given for {population} in every year: {len(gaps)}, "
                f"of which the first is {quoted(gaps[0])} in {lacking}."
            )
            remedy = "In those years they show no deaths. A wider cause, if given, holds them."
            warnings.append(cells.problem("warning", row, message, remedy))
    if len(cells) and ALL not in cells["code"].values:
        message = "The file has no rows for all causes, so its causes may not hold every death."
        remedy = "Download the cause TOTAL too, or life expectancy will count only these causes."
        warnings.append(Problem("warning", message, remedy, cells["origin"].at(0).file))
