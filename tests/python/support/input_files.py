"""Small input files for the readers' tests, and what was read from them."""

from collections import Counter

import pytest
from openpyxl import Workbook

from decrement.datasets.count_files import read_counts, read_file
from decrement.readers.file_entry import FileSettings
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.problems import InputError


def write(path, rows):
    """Write rows that are separated by ` / `."""
    path.write_text(rows.replace(" / ", "\n") + "\n", encoding="utf-8")
    return path


def save_workbook(path, **sheets):
    workbook = Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def read(folder, rows, name="deaths.csv"):
    return read_file(write(folder / name, rows))


def read_pair(folder, deaths, exposures, **settings):
    """Read a dataset. `settings` are those of the deaths file."""
    write(folder / "deaths.csv", deaths)
    write(folder / "exposures.csv", exposures)
    listed = [FileSettings(path="deaths.csv", **settings)] if settings else None
    return read_counts(folder, listed, None)


def refusal(reader, *arguments, **settings):
    """The first error that `reader` raises."""
    with pytest.raises(InputError) as caught:
        reader(*arguments, **settings)
    return caught.value.problems[0]


def sums(table, *keys):
    """A table's counts, added up by `keys`, of which `age` is the band as text."""
    found = Counter()
    for row in table.to_pylist():
        known = row["age_from"] is not None
        row["age"] = str(AgeBand(row["age_from"], row["age_to"])) if known else None
        key = tuple(row[name] for name in keys)
        found[key if len(keys) > 1 else key[0]] += row.get("deaths", row.get("exposure"))
    return dict(found)


def warned(counts, words):
    return any(words in str(warning) for warning in counts.warnings)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:20])


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[20] ^= 1
    path.write_bytes(content)
