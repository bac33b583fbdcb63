"""One heading for each column, from headings that take several rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from decrement.readers.parsing import headings
from decrement.readers.shapes.count_rows import Row, filled, is_count


@dataclass(frozen=True)
class Headings:
    first: int  # the positions of their rows
    last: int
    start: int  # the first column of counts; those before it are the table's stub
    joined: list[str]  # one for each column
    stacked: list[tuple[str, ...]]  # for each column, its label in each level
    row_names: list[str]  # what the stub calls each level
    titles: list[Row]


def stack_headings(rows: Sequence[Row], first: int, last: int) -> Headings:
    """Of the rows `first` to `last`, those that tell columns apart are levels, the rest titles."""
    header = rows[first : last + 1]
    start = _first_count_column(header, [row for row in rows[last + 1 :] if len(filled(row)) > 1])
    levels = _levels(header, start)
    labels = _with_merged_labels([header[at] for at in levels], start)
    joined, row_names = _stub_headings(header, levels, start)
    stacked = [("",) * len(levels)] * start
    for column in range(start, len(header[0])):
        is_headed = any(header[at][column] for at in levels)
        stacked.append(tuple(row[column] if is_headed else "" for row in labels))
        joined.append(" ".join(dict.fromkeys(filter(None, stacked[-1]))))
    titles = [*rows[:first], *(header[at] for at in range(levels[-1]) if at not in levels)]
    return Headings(first + levels[0], last, start, joined, stacked, row_names, titles)


def _first_count_column(header: Sequence[Row], body: Sequence[Row]) -> int:
    """The first that is not a key's and has numbers, or is a year or age with none yet.

    Region | Age | 2020 | 2019
    North  | 0   |      | 12
    North  | 1   |      | 3
    """
    for at in range(1, len(header[0])):
        labels = [row[at] for row in header if row[at]]
        if not labels or headings.names_a_key(labels[-1]):
            continue
        are_counts = [is_count(row[at]) for row in body if row[at]]
        is_unfilled = not are_counts and {"year", "age"} & set(map(headings.key_of, labels))
        if is_unfilled or any(are_counts[:1]) or sum(are_counts) > len(are_counts) / 2:
            return at
    return len(header[0])


def _levels(header: Sequence[Row], start: int) -> list[int]:
    labelled = [at for at, row in enumerate(header) if any(row[start:])]
    levels = labelled[-1:] or [len(header) - 1]
    for at in reversed(labelled[:-1]):
        if _is_level(header[at], [header[lower] for lower in levels], start):
            levels.insert(0, at)
    return levels


def _is_level(row: Row, lower: Sequence[Row], start: int) -> bool:
    """A row tells apart columns that are alike below it, or has several labels that we know.

    | Deaths |       |      |         a title
    | 2018   |       | 2019 |         a level
    | Men    | Women | Men  | Women
    """
    columns = [at for at in range(start, len(row)) if any(cells[at] for cells in (row, *lower))]
    below = [tuple(cells[at] for cells in lower) for at in columns]
    merged = _fill_right(row, start, set())
    if len(set(zip((merged[at] for at in columns), below, strict=True))) > len(set(below)):
        return True
    labels = set(filter(None, row[start:]))
    tests = (headings.key_of, headings.is_rate, headings.measure_in)
    is_known = any(test(text) for test in tests for text in labels)
    return len(labels) > 1 and (is_known or not all(map(any, below)))


def _with_merged_labels(levels: Sequence[Row], start: int) -> list[Row]:
    """Write each upper label over every column that it spans, within the label above it."""
    merged: list[Row] = []
    edges: set[int] = set()
    for row in levels[:-1]:
        merged.append(_fill_right(_left_aligned(row, levels[-1], start), start, edges))
        edges |= {at for at, (left, right) in enumerate(pairwise(merged[-1]), 1) if left != right}
    return [*merged, levels[-1]]


def _fill_right(row: Row, start: int, edges: set[int]) -> list[str]:
    labels = list(row)
    for at in range(start + 1, len(row)):
        if not labels[at] and at not in edges:
            labels[at] = labels[at - 1]
    return labels


def _left_aligned(row: Row, lowest: Row, start: int) -> Row:
    """Labels that are centred over equal blocks of columns move to the start of each.

    |     | 2018 |       |     | 2019 |
    | All | Men  | Women | All | Men  | Women
    | 21  | 12   | 9     | 19  | 11   | 8
    """
    labels, below = ([at for at in filled(cells) if at >= start] for cells in (row, lowest))
    if len(labels) < 2 or not below or len(below) % len(labels) or labels[0] <= below[0]:
        return row
    size = len(below) // len(labels)
    blocks = [below[at : at + size] for at in range(0, len(below), size)]
    moved = {block[0]: row[at] for block, at in zip(blocks, labels, strict=True) if at in block}
    if len(moved) < len(labels) or len({tuple(lowest[at] for at in b) for b in blocks}) > 1:
        return row
    return [*row[:start], *(moved.get(at, "") for at in range(start, len(row)))]


def _stub_headings(
    header: Sequence[Row], levels: Sequence[int], start: int
) -> tuple[list[str], list[str]]:
    """The heading of each column of the stub, and the name of each level, as `Sex` is here.

    Sex | Males | Females
    Age |       |
    0-4 | 12    | 9
    """
    stub = [list(row[:start]) for row in header]
    level_names = []
    for at in levels:
        column = max(filled(stub[at]), default=0)
        name = stub[at][column]
        has_another = any(row[column] not in ("", name) for row in stub[at + 1 :])
        keys = set(map(headings.key_of, header[at][start:])) - {None}
        level_names.append(name if has_another or headings.role_of(name) in keys else "")
        stub[at][column] = "" if level_names[-1] else name
    upper = [stub[at] for at in range(levels[0]) if not _is_name_and_value(header[at])]
    names = []
    for column in range(start):
        # A column has its lowest heading, unless one of ours stands higher.
        own = [row[column] for row in reversed(stub[levels[0] :])]
        ours = filter(headings.names_a_key, [*own, *(row[column] for row in upper)])
        names.append(next(ours, "") or next(filter(None, own), ""))
    return names, level_names


def _is_name_and_value(row: Row) -> bool:
    """As `Sex | Females` is, above the headings."""
    texts = list(dict.fromkeys(filter(None, row)))
    return len(texts) == 2 and not headings.names_a_key(texts[1])
