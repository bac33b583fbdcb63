"""WONDER's chapters, sub-chapters, single codes and cause lists, as ICD ranges.

Codes are ICD-8 to 1978, ICD-9 to 1998, and then ICD-10. From 2020 the special codes (U00-U99,
U00-U49) count as Covid-19. In the 113 causes, each death counts once, under the narrowest, and
Covid-19 is taken out of the other infectious diseases.
"""

import re

import numpy as np

from decrement.files.columns import Column, sum_by, zip_columns
from decrement.files.grids import Table
from decrement.readers.cells import Cells
from decrement.readers.interface import Request
from decrement.readers.publishers.wonder.notes import Notes
from decrement.vocabulary.codes import ranges_of, read_code
from decrement.vocabulary.labels import ALL, fold, quoted

_COVID = "U071"
_FIRST_COVID_YEAR = 2020


def revision_in(year: int | None) -> int | None:
    """The ICD revision with which the United States coded a year's deaths."""
    return year and (10 if year >= 1999 else 9 if year >= 1979 else 8)


def _codes_in(label: str, revision: int | None) -> str | None:
    """The codes in `#Anemias (D50-D64)` or `I05-I09 (Chronic rheumatic heart diseases)`."""
    candidates = [label.partition(" (")[0], *re.findall(r"\(([^()]+)\)$", label)]
    return next((text for text in candidates if ranges_of(text, revision)), None)


def _placeable(codes: str, revision: int | None) -> str:
    """Name a cause without the few deaths that would make it span two causes of a scheme.

    Those are terrorism, SARS and vaping (U), and the late effects of injuries by intent (Y87).
    """
    items = read_code(codes, revision).split(",")
    main = [item for item in items if item == _COVID or not re.match(r"U|Y87\d$", item)]
    return ",".join(main or items)


def _read_cause(label: str, code: str, year: int | None) -> str:
    revision = revision_in(year)
    if not label or not revision:
        return ALL
    codes = _codes_in(code, revision) or _codes_in(label, revision)
    if codes is None:
        return read_code(label.lstrip("#"), None)
    if re.fullmatch(r"U00-U\d9", codes.upper()) and (year or 0) >= _FIRST_COVID_YEAR:
        return "U07"  # the chapter of special codes holds next to nothing else
    return _placeable(codes, revision)


def read_causes(table: Table, at: list[int], year: Column[int | None]) -> Column[str]:
    """The finest of the ICD groupings, or the labels of other groupings together."""
    names = list(map(fold, table.headings))
    if icd := [column for column in at if not re.search("injury|induced", names[column])]:
        finest = max(icd, key=lambda column: (len(table.columns[column].values), column))
        coded = f"{names[finest]} code"
        label = code = table.columns[finest]
        if coded in names:
            code = table.columns[names.index(coded)]
    else:
        label = code = zip_columns(*(table.columns[column] for column in at)).map(
            lambda labels: ": ".join(filter(None, labels))
        )
    rows = zip_columns(label, code, year)
    return table.parse(rows, "cause", lambda row: _read_cause(*row), "Shorten it.")


def chosen_cause(notes: Notes, year: Column[int | None]) -> Column[str]:
    """The one cause of an export that was narrowed to some causes, and not grouped by them."""
    items = notes.chosen(r"icd|cause|injury")
    is_underlying = not notes.chosen(r"^mcd |injury|induced")

    def cause(year: int | None) -> str:
        revision = revision_in(year)
        codes = [_codes_in(item, revision) for item in items]
        if not items:
            return ALL
        if is_underlying and all(codes):
            return _placeable(",".join(filter(None, codes)), revision)
        return "; ".join(item.lstrip("#") for item in items)[:200]

    return year.map(cause)


def report_narrowing(table: Table, notes: Notes, request: Request) -> None:
    if items := notes.chosen(r"icd|cause|injury"):
        message = f"The export holds only the deaths from {quoted('; '.join(items))}."
        remedy = (
            "Unless other files give the rest, rates of all causes and life expectancy "
            "will count only these."
        )
        request.warnings.append(table.warning(message, remedy))


def separate_covid(deaths: Cells) -> Cells:
    """The 113 causes count Covid-19 twice: alone, and among other infectious diseases."""
    holds_covid = deaths["code"].where(lambda code: code.endswith(f",{_COVID}"))
    is_covid = deaths["code"].equals(_COVID)
    if not holds_covid.any():
        return deaths
    group, groups = deaths.groups("population", "stratum", "sex", "year", "age", "part")
    covid = sum_by(group, deaths.count * is_covid, groups)[group]
    count = np.where(holds_covid, (deaths.count - covid).clip(min=0), deaths.count)
    # A suppressed count of Covid-19 cannot be taken out, so it is left in the wider cause.
    has_wider = sum_by(group, holds_covid, groups)[group] > 0
    is_within = is_covid & np.isnan(count) & has_wider
    code = zip_columns(deaths["code"], deaths["year"]).map(
        lambda pair: (
            pair[0].removesuffix(f",{_COVID}")
            if (pair[1] or 0) < _FIRST_COVID_YEAR or _COVID in deaths["code"].values
            else pair[0]
        )
    )
    return deaths.with_counts(count).having(code=code).take(~is_within)
