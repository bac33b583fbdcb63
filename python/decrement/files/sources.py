"""The bytes of a file, or of each member of a zip, and their text."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal
from urllib.parse import unquote

from decrement.files.encodings import likely_code_page, unicode_encoding
from decrement.files.expansion import most_unpacked, refuse_expansion
from decrement.vocabulary import limits
from decrement.vocabulary.problems import InputError, Problem

_HEAD_BYTES = 65_536
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "mimetype"}
_NO_PARTITION = {"__HIVE_DEFAULT_PARTITION__", "NULL"}

Format = Literal["parquet", "workbook", "xml_workbook", "html", "pc_axis", "json_stat", "text"]
# How the text of each standard starts. Names and suffixes are often wrong.
_STANDARDS: dict[Format, str] = {
    "xml_workbook": r"(?s)(?=<).*?<(\w+:)?Workbook\s[^<>]*office:spreadsheet",
    "html": r"(?is)(<\?xml[^>]*>\s*|<!--.*?-->\s*)*+"
    r"<(!doctype html|html|head|meta|body|style|div|table|h\d|p)[\s>]",
    "pc_axis": r"(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGES?|CREATION-DATE|DECIMALS|MATRIX"
    r'|SUBJECT-AREA|SUBJECT-CODE|TITLE) ?= ?("[^"]*"|\d+) ?[;,]\s*[A-Z"]',
    "json_stat": r'(?s)\{\s*".*?(dimension"\s*:\s*\{|class"\s*:\s*"(dataset|collection)"'
    r'|value"\s*:\s*(\[|\{\s*"\d))',
}
_DECLARED = re.compile(rb"""(?:CODEPAGE|charset|encoding) ?= ?["']?([\w-]{3,20})""")
_MAYBE_TABLE = re.compile(r"(?i).*\.(html?|json|xml)")


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    # zipfile raises RuntimeError for a password, or a kind of compression that it lacks.
    except (OSError, EOFError, RuntimeError, UnicodeError, zipfile.BadZipFile, zlib.error) as error:
        reason = getattr(error, "strerror", None) or str(error)
        remedy = "Check that it exists and is whole, then save or download it again."
        message = f"The file cannot be read: {reason.rstrip('.')}."
        raise InputError(Problem("error", message, remedy, name)) from error


@dataclass(frozen=True)
class Source:
    """One file, unpacked. Nothing is read until it is asked for."""

    name: str  # as messages show it: folder/file, or folder/file.zip/member
    open: Callable[[], IO[bytes] | gzip.GzipFile]
    path: Path | None = None  # if the content is on disk as it stands
    parts: "tuple[Source, ...]" = ()  # the Parquet files of a table that has several
    # The columns that a part's folders give it, as in year=2001.
    partition: dict[str, str | None] = field(default_factory=dict, compare=False)
    most_bytes: int = limits.BYTES  # that it may unpack to
    encoding: str | None = None  # the user's, for text that is not Unicode
    labels: tuple[str, ...] = ()  # the user's words for what is in it, which may show the encoding
    # What was parsed to recognise the file, by sheet, until it is read.
    parsed: dict[str, Any] = field(default_factory=dict, compare=False, init=False)

    @staticmethod
    def of(path: Path, name: str) -> "Source":
        return Source(name, lambda: path.open("rb"), path)

    @cached_property
    def head(self) -> bytes:
        with _opening(self.name), self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def _start(self) -> str:
        encoding = unicode_encoding(self.head, is_whole=False) or self.encoding or "cp1252"
        return _lines(self.head.decode(encoding, "replace"))

    @cached_property
    def format(self) -> Format:
        if self.head.startswith(b"PAR1"):
            return "parquet"
        if self.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return "workbook"
        start = self._start.lstrip()
        return next((name for name, mark in _STANDARDS.items() if re.match(mark, start)), "text")

    @cached_property
    def first_lines(self) -> list[str]:
        """The lines of the first 64 kB, of which the last may be cut. Empty unless it is text."""
        return self._start.split("\n") if self.format == "text" else []

    @property
    def is_standard_table(self) -> bool:
        """Whether a JSON, XML or HTML file holds a table, and not settings or prose."""
        if self.format == "html":
            return (
                len(
                    re.findall(
                        r"(?i)<t[dh][^<>]*>(?:\s*<[^/t][^<>]*>)*[\s\d.,]*\d\s*<", self._start
                    )
                )
                > 5
            )
        return self.format != "text"

    def read_bytes(self) -> bytes:
        if self.path:
            limits.refuse_beyond(limits.BYTES, self.path.stat().st_size, "bytes", self.name)
        content = io.BytesIO()
        with _opening(self.name), self.open() as stream:
            while chunk := stream.read(2**24):
                content.write(chunk)
                limits.refuse_beyond(limits.BYTES, content.tell(), "bytes, unzipped,", self.name)
                refuse_expansion(content.tell(), self.most_bytes, "bytes", self.name)
        return content.getvalue()

    def read_text(self, warnings: list[Problem]) -> str:
        """The whole text, with every line ending in a line feed alone."""
        content = self.read_bytes()
        encoding = unicode_encoding(content, is_whole=True)
        if self.encoding and (not encoding or content.isascii()) and b"\0" not in content[:200]:
            encoding = self.encoding
        errors = "strict" if encoding else "replace"
        stated = encoding or self._declared_encoding()
        try:
            text = _lines(content.decode(stated or self.code_page, errors))
        except UnicodeError as error:
            message = f"The file cannot be read as {encoding}: {error}."
            remedy = "Save it again as UTF-8, or correct its `encoding` in dataset.yml."
            raise InputError(Problem("error", message, remedy, self.name)) from error
        if "\0" in text:
            remedy = "Save it as CSV, a workbook or Parquet."
            raise InputError(Problem("error", "The file is not text.", remedy, self.name))
        if not stated and (word := re.search(r"\w{0,30}[^\W\x00-\x7f]\w*", text)):
            name = self.code_page.replace("cp", "Windows-")
            message = f"The file is not UTF-8, so it is read as {name}, giving {word[0]!r}."
            remedy = "If that is misspelt, save it as UTF-8, or set its `encoding` in dataset.yml."
            line = text.count("\n", 0, word.start()) + 1
            warnings.append(Problem("warning", message, remedy, self.name, line, name="encoding"))
        return text

    @cached_property
    def code_page(self) -> str:
        """A guess, for text that is not Unicode and does not say what it is."""
        return likely_code_page(self.head, self.labels)

    def _declared_encoding(self) -> str | None:
        """What a file that is not UTF-8 says it is, where its format lets it."""
        if self.format != "text" and (found := _DECLARED.search(self.head)):
            with suppress(LookupError, UnicodeError):
                name = codecs.lookup(found[1].decode()).name
                if not name.startswith("utf") and b"<a=".decode(name) == "<a=":
                    return name
        return "cp1252" if self.format == "pc_axis" and b'"ANSI"' in self.head else None


def _lines(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _open_member(path: Path, member: str) -> IO[bytes] | gzip.GzipFile:
    with zipfile.ZipFile(path) as archive:
        content = archive.open(member)
    return gzip.GzipFile(fileobj=content) if member.lower().endswith(".gz") else content


def _parquet_folder(folder: Path, name: str) -> Source:
    """A table as Spark or DuckDB writes it: a folder of parts, perhaps in folders by column."""
    parts = []
    for path in sorted(folder.rglob("*")):
        inner = path.relative_to(folder)
        if path.is_file() and not any(step.startswith((".", "_")) for step in inner.parts):
            pairs = (step.split("=", 1) for step in inner.parts[:-1] if "=" in step)
            partition = {
                unquote(key): None if value in _NO_PARTITION else unquote(value)
                for key, value in pairs
            }
            part = Source.of(path, f"{name}/{inner.as_posix()}")
            parts.append(replace(part, partition=partition))
    if not parts or parts[0].format != "parquet":
        message = "This is a folder, and not one of Parquet files."
        remedy = f"Name its files, as in `path: {folder.name}/*.csv`."
        raise InputError(Problem("error", message, remedy, name))
    return Source(name, parts[0].open, folder, tuple(parts))


def open_sources(path: Path, name: str) -> list[Source]:
    """The file itself, its content if it is gzip, or its members if it is a zip."""
    if path.is_dir():
        return [_parquet_folder(path, name)]
    plain = Source.of(path, name)
    if plain.head.startswith(b"\x1f\x8b"):
        most = most_unpacked(path.stat().st_size)
        return [Source(name, partial(gzip.GzipFile, path), most_bytes=most)]
    if not plain.head.startswith(b"PK\x03\x04"):
        return [plain]
    with _opening(name), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    if _WORKBOOK_MEMBERS & {member.filename for member in members}:
        return [plain]
    limits.refuse_beyond(limits.ZIP_MEMBERS, len(members), "files in the zip", name)
    size = sum(member.file_size for member in members)
    limits.refuse_beyond(limits.BYTES, size, "bytes, unzipped,", name)
    sources = [
        Source(
            f"{name}/{member.filename}",
            partial(_open_member, path, member.filename),
            most_bytes=most_unpacked(member.compress_size, len(members)),
        )
        for member in members
        if not re.fullmatch(
            r"[.~].*|read[-_ ]?me.*|.*\.(pdf|docx?|md|ya?ml)",
            PurePosixPath(member.filename).name.lower(),
        )
    ]
    # Beside other files, these are their documentation.
    plainly_data = [source for source in sources if not _MAYBE_TABLE.fullmatch(source.name)]
    return plainly_data or [source for source in sources if source.is_standard_table]


def holds_a_table(path: Path) -> bool:
    """Whether a JSON, XML or HTML file is JSON-stat, a workbook or a page of numbers."""
    try:
        return Source.of(path, path.name).is_standard_table
    except InputError:
        return False
