"""A long file is read a block at a time, and must give what Python's own reader does."""

import csv
import io

import pytest

from decrement.files import delimited

ROWS = [f"area {row % 300},{2000 + row % 20},{row}\n" for row in range(12_000)]


@pytest.mark.parametrize("odd_row", ["north,2000,1\n", "\n", '"North\nand South",2000,1\n'])
@pytest.mark.parametrize("ends_block", [False, True])
def test_blocks_keep_every_cell_and_its_line(monkeypatch, odd_row, ends_block):
    above = "area,year,deaths\n" + "".join(ROWS[:5_000])
    text = above + odd_row + "".join(ROWS[5_000:])
    first_block = text.find("\n", delimited._MARGIN) + 1
    monkeypatch.setattr(delimited, "_BLOCK", len(above) - first_block if ends_block else 7_000)

    grid = delimited.read_delimited("deaths.csv", text, ",")

    rows = [[column.at(row) for column in grid.columns] for row in range(len(grid.line))]
    assert list(filter(any, rows)) == list(filter(None, csv.reader(io.StringIO(text))))
    assert grid.line[-1] == text.count("\n")
