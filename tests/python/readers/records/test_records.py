from collections import Counter
from datetime import UTC, date, datetime, timedelta, timezone
from functools import partial
from itertools import product

import duckdb
import ibis
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

from decrement.datasets.count_files import read_counts, read_file
from decrement.datasets.landing import load
from decrement.datasets.raw_tables import raw_tables
from decrement.readers.file_entry import FileSettings
from decrement.readers.records import counting
from decrement.readers.records.ibis_counts import count_records
from decrement.vocabulary.problems import InputError
from input_files import read, refusal, sums, warned, write

EXPOSURES = "year,age,exposure / 2001,0+,9000 / 2002,0+,9000"


@pytest.fixture(
    params=["in DuckDB", "read whole", pytest.param("on Spark", marks=pytest.mark.system)]
)
def either_way(request, monkeypatch):
    if request.param != "read whole":
        monkeypatch.setattr(counting, "GROUP_ABOVE_ROWS", 0)
    if request.param == "on Spark":
        from decrement.building.spark.records import count_on_spark

        engine = partial(count_on_spark, request.getfixturevalue("spark"))
        monkeypatch.setattr(counting, "_engine", engine)


def save(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    parquet.write_table(pa.table(columns), path)
    return path


def test_one_row_a_death_is_counted_at_single_ages(tmp_path):
    rows = "year,age,code / 2001,70,I21 / 2001,70.9,i21 / 2001,75,I21.9 / 2001,70,I219"
    expected = {("70", "I21"): 2, ("75", "I219"): 1, ("70", "I219"): 1}
    assert sums(read(tmp_path, rows).deaths, "age", "code") == expected


def test_records_whose_many_ages_are_all_multiples_of_five_are_in_bands(tmp_path):
    rows = ["id,year,age", *(f"{age},2001,{age}" for age in range(50, 95, 5))]
    bands = list(sums(read(tmp_path, " / ".join(rows)).deaths, "age"))
    assert (bands[0], bands[-1]) == ("50-54", "90+")


def test_dates_give_the_age_at_death_unless_their_order_is_in_doubt(tmp_path):
    counts = read(tmp_path, "dob,dod / 02/03/1930,03/02/2001 / 25/01/1930,25/01/2002")
    assert sums(counts.deaths, "year", "age") == {(2001, "70"): 1, (2002, "72"): 1}
    assert "month first" in refusal(read, tmp_path, "dob,dod / 02/03/1930,03/02/2001").message


def test_a_spreadsheets_day_numbers_are_dates(tmp_path):
    # 7306 is 1 January 1920, 14611 is 1 January 1940, and 36892 is 1 January 2001.
    counts = read(tmp_path, "dob,dod / 7306,36892 / 14611,36891")
    assert sums(counts.deaths, "year", "age") == {(2001, "81"): 1, (2000, "60"): 1}


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(
    "written",
    [
        lambda day: day,
        str,
        lambda day: int(f"{day:%Y%m%d}"),
        lambda day: f"{day:%d/%m/%Y}",
        lambda day: f"{day.month}/{day.day}/{day.year} 0:00",
        lambda day: datetime(day.year, day.month, day.day, 23),
    ],
    ids=["date", "text", "number", "day first", "month first", "time"],
)
def test_parquet_dates_of_any_type_give_the_age_at_death(tmp_path, written):
    born = [date(1930, 6, 20), date(1930, 6, 21), date(1930, 1, 1)]
    path = save(
        tmp_path / "deaths[1].parquet",
        id=[1, 2, 3, 4],
        dob=[*map(written, born), None],
        dod=[written(date(2001, 6, 20))] * 4,
        code=pa.array(["I21", "I21", "i21", None]).dictionary_encode(),
    )
    found = sums(read_file(path).deaths, "age", "code", "line")
    assert found == {("71", "I21", 1): 2, ("70", "I21", 2): 1, (None, "NULL", 4): 1}


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(("zone", "year"), [("UTC", 2001), ("Asia/Tokyo", 2002), ("+02:00", 2002)])
def test_a_death_falls_in_the_year_of_its_own_time_zone(tmp_path, zone, year):
    died = pa.array([datetime(2001, 12, 31, 23, tzinfo=UTC)] * 2, pa.timestamp("us", zone))
    path = save(tmp_path / "d.parquet", dod=died, age=[70.9, float("nan")])
    assert sums(read_file(path).deaths, "year", "age") == {(year, "70"): 1, (year, None): 1}


@pytest.mark.usefixtures("either_way")
def test_a_birthday_falls_in_its_own_time_zone_too(tmp_path):
    born = pa.array([datetime(1930, 6, 21, tzinfo=timezone(timedelta(hours=2)))] * 2)
    path = save(tmp_path / "d.parquet", dob=born, dod=[date(2001, 6, 20), date(2001, 6, 21)])
    assert sums(read_file(path).deaths, "age") == {"70": 1, "71": 1}


@pytest.mark.usefixtures("either_way")
def test_parts_may_store_their_columns_in_any_types(tmp_path):
    write(tmp_path / "exposures.csv", EXPOSURES)
    folder, late = tmp_path / "deaths.parquet", datetime(2001, 12, 31, 23, 59, 59, 999999)
    for name, died, age, options in [
        ("été {a,b} 1+1%20", pa.array([late], pa.timestamp("ns")), pa.array([70], pa.uint8()), {}),
        ("b*", [late], pa.array([71.5], pa.float32()), {"use_deprecated_int96_timestamps": True}),
        ("c", [date(2002, 1, 1)], pa.array(["72"], pa.large_string()), {}),
    ]:
        folder.mkdir(exist_ok=True)
        table = pa.table({"Date.of`death": died, "age": age, "hour": [late.time()]})
        parquet.write_table(table, folder / f"{name}.parquet", **options)
    found = sums(read_counts(tmp_path, None, None).deaths, "year", "age")
    assert found == {(2001, "70"): 1, (2001, "71"): 1, (2002, "72"): 1}


@pytest.mark.usefixtures("either_way")
def test_impossible_dates_are_quoted_as_they_were_written(tmp_path):
    for column, bad in [("dod", "31/02/2001"), ("dod", "31/12/9999"), ("dob", "30/06/2002")]:
        dates = {"dob": ["20/01/1930"] * 2, "dod": ["20/01/2001"] * 2}
        dates[column][1] = bad
        path = save(tmp_path / "d.parquet", **dates)
        problem = refusal(read_file, path)
        assert (problem.line, bad in problem.message) == (2, True)


@pytest.mark.usefixtures("either_way")
def test_several_files_add_up_and_a_fault_is_placed_in_its_own(tmp_path):
    write(tmp_path / "exposures.csv", EXPOSURES)
    save(tmp_path / "a.parquet", id=[1, 2], year=[2001, 2002], age=[70, 70])
    save(tmp_path / "b.parquet", id=[3, 4], year=[2002, 2002], age=[70.5, 71.5])
    for listed in (None, [FileSettings(path="*.parquet")]):
        counts = read_counts(tmp_path, listed, None)
        assert sums(counts.deaths, "age") == {"70": 3, "71": 1}
        assert {path.name for path in counts.files} == {"a.parquet", "b.parquet", "exposures.csv"}
    save(tmp_path / "b.parquet", id=[3, 4], year=[2002, 2002], age=[70, -1])
    problem = refusal(read_counts, tmp_path, None, None)
    assert (problem.file, problem.line) == (f"{tmp_path.name}/b.parquet", 2)


@pytest.mark.usefixtures("either_way")
def test_a_partitioned_folder_is_one_table(tmp_path):
    write(tmp_path / "exposures.csv", EXPOSURES)
    duckdb.sql(
        "from (values (1, 2001, 70), (2, 2002, 70), (3, 2002, 71)) t (id, year, age)"
    ).to_parquet(str(tmp_path / "deaths.parquet"), partition_by=["year"])
    write(tmp_path / "deaths.parquet" / "_SUCCESS", "")
    tables = raw_tables(load(tmp_path))
    assert (sums(tables["deaths"], "year"), len(tables["files"])) == ({2001: 1, 2002: 2}, 3)
    save(tmp_path / "deaths.parquet" / "other.parquet", pop=[1])
    assert "are not those of" in load(tmp_path).errors[0].message


@pytest.mark.usefixtures("either_way")
def test_repeated_records_are_reported_and_a_copied_file_is_refused(tmp_path):
    path = save(tmp_path / "a.parquet", id=[*range(11), 3], year=[2001] * 12, age=[70] * 12)
    counts = read_file(path)
    assert (counts.totals[0].deaths, warned(counts, "line 12: This row is a duplicate")) == (
        12,
        True,
    )
    (tmp_path / "b.parquet").write_bytes(path.read_bytes())
    assert "given twice" in refusal(read_counts, tmp_path, None, None).message


@pytest.mark.usefixtures("either_way")
def test_rows_of_counts_are_never_added_up_as_if_they_were_records(tmp_path):
    for measure in ("deaths", "population"):
        path = save(tmp_path / "d.parquet", year=[2001] * 2, age=[0, 0], **{measure: [5, 5]})
        assert "duplicate" in refusal(read_file, path).message


@pytest.mark.usefixtures("either_way")
def test_where_takes_the_dead_from_a_list_of_lives(tmp_path):
    write(tmp_path / "exposures.csv", EXPOSURES)
    save(tmp_path / "d.parquet", id=[1, 2], year=[2001] * 2, age=[7, 8], status=["alive", "dead"])
    assert "'alive' in some" in refusal(read_counts, tmp_path, None, None).message
    listed = [FileSettings(path="d.parquet", where={"status": "dead"})]
    assert sums(read_counts(tmp_path, listed, None).deaths, "age") == {"8": 1}


@pytest.mark.usefixtures("either_way")
def test_where_takes_exact_ages_by_their_last_birthday(tmp_path):
    write(tmp_path / "exposures.csv", EXPOSURES)
    save(tmp_path / "d.parquet", id=[1, 2, 3], year=[2001] * 3, age=[70.0, 70.5, 71.0])
    listed = [FileSettings(path="d.parquet", where={"age": "70"})]
    assert sums(read_counts(tmp_path, listed, None).deaths, "age") == {"70": 2}


@pytest.mark.usefixtures("either_way")
def test_where_may_choose_records_by_their_days(tmp_path):
    write(tmp_path / "exposures.csv", EXPOSURES)
    born, died = [date(1930, 1, 15), date(1930, 1, 20)], [date(2001, 2, 2), date(2001, 3, 1)]
    save(tmp_path / "d.parquet", dob=born, dod=died)
    for where in ({"dob": "1930-01-15"}, {"dod": "2001-03-01"}, {"date": "2001-02-02"}):
        counts = read_counts(tmp_path, [FileSettings(path="d.parquet", where=where)], None)
        assert sums(counts.deaths, "year", "age") == {(2001, "71"): 1}


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m.%d.%Y"])
def test_many_days_are_counted_in_few_rows_and_keep_their_ages(tmp_path, monkeypatch, form):
    monkeypatch.setattr(counting, "GROUP_ABOVE_ROWS", 0)
    days = [timedelta(day) for day in range(3, 366, 7)]
    lives = [(date(1932, 1, 1) + a, date(2004, 1, 1) + b) for a, b in product(days, days)]
    expected = Counter(
        (2004, str((int(f"{died:%Y%m%d}") - int(f"{born:%Y%m%d}")) // 10_000))
        for born, died in lives
    )
    born, died = ([f"{day:{form}}" for day in column] for column in zip(*lives, strict=True))
    counts = read_file(save(tmp_path / "d.parquet", dob=born, dod=died))
    assert sums(counts.deaths, "year", "age") == expected
    records = ibis.memtable({"birth_date": born, "date": died, "line": range(len(lives))})
    assert count_records(records).count().execute() <= 6
    assert count_records(records.drop("birth_date")).count().execute() == 1


DAYS = st.sampled_from(["02/03/", "03/02/", "03/03/", "20/01/", "01/20/", "1 Feb "])


@settings(max_examples=15)
@given(st.lists(st.tuples(DAYS | st.none(), DAYS), min_size=1, max_size=3))
def test_counting_first_never_changes_what_is_made_of_days_and_months(tmp_path_factory, lives):
    path = save(
        tmp_path_factory.mktemp("days") / "d.parquet",
        dob=[f"{born}1930" if born else "" for born, _ in lives],
        dod=[f"{died}2001" for _, died in lives],
    )

    def outcome(group_above):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(counting, "GROUP_ABOVE_ROWS", group_above)
            try:
                return sums(read_file(path).deaths, "year", "age")
            except InputError as error:
                return error.problems[0].line

    assert outcome(0) == outcome(1000)


@pytest.mark.parametrize("dialect", ["pyspark", "postgres"])
def test_the_count_compiles_for_other_backends(dialect):
    records = ibis.table(
        {"date": "string", "birth_date": "date", "age": "decimal(5, 2)", "line": "int"}, "records"
    )
    assert "GROUP BY" in ibis.to_sql(count_records(records), dialect=dialect)
