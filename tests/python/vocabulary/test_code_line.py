"""Exclusions, ICD-11, and labels that carry their codes."""

import pytest

from decrement.project.sql_models import SqlModels
from decrement.vocabulary.code_line import ends_of, span
from decrement.vocabulary.codes import parse_codes, ranges_held, read_code


@pytest.mark.parametrize(
    ("text", "revision", "ranges"),
    [
        ("A40 (excl. A40.3)", 10, "A40-A402 A404-A40"),
        ("C00-C97 excluding C44, C50", 10, "C00-C43 C45-C49 C51-C97"),
        ("A40 (excl. A40.0), A41 (except A41.9)", 10, "A401-A40 A41-A418"),
        ("A00-B99 (excl. A50-A99)", 10, "A00-A49 B00-B99"),
        ("410-414 (excl. 412)", 9, "410-411 413-414"),
        ("BA41.Z", 11, "BA41Z-BA41Z"),
        ("8A00-8E7Z (excl. 8B00-8B2Z)", 11, "8A00-8AZZ 8B30-8E7Z"),
        ("1A00-2F9Z (excl. 2A00)", 11, "1A00-1ZZZ 2A01-2F9Z"),
    ],
)
def test_list_gives_its_ranges_less_what_it_excludes(text, revision, ranges):
    assert parse_codes(text, revision) == [tuple(text.split("-")) for text in ranges.split()]


@pytest.mark.parametrize("text", ["A40 (excl. A41)", "A40 (excl. A40)", "A40 (excl. sepsis)"])
def test_exclusion_that_makes_no_sense_is_refused(text):
    with pytest.raises(ValueError, match=r"excludes|not an ICD"):
        parse_codes(text, 10)


@pytest.mark.parametrize(
    ("revision", "codes"),
    [
        (9, "099 100 1001 999"),
        (10, "A99 B00 I21 I220 Z99"),
        (11, "1ZZZ 2A00 9E1Z AA00 BA410Z BA42"),
    ],
)
def test_python_and_sql_measure_the_line_alike(revision, codes):
    spans = [span(code, code) for code in codes.split()]
    rows = SqlModels({}).rows(
        "select {{ icd_position('code', 0) }} as a, {{ icd_position('code', 9) }} as b "
        f"from (select unnest({codes.split()}) as code)"
    )
    assert spans[0][1] + 1 == spans[1][0]
    offset = rows[0]["a"] - spans[0][0]
    assert [(row["a"] - offset, row["b"] - offset) for row in rows] == spans
    assert [span(*ends_of(*ends, revision)) for ends in spans] == spans


@pytest.mark.parametrize(
    ("label", "ranges"),
    [
        ("Neoplasms [C00-D48]", [("C00", "D48")]),
        ("Neoplasms (ICD-10: C00–D48)", [("C00", "D48")]),
        ("C00-D48 Neoplasms", [("C00", "D48")]),
        ("Cancer (C00-C97 (excl. C44))", [("C00", "C43"), ("C45", "C97")]),
        ("Other cancers (rest of C00-C97)", [("C00", "C97")]),
        ("B12 deficiency", []),
        ("001-008 I.Enfermedades infecciosas", []),
        ("Diabetes (type 2)", []),
    ],
)
def test_label_keeps_its_name_and_holds_the_codes_that_it_carries(label, ranges):
    assert (read_code(label, 10), list(ranges_held(label, 10))) == (label, ranges)


@pytest.mark.parametrize(
    "label", ["A00-R99,U00-Y89 All causes, all ages", "All causes combined (ICD-10 all)"]
)
def test_total_that_carries_its_codes_is_a_total(label):
    assert read_code(label, 10) == "all"
