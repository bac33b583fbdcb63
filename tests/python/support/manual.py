"""Run the manual's fenced examples, as a reader would, and compare them with the output shown.

The examples of a page run in order, in one folder.

- A block after a paragraph that ends in a file's name and a colon is written to that file.
- A `sql`, `python` or `sh` block is run, and the `text` block after it is what it must print. The
  rows of a query are laid out by `as_text`. A `sh` block with no output, such as one that installs
  or downloads, is not run. An output may be cut short, with a last line of three dots.
"""

import io
import math
import re
import shlex
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import duckdb

from decrement.commands.cli import main
from warehouses import run_decrement

_BLOCK = re.compile(
    r"(?:`(?P<file>[\w/.-]+\.\w+)`:\n\n)?^```(?P<language>\w*)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<shown>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)
_DECIMAL = re.compile(r"-?\d+\.(\d+)")
_FIGURES = 4


@dataclass(frozen=True)
class Example:
    line: int
    language: str
    code: str
    file: str | None
    shown: str | None
    shown_at: tuple[int, int]

    @property
    def is_on_real_data(self) -> bool:
        return self.language == "sql" and bool(re.search(r"'(england|usa)\w*'", self.code))

    @property
    def is_on_districts(self) -> bool:
        return self.language == "sql" and "'districts" in self.code

    @property
    def is_run(self) -> bool:
        has_output = self.language == "sh" and self.shown is not None
        return not self.file and (self.language in ("sql", "python") or has_output)


def examples(text: str) -> list[Example]:
    return [
        Example(
            line=text.count("\n", 0, block.start("code")),
            shown_at=block.span("shown"),
            **block.groupdict(),
        )
        for block in _BLOCK.finditer(text)
    ]


def commands(script: str) -> Iterator[list[str]]:
    """The words of each command. A quotation may run over several lines."""
    for command in re.findall(r'(?:"[^"]*"|[^"\n])+', script):
        if words := shlex.split(command, comments=True):
            yield words


def outputs(chosen: list[Example], folder: Path) -> dict[Example, str]:
    """What each example prints, in a folder that has, or is to get, `warehouse`."""
    printed, names = {}, {}
    with chdir(folder):
        for example in chosen:
            if example.file:
                Path(example.file).parent.mkdir(parents=True, exist_ok=True)
                Path(example.file).write_text(example.code, encoding="utf-8")
            elif example.is_run:
                with redirect_stdout(io.StringIO()) as output:
                    _run(example, names)
                text = output.getvalue().replace(f"{folder.resolve()}/", "")
                lines = [line.rstrip() for line in text.strip("\n").splitlines()]
                if (shown := (example.shown or "").splitlines())[-1:] == ["..."]:
                    lines[len(shown) - 1 :] = ["..."]
                printed[example] = "\n".join(lines) + "\n"
    return printed


def _run(example: Example, names: dict) -> None:
    if example.language == "python":
        exec(example.code, names)
    elif example.language == "sql":
        attaches = example.code.startswith("attach")
        database = ":memory:" if attaches else "warehouse/decrement.duckdb"
        with duckdb.connect(database, read_only=not attaches) as client:
            rows = client.sql(example.code)
            print(as_text(rows.columns, rows.fetchall()))
    else:
        for program, *arguments in commands(example.code):
            assert Path(program).name == "decrement"
            if arguments[0] == "build":
                # A build keeps its locks until its process ends.
                result = run_decrement(*arguments)
                assert result.returncode == 0, result.stderr
                print(result.stdout, end="")
            else:
                assert main(arguments) == 0


def as_text(headings: list[str], rows: list[tuple]) -> str:
    """In columns. Each has the decimals that give its largest number four figures, up to four."""
    assert rows, "The query gives no rows."
    columns = []
    for heading, values in zip(headings, zip(*rows, strict=True), strict=True):
        known = [value for value in values if value is not None]
        assert known, f"The column {heading} is all null."
        style = ""
        if isinstance(known[0], float | Decimal):
            digits = math.floor(math.log10(max(map(abs, known)) or 1)) + 1
            style = f"z.{min(max(_FIGURES - digits, 0), _FIGURES)}f"
        cells = [heading, *("NULL" if value is None else format(value, style) for value in values)]
        pad = str.ljust if isinstance(known[0], str) else str.rjust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    return "\n".join("  ".join(line) for line in zip(*columns, strict=True))


def agree(shown: str, printed: str) -> bool:
    """Word for word, but a last decimal may round the other way on another machine."""
    ours, theirs = shown.split(), printed.split()
    return len(ours) == len(theirs) and all(map(_same_word, ours, theirs))


def _same_word(shown: str, printed: str) -> bool:
    if (number := _DECIMAL.fullmatch(shown)) and _DECIMAL.fullmatch(printed):
        return abs(Decimal(shown) - Decimal(printed)).scaleb(len(number[1])) <= 1
    return shown == printed


def with_outputs(text: str, printed: dict[Example, str]) -> str:
    """The page, with each output that is shown brought up to date."""
    for example in reversed(printed):
        if example.shown is not None:
            start, end = example.shown_at
            text = text[:start] + printed[example] + text[end:]
    return text
