"""PC-Axis (.px): statements such as `VALUES[en]("sex")="men","women";`, then the values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from decrement.files.columns import Column, Positions
from decrement.files.cubes import Cube, Dimension, count_cells
from decrement.files.sources import Source
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.problems import InputError, Problem

_KEY = re.compile(r'\s*([\w.-]+)(?:\[([^\]]*)\])?(?:\(((?:"[^"]*"|[^")])*+)\))?\s*=')
_VALUE = re.compile(r'((?:"[^"]*"|[^";])*+);')
_ITEM = re.compile(r'(?:"[^"]*"\s*)++|[^\s,"]+')
_BRANCH = re.compile(r'"([^"]*)"\s*:\s*"([^"]*)"')
_REMEDY = "Download the file again, or save it as CSV with the office's own program."


def _items(text: str) -> list[str]:
    """Quoted pieces with no comma between them are one text, wrapped."""
    return [re.sub(r'"\s*"|"', "", item.strip()) for item in _ITEM.findall(text)]


@dataclass(frozen=True)
class _Statements:
    found: dict[tuple[str, str, str], str]  # by keyword, language and what it is about
    language: str = ""  # blank for the file's main one

    def items(self, keyword: str, about: str = "") -> list[str]:
        return _items(self.found.get((keyword, self.language, about), ""))

    def text(self, keyword: str, about: str = "") -> str:
        return " ".join(self.items(keyword, about))

    def every(self, *keywords: str) -> list[str]:
        """The texts of these keywords, whatever each is about."""
        own = (key for key in self.found if key[0] in keywords and key[1] == self.language)
        return [self.text(keyword, about) for keyword, _, about in own]

    @property
    def variables(self) -> list[str]:
        return [*self.items("STUB"), *self.items("HEADING")]


def read_pc_axis(source: Source, warnings: list[Problem]) -> Cube:
    text = source.read_text(warnings)
    found = {}
    at = 0
    while (key := _KEY.match(text, at)) and key[1] != "DATA":
        if not (value := _VALUE.match(text, key.end())):
            break
        found[key[1], key[2] or "", ",".join(_items(key[3] or ""))] = value[1]
        at = value.end()
    line = text.count("\n", 0, key.end() if key else at) + 1
    if not key or key[1] != "DATA":
        raise _error(source, "The PC-Axis file breaks off before its DATA.", line)
    main, english = _Statements(found), _Statements(found, "en")
    dimensions = _dimensions(source, main, main)
    shown = main
    # English is the one language that every reader of labels knows.
    if [len(english.items("VALUES", name)) for name in english.variables] == [
        len(dimension.codes) for dimension in dimensions
    ]:
        shown, dimensions = english, _dimensions(source, english, main)

    rows = text[key.end() :].split("\n")
    # Eurostat ends its last row, but writes no semicolon after it.
    if rows[-1].strip()[-1:] not in ("", ";", '"'):
        message = "The PC-Axis file is cut short: its DATA has no semicolon at the end."
        raise _error(source, message, line + len(rows) - 1)
    if any(keyword == "KEYS" for keyword, _, _ in found):
        values, lines = _keyed_values(source, main, dimensions, rows, line)
    else:
        # A file that is too small for its labels is cut short, and is told so below.
        if (cells := prod(len(dimension.codes) for dimension in dimensions)) < len(text):
            count_cells(dimensions, cells, source.name)
        values, lines = _values(rows, line)
    if len(values) != (cells := prod(len(dimension.codes) for dimension in dimensions)):
        message = f"The PC-Axis file has {len(values):,} values, and its labels call for {cells:,}."
        raise _error(source, message, line)
    titles = [shown.text("TITLE") or shown.text("DESCRIPTION"), shown.text("CONTENTS")]
    if not any(dimension.units for dimension in dimensions) and shown.text("UNITS"):
        titles.append(f"Unit: {shown.text('UNITS')}")
    if all(dimension.heading != "time" for dimension in dimensions):
        titles += shown.every("REFPERIOD")
    return Cube(
        source.name,
        titles,
        dimensions,
        values.map(_plain),
        lines,
        reference_periods=shown.every("REFPERIOD") or main.every("REFPERIOD"),
        notes=shown.every("NOTE", "NOTEX", "VALUENOTE", "VALUENOTEX", "DESCRIPTION"),
    )


def _error(source: Source, message: str, line: int | None = None) -> InputError:
    return InputError(Problem("error", message, _REMEDY, source.name, line))


def _dimensions(source: Source, shown: _Statements, main: _Statements) -> list[Dimension]:
    dimensions = []
    for name, own_name in zip(shown.variables, main.variables, strict=True):
        codes = main.items("CODES", own_name)
        labels = shown.items("VALUES", name) or codes
        if not labels:
            raise _error(source, f"The PC-Axis file has no VALUES for {quoted(name)}.")
        if len(codes) != len(labels):
            codes = [str(number + 1) for number in range(len(labels))]
        heading, units = "time" if main.items("TIMEVAL", own_name) else name, []
        if main.text("CONTVARIABLE") == own_name:
            heading = "measure"
            units = [shown.text("UNITS", label) or shown.text("UNITS") for label in labels]
        total = shown.text("ELIMINATION", name)
        parents = {label: total for label in labels if label != total}
        for statements, about in ((main, own_name), (shown, name)):
            tree = statements.found.get(("HIERARCHIES", statements.language, about), "")
            parents |= {child: parent for parent, child in _BRANCH.findall(tree)}
        dimensions.append(Dimension(own_name, heading, codes, labels, units, parents=parents))
    if not dimensions:
        raise _error(source, "The PC-Axis file has neither STUB nor HEADING.")
    return dimensions


def _split(row: str) -> list[str]:
    return row.replace(";", " ").replace(",", " ").split()


def _plain(value: str) -> str:
    """A dash is nil, and one to six dots are the kinds of missing value."""
    text = value.strip('"')
    return "0" if text == "-" else text if text.strip(".:") else ""


def _values(rows: Sequence[str], first_line: int) -> tuple[Column[str], Positions]:
    lengths: list[int] = []

    def values() -> Iterator[str]:
        for row in map(_split, rows):
            lengths.append(len(row))
            yield from row

    lines = np.arange(first_line, first_line + len(rows), dtype=np.int32)
    return Column.of(values()), np.repeat(lines, lengths)


def _keyed_values(
    source: Source,
    main: _Statements,
    dimensions: Sequence[Dimension],
    rows: Sequence[str],
    first_line: int,
) -> tuple[Column[str], Positions]:
    """With KEYS, each row starts with its labels or codes, and rows of zeros are left out."""
    stub = [
        {key: at for at, key in enumerate(main.items(main.text("KEYS", name) or "VALUES", name))}
        for name in main.items("STUB")
    ]
    width = prod(len(dimension.codes) for dimension in dimensions[len(stub) :])
    cells = count_cells(dimensions, sum(map(len, rows)), source.name)
    values, lines = ["0"] * cells, np.full(cells, first_line, dtype=np.int32)
    keys = re.compile(r'\s*"([^"]*)"\s*,?' * len(stub) + "(.*)")
    for line, row in _unwrapped(rows, first_line):
        *labels, rest = found.groups() if (found := keys.match(row)) else [""]
        known = [places.get(label) for places, label in zip(stub, labels, strict=False)]
        if None in known or len(_split(rest)) != width:
            raise _error(source, f"The row does not have known keys and {width} values.", line)
        start = 0
        for places, label in zip(stub, labels, strict=True):
            start = start * len(places) + places[label] * width
        values[start : start + width], lines[start : start + width] = _split(rest), line
    return Column.of(values), lines


def _unwrapped(rows: Sequence[str], first_line: int) -> list[tuple[int, str]]:
    """A row's values may run on over lines that start with no key."""
    whole: list[tuple[int, list[str]]] = []
    for line, row in enumerate(rows, first_line):
        if whole and not re.match(r'\s*"[^"]*[^".:-]', row):
            whole[-1][1].append(row)
        elif _split(row):
            whole.append((line, [row]))
    return [(line, " ".join(pieces)) for line, pieces in whole]
