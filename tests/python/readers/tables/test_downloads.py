"""An office's file is read with every number accounted for, and as it declares itself."""

import json

import pytest

from decrement.datasets.count_files import read_counts, read_file, read_listed
from decrement.readers.file_entry import FileSettings
from input_files import read, refusal, save_workbook, sums, warned, write

CAUSES = "year,age,cause,deaths"


def with_entry(path, measure="deaths", **settings):
    return read_listed(path.parent, {measure: [FileSettings(path=path.name, **settings)]}, None)


def px(folder, name, stub, values, data, *statements):
    text = (
        f'CHARSET="ANSI";TITLE="{name}";STUB="{stub}","age";HEADING="year";'
        f'VALUES("{stub}")={values};VALUES("age")="0+";VALUES("year")="2018","2019";'
    )
    return write(folder / f"{name}.px", f"{text}{''.join(statements)}DATA= / {data}")


@pytest.mark.parametrize("settings", [{}, {"heading_row": 2}])
@pytest.mark.parametrize(
    "rows",
    [
        ",,2018,2019 / 0-79,men,5,6 / ,women,7,8 / 80+,men,9,10 / ,women,1925,2040",
        ",,2018,2019 / 0-79,men,5,6 / ,women,7,8 /  / 80+,men,9,124 / ,women,1925,1926",
        ",2018,2019 / North,1925,2040 / South,21,24",
        ",2018,2019 / North,10,11 / East,1925,2040 / South,11,13",
    ],
)
def test_counts_that_look_like_years_are_counts(tmp_path, rows, settings):
    path = write(tmp_path / "deaths.csv", f"Deaths by region / {rows}")
    assert sums(with_entry(path, **settings).deaths, "year") == {2018: 1946, 2019: 2064}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Deaths / 0-4,12,13 / Age,2018,2019 / 5+,80,90", "Numbers above the headings"),
        ("Deaths / Age,2018,,2019 / 0-4,1,2,3 / 5+,80,85,90", "column 3 have no heading"),
    ],
)
def test_numbers_that_are_not_read_are_named(tmp_path, rows, words):
    assert warned(read(tmp_path, rows), words)


def test_heading_row_passes_over_empty_sheets(tmp_path):
    rows = [["Office"], ["year", "age", "deaths"], [2019, "0+", 12]]
    path = save_workbook(tmp_path / "deaths.xlsx", First=rows, Second=[])
    assert sums(with_entry(path, heading_row=2).deaths, "year") == {2019: 12}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "people.csv",
            "year,age,exposure\n" + "".join(f"2019,{a},90\n" for a in range(5)) + "2019,5",
        ),
        ("deaths.csv", "year,age,deaths\n" + "".join(f"2019,{a},9\n" for a in range(5)) + "20"),
        ("deaths.px", 'TITLE="Deaths";STUB="year";VALUES("year")="2018","2019";DATA=\n1210 12'),
    ],
)
def test_a_file_that_is_cut_short_is_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert "cut short" in refusal(read_file, tmp_path / name).message


def test_a_point_before_three_digits_throughout_is_never_settled_in_silence(tmp_path):
    rows = [["year", "age", "deaths"], [2019, "0-64", "1.210"], [2019, "65+", "4.893"]]
    path = save_workbook(tmp_path / "deaths.xlsx", Deaths=rows)
    assert warned(read_file(path), "`decimal: ','`")
    counts = with_entry(path, decimal=",")
    assert (sums(counts.deaths, "year"), counts.warnings) == ({2019: 6103}, [])


@pytest.mark.parametrize(
    "rows",
    [
        "ΣΥΝΟΛΟ,700 / C34,300 / I21,400",
        "ΣΥΝΟΛΟ,700 / C34,300 / I00-I99,400 / I21,150",
        "Cancers (C00-C97),700 / Lung (C34),300 / Remainder of cancers (Re. C00- C97),400",
        "1 Tumeurs,300 / 1.1 Poumon,100 / 2 Coeur,400 / 2.1 Infarctus,150 / 2.1.1 Aigu,90",
    ],
    ids=["total", "total and chapter", "remainder", "list numbers"],
)
def test_each_death_counts_once_whatever_the_language(tmp_path, rows):
    counts = read(tmp_path, " / 2019,0+,".join([CAUSES, *rows.split(" / ")]))
    assert sums(counts.deaths, "year") == {2019: 700}


def test_a_cause_in_any_words_that_equals_the_others_in_each_cell_is_their_total(tmp_path):
    young = "2019,0-64,Όλα,100 / 2019,0-64,Καρκίνος,60 / 2019,0-64,Καρδιά,40"
    old = "2019,65+,Όλα,500 / 2019,65+,Καρκίνος,200 / 2019,65+,Καρδιά,300"
    assert sums(read(tmp_path, f"{CAUSES} / {young} / {old}").deaths, "year") == {2019: 600}


def test_list_numbers_beside_names_show_the_total_and_the_parts(tmp_path):
    rows = "99,all causes,700 / 2,neoplasms,300 / 2_1,malignant,280 / 7,heart diseases,400"
    table = " / 2019,0+,".join(["year,age,cause code,cause of death,deaths", *rows.split(" / ")])
    assert sums(read(tmp_path, table).deaths, "code") == {"2": 300, "7": 400}


def test_where_does_not_add_a_total_in_an_unknown_language_to_its_parts(tmp_path):
    rows = "year,age,Τόπος,deaths / 2019,0+,Όλα,400 / 2019,0+,Βορράς,250 / 2019,0+,Νότος,150"
    path = write(tmp_path / "deaths.csv", rows)
    assert sums(read_file(path).deaths, "year") == {2019: 400}
    problem = refusal(with_entry, path, where={"Τόπος": ["Όλα", "Βορράς", "Νότος"]})
    assert "to its own parts" in problem.message


def test_a_plus_after_a_code_is_its_dagger(tmp_path):
    counts = read(tmp_path, f"{CAUSES} / 2019,0+,G30.9+,9 / 2019,0+,I21,4")
    assert sums(counts.deaths, "code") == {"G309": 9, "I21": 4}


@pytest.mark.parametrize(
    ("declared", "expected"),
    [
        (
            'CODES("cause")="I00-I99","I20-I25","C00-D48";',
            {"A (I00-I99)": 6, "B (I20-I25)": 4, "C (C00-D48)": 14},
        ),
        ('HIERARCHIES("cause")="A","A":"B";', {"A": 10, "C": 14}),
        ('CODES("cause")="A01","A02","A03";', {"A": 10, "B": 4, "C": 14}),
    ],
    ids=["ICD", "hierarchy", "keys of a list"],
)
def test_pc_axis_declares_which_causes_hold_which(tmp_path, declared, expected):
    path = px(tmp_path, "Deaths", "cause", '"A","B","C"', "5 5 2 2 7 7;", declared)
    assert sums(read_file(path).deaths, "code") == expected


def test_json_stat_declares_children_multipliers_and_flags(tmp_path):
    def dimension(*labels, **more):
        return {"category": {"index": labels, **more}}

    dimensions = {
        "cause": dimension("A", "B", "C", child={"A": ["B"]}),
        "age": dimension("0+"),
        "year": dimension("2019"),
        "measure": dimension("Deaths", unit={"Deaths": {"multiplier": 3}}),
    }
    table = {"id": [*dimensions], "size": [3, 1, 1, 1], "dimension": dimensions}
    text = json.dumps(table | {"value": [5, 2, 7], "status": {"2": "f"}})
    counts = read_file(write(tmp_path / "table.json", text))
    assert sums(counts.deaths, "code") == {"A": 5000, "C": 7000}
    assert "forecast_deaths" in [problem.name for problem in counts.warnings]


def test_each_row_is_multiplied_by_its_own_unit(tmp_path):
    rows = "AGE,TIME_PERIOD,OBS_VALUE,UNIT_MULT / Y0T64,2019,150.2,3.0 / Y_GE65,2019,900,0"
    path = write(tmp_path / "population.csv", rows)
    assert sums(read_file(path).exposures, "age") == {"0-64": 150_200, "65+": 900}
    assert "several units" in refusal(with_entry, path, "exposure", scale=1000).message


@pytest.mark.parametrize(
    ("declared", "kind"),
    [
        ('REFPERIOD="31 Dec each year";NOTE="Ages as on 1 January";', "december"),
        ('NOTE="Reference day: 1 January";', "january"),
        ('NOTE="Boundaries are those of 1 January 2019";', "mid_year"),
        ('NOTE="The mean population, from counts on 31 December";', "mid_year"),
    ],
)
def test_the_reference_day_comes_from_what_the_file_declares(tmp_path, declared, kind):
    path = px(tmp_path, "Population", "sex", '"Total"', "900 910;", declared)
    assert sums(read_file(path).exposures, "kind") == {kind: 1810}


@pytest.mark.parametrize(
    "hidden",
    [
        '<span style="display: none"><span>00</span>7</span>',
        "<b hidden>7</b>",
        '<i class="a key">7</i>',
    ],
)
def test_text_that_a_page_hides_is_no_part_of_a_number(tmp_path, hidden):
    rows = f"<tr><td>year<td>age<td>deaths<tr><td>2019<td>0+<td>{hidden}<font>12</font>"
    page = f"<html><style>p, .key {{display:none}}</style><table>{rows}</table>"
    assert sums(read(tmp_path, page, "deaths.html").deaths, "year") == {2019: 12}


@pytest.mark.parametrize(
    "labels",
    [
        ("poniżej 5 lat", "5-59 lat", "60-84 lata", "85 lat i więcej"),
        ("4歳以下", "5〜59歳", "60〜84歳", "85歳以上"),
        ("٠-٤ سنة", "٥-٥٩ سنة", "٦٠-٨٤ سنة", "٨٥ فأكثر"),
        ("0-4", "5-59", "60-84", "άνω των 84"),
        ("01_Menor de 5", "02_5 a 59", "03_60 a 84", "04_85 y más"),
    ],
)
def test_ages_are_plain_from_their_digits(tmp_path, labels):
    down = " / ".join(["year,age,deaths", *(f"2019,{label},7" for label in labels)])
    expected = dict.fromkeys(("0-4", "5-59", "60-84", "85+"), 7)
    assert sums(read(tmp_path, down).deaths, "age") == expected
    if "_" not in labels[0]:
        across = f"year,{','.join(labels)} / 2019,7,7,7,7"
        assert sums(read(tmp_path, across).deaths, "age") == expected


def test_a_subtotal_may_stand_among_ages_that_only_digits_show(tmp_path):
    rows = "0-4 lat,3 / 0 lat,2 / 1-4 lat,1 / 5-84 lat,9 / 85 lat i więcej,8"
    counts = read(tmp_path, " / 2019,".join(["year,age,deaths", *rows.split(" / ")]))
    assert sums(counts.deaths, "age") == {"0": 2, "1-4": 1, "5-84": 9, "85+": 8}


def test_digits_that_do_not_run_on_as_ages_do_are_refused(tmp_path):
    rows = "year,age,deaths / 2019,0-6 dni,1 / 2019,0-4 lat,2 / 2019,5-59 lat,3 / 2019,60+,4"
    assert "is not an age" in refusal(read, tmp_path, rows).message


@pytest.mark.parametrize(
    ("encoding", "men", "settings"),
    [
        ("shift_jis", "男", {}),
        ("cp1250", "mężczyźni", {}),
        ("cp1253", "Άρρενες", {"labels": {"sex": {"Άρρενες": "male"}}}),
        ("koi8_r", "мужчины", {"encoding": "koi8-r"}),
        ("utf-8", "мужчины", {"encoding": "koi8-r"}),
    ],
)
def test_text_is_read_in_its_own_encoding(tmp_path, encoding, men, settings):
    (path := tmp_path / "deaths.csv").write_text(
        f"year,sex,age,deaths\n2019,{men},0+,7\n", encoding
    )
    assert sums(with_entry(path, **settings).deaths, "sex") == {"male": 7}


def test_rounded_counts_may_exceed_their_total_and_redacted_ones_are_bounded_by_it(tmp_path):
    rows = f"{CAUSES} / 2019,0+,C34,5 / 2019,0+,I21,{{}} / 2019,0+,All causes,10"
    assert sums(read(tmp_path, f"Rounded to 5 / {rows.format(10)}").deaths, "year") == {2019: 15}
    assert "add up to 15" in refusal(read, tmp_path, rows.format(10)).message
    assert sums(read(tmp_path, rows.format("[REDACTED]")).deaths, "code") == {"C34": 5, "I21": 5}


def test_a_table_that_names_no_measure_beside_a_population_is_judged_by_its_ages(tmp_path):
    write(tmp_path / "table.csv", "age,2019 / 0-4,3 / 5-39,9 / 40-74,80 / 75+,300")
    write(tmp_path / "population.csv", "age,2019 / 0-4,900 / 5-39,9000 / 40-74,8000 / 75+,3000")
    assert sums(read_counts(tmp_path, None, None).deaths, "year") == {2019: 392}


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("population.csv", "age,2019 / 0,300 / 1,600 / 2+,9000"),
        ("deaths.csv", "Deaths by age at end of year / age,2019 / 0-64,3 / 65+,90"),
    ],
)
def test_ages_by_year_of_birth_are_noticed(tmp_path, name, rows):
    assert [said.name for said in read(tmp_path, rows, name).warnings] == ["ages_by_birth_year"]
