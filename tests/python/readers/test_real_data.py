import csv
import gzip
from collections import Counter

import pytest
import yaml

from decrement.datasets.count_files import read_counts, read_file
from decrement.readers.file_entry import FileSettings


def plain_sums(folder, files, column):
    sums = Counter()
    for file in files:
        opener = gzip.open if file.path.endswith(".gz") else open
        with opener(folder / file.path, "rt") as stream:
            rows = csv.reader(stream)
            headings = next(rows)
            year, count = headings.index("year"), headings.index(column)
            for row in rows:
                sums[int(row[year])] += float(row[count])
    return sums


@pytest.mark.parametrize(
    "name",
    [
        "england_deprivation",
        "england_wales",
        "england_wales_all_causes",
        "england_wales_covid",
        "usa",
        "usa_single_ages",
    ],
)
def test_real_datasets_keep_every_death_and_raise_no_warning(shared, name):
    folder = shared / "data" / name
    settings = yaml.safe_load((folder / "dataset.yml").read_text())
    files = [[FileSettings(**file) for file in settings[key]] for key in ("deaths", "exposures")]
    counts = read_counts(folder, *files)
    assert counts.warnings == []
    tables = {"deaths": counts.deaths, "exposure": counts.exposures}
    for (column, table), listed in zip(tables.items(), files, strict=True):
        expected = plain_sums(folder, listed, column)
        totals = {total.year: getattr(total, column) for total in counts.totals}
        assert {year: totals[year] for year in expected} == pytest.approx(expected, abs=1e-3)
        assert table[column].to_numpy().sum() == pytest.approx(expected.total(), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "measure", "published"),
    [("deaths", "deaths", 490_791), ("population", "exposure", 55_268_067)],
)
def test_wide_deprivation_tables_give_the_published_totals(shared, name, measure, published):
    counts = read_file(shared / "formats" / "ons" / f"deprivation_{name}_wide.csv")
    assert {total.year: getattr(total, measure) for total in counts.totals}[2016] == published
    assert counts.warnings == []
