"""Spreadsheets saved as Excel's XML of 2003, or as a web page. Both are often named .xls."""

import re
import sys
from html.parser import HTMLParser
from xml.parsers import expat

from decrement.files.expansion import most_unpacked, refuse_expansion
from decrement.files.sheets import Sheet
from decrement.files.sources import Source
from decrement.vocabulary import limits
from decrement.vocabulary.labels import tidy
from decrement.vocabulary.problems import InputError, Problem

_REMEDY = "Download it again, or open it in a spreadsheet and save it as xlsx or CSV."
_BLOCKS = re.compile(r"p|div|h\d|br|li|caption|title|section|table")
# Footnote marks are among these: 180<sup>1</sup> is not 1801.
_UNSEEN = ("script", "style", "sup")
_HIDING = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden")
_HIDDEN_CLASS = re.compile(rf"([^{{}}]{{1,500}})\{{[^{{}}]{{0,500}}?(?:{_HIDING.pattern[4:]})")
_NO_END_TAG = ("br", "img", "input", "hr", "wbr")
_MOST_TITLES = 8
_PLAIN_ROW = re.compile(
    r"(?i)<tr(?:\s[^<>]*+)?>(?:\s*+<t[dh](?:\s(?![^<>]*span)[^<>]*+)?>[^<>&]*+</t[dh]>)++\s*+</tr>"
)
_PLAIN_TEXT = re.compile(r"(?i)>([^<>]*+)</t[dh]>")


def read_markup(source: Source) -> tuple[list[Sheet], list[Problem]]:
    warnings: list[Problem] = []
    text = source.read_text(warnings)
    parser = _Page if source.format == "html" else _Workbook
    return parser(source.name, len(text)).read(text), warnings


def _number(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"\s*[0-9]{1,9}\s*", text) else default


class _Cursor:
    """Places cells from left to right, round those that are merged down from above."""

    def __init__(self, sheet: Sheet, row: int) -> None:
        self.sheet = sheet
        self.row = row
        self.column = 0
        self.text: list[str] | None = None  # of the open cell
        self._start = 0
        self._covered: dict[int, int] = {}  # the last row to which a column is taken

    @property
    def is_covered_below(self) -> bool:
        return max(self._covered.values(), default=-1) > self.row

    def open(self, across: int, down: int, column: int | None, file: str) -> int:
        """Start a cell. Returns how many columns that passes."""
        self.close()
        before = self.column
        if column is not None:
            self.column = column
        while column is None and self._covered.get(self.column, -1) >= self.row:
            self.column += 1
        self._start, self.text = self.column, []
        self.column += across
        if down > 1:
            self.sheet.merged.append((self.row, self.row + down - 1, self._start))
            columns = range(self._start, min(self.column, limits.COLUMNS))
            self._covered |= dict.fromkeys(columns, self.row + down - 1)
        limits.refuse_beyond(limits.COLUMNS, self._start + 1, "columns", file)
        return abs(min(self.column, limits.COLUMNS) - before)

    def close(self) -> None:
        if self.text is not None:
            self.sheet.put(self.row, self._start, sys.intern(tidy("".join(self.text))))
        self.text = None

    def next_row(self, row: int) -> None:
        self.close()
        self.row, self.column = row, 0


class _Markup:
    def __init__(self, file: str, size: int) -> None:
        self.file = file
        self.sheets: list[Sheet] = []
        self._cells = 0
        self._most_cells = most_unpacked(size // 100)

    def open_cell(self, cursor: _Cursor, across: int, down: int, column: int | None) -> None:
        self._cells += cursor.open(across, down, column, self.file)
        refuse_expansion(self._cells, self._most_cells, "cells", self.file)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(Problem("error", message, _REMEDY, self.file, line))


class _Workbook(_Markup):
    def read(self, text: str) -> list[Sheet]:
        self._cursor = _Cursor(Sheet(""), -1)
        self._in_data = self._in_comment = False
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = self._refuse_entity
        try:
            parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            message = f"The XML is broken or cut short: {expat.ErrorString(error.code)}."
            raise self.error(message, error.lineno) from error
        return self.sheets

    def _refuse_entity(self, *_: object) -> None:
        raise self.error("The XML defines entities of its own, which no spreadsheet does.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        cursor = self._cursor
        if tag == "Cell":
            across, down = (_number(given.get(f"Merge{way}"), 0) + 1 for way in ("Across", "Down"))
            index = _number(given.get("Index"), 0)
            self.open_cell(cursor, across, down, index - 1 if index else None)
        elif tag == "Data":
            self._in_data = not self._in_comment
        elif tag == "Row":
            cursor.next_row(max(_number(given.get("Index"), 0) - 1, cursor.row + 1))
            cursor.row += _number(given.get("Span"), 0)
        elif tag in ("Comment", "Sup"):
            self._in_comment = True
        elif tag == "Worksheet":
            self.sheets.append(Sheet(given.get("Name") or str(len(self.sheets) + 1)))
            self._cursor = _Cursor(self.sheets[-1], -1)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "Cell":
            self._cursor.close()
        elif tag == "Data":
            self._in_data = False
        elif tag in ("Comment", "Sup"):
            self._in_comment = False

    def _characters(self, text: str) -> None:
        if self._in_data and not self._in_comment and self._cursor.text is not None:
            self._cursor.text.append(text)


class _Page(_Markup, HTMLParser):
    """Each table is a sheet, under the last lines of text before it. End tags may be left out."""

    def __init__(self, file: str, size: int) -> None:
        _Markup.__init__(self, file, size)
        HTMLParser.__init__(self)
        self._tables: list[_Cursor] = []  # those that are open, the innermost last
        self._prose: list[list[str]] = [[]]
        self._unseen: list[str] = []  # the element that is hidden, and those of its tag within it
        self._hidden_classes: set[str] = set()

    def read(self, text: str) -> list[Sheet]:
        for style in re.findall(r"(?is)<style[^<>]*>([^<]*)", text):
            selectors = ",".join(_HIDDEN_CLASS.findall(style)) if _HIDING.search(style) else ""
            self._hidden_classes.update(re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors))
        done = 0
        # The parser takes ten times as long over a row of plain cells as a pattern does.
        for plain in _PLAIN_ROW.finditer(text):
            self.feed(text[done : plain.start()])
            done = plain.start()
            if self.rawdata:
                break  # within a comment, a script or a tag
            if self._put_plain_row(plain[0]):
                done = plain.end()
        self.feed(text[done:])
        self.close()
        if self._tables:
            raise self.error("The web page is cut short: a table has no end.", text.count("\n") + 1)
        sheets = [sheet for sheet in self.sheets if sheet.rows]
        if not sheets:
            raise self.error("The file is a web page with no table, whatever its name says.")
        for row, note in enumerate(self._take_prose()[:_MOST_TITLES], max(sheets[-1].rows) + 2):
            sheets[-1].put(row, 0, note)
        return sheets

    def _put_plain_row(self, row: str) -> bool:
        if not self._tables or self._unseen or self._tables[-1].is_covered_below:
            return False
        cursor = self._tables[-1]
        self.handle_starttag("tr", [])
        cells = [sys.intern(tidy(text)) for text in _PLAIN_TEXT.findall(row)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            cursor.sheet.rows[cursor.row] = cells
        return True

    def _take_prose(self) -> list[str]:
        lines, self._prose = self._prose, [[]]
        return list(filter(None, (tidy("".join(line)) for line in lines)))

    def _put_titles(self, cursor: _Cursor) -> None:
        for title in self._take_prose()[-_MOST_TITLES:]:
            cursor.next_row(cursor.row + 1)
            cursor.sheet.put(cursor.row, 0, title)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        cursor = self._tables[-1] if self._tables else None
        is_in_cell = cursor and cursor.text is not None and tag not in ("table", "tr", "td", "th")
        if self._unseen and is_in_cell:
            self._unseen += [tag] * (tag == self._unseen[0])
        elif tag in _UNSEEN or (is_in_cell and tag not in _NO_END_TAG and self._hides(dict(attrs))):
            self._unseen = [tag]
        elif tag == "table":
            self.sheets.append(Sheet(str(len(self.sheets) + 1)))
            self._tables.append(_Cursor(self.sheets[-1], -1))
        elif cursor and (tag == "tr" or (tag in ("td", "th") and cursor.row < 0)):
            self._put_titles(cursor)
            cursor.next_row(cursor.row + 1)
        if cursor and tag in ("td", "th"):
            self._unseen = []
            spans = (max(_number(dict(attrs).get(way), 1), 1) for way in ("colspan", "rowspan"))
            self.open_cell(cursor, next(spans), next(spans), None)
        elif _BLOCKS.fullmatch(tag):
            self._break()

    def _hides(self, attributes: dict[str, str | None]) -> bool:
        """A cell may hide a key to sort by. A row that a spreadsheet hides still holds counts."""
        is_styled = _HIDING.search(attributes.get("style") or "") is not None
        classes = (attributes.get("class") or "").split()
        return "hidden" in attributes or is_styled or not self._hidden_classes.isdisjoint(classes)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._unseen:
            self._unseen.pop()
        elif self._tables and tag in ("td", "th", "tr", "table"):
            self._unseen = []
            self._tables[-1].close()
            if tag == "table":
                self._tables.pop()
        elif _BLOCKS.fullmatch(tag):
            self._break()

    def _break(self) -> None:
        self.handle_data(" ")
        self._prose.append([])

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            cell = self._tables[-1].text if self._tables else None
            (self._prose[-1] if cell is None else cell).append(data)
