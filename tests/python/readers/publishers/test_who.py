"""The WHO Mortality Database reader."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decrement.datasets.count_files import read_file
from decrement.datasets.landing import load
from decrement.readers.publishers.who import lists, partition
from decrement.vocabulary.codes import ranges_of, span
from decrement.vocabulary.problems import InputError
from warehouses import Models
from who_files import deaths_row, population_row, write_who, write_workbook, write_zip

FIVES = " ".join(f"{age}-{age + 4}" for age in range(5, 65, 5))
TENS = "0 1-4 5-14 15-24 25-34 35-44 45-54 55-64"


def read(folder, rows):
    write_who(folder, rows)
    return read_file(folder / "morticd10_part1.zip")


def by(counts, *keys):
    sums = Counter()
    for row in counts.deaths.to_pylist():
        key = tuple(row[key] for key in keys)
        sums[key if len(keys) > 1 else key[0]] += row["deaths"]
    return {key: round(deaths, 6) for key, deaths in sums.items() if deaths}


def condensed(name, **causes):
    return [deaths_row(code.strip("_"), {20: n}, List=name) for code, n in causes.items()]


def messages(counts):
    return " ".join(problem.message for problem in counts.warnings)


@pytest.mark.parametrize(
    ("frmat", "bands"),
    [
        ("00", f"0 1 2 3 4 {FIVES} 65-69 70-74 75-79 80-84 85-89 90-94 95+"),
        ("01", f"0 1 2 3 4 {FIVES} 65-69 70-74 75-79 80-84 85+"),
        ("02", f"0 1-4 {FIVES} 65-69 70-74 75-79 80-84 85+"),
        ("03", f"0 1 2 3 4 {FIVES} 65-69 70-74 75+"),
        ("04", f"0 1-4 {FIVES} 65-69 70-74 75+"),
        ("05", f"0 1-4 {FIVES} 65-69 70+"),
        ("06", f"0 1-4 {FIVES} 65+"),
        ("07", f"{TENS} 65-74 75+"),
        ("08", f"{TENS} 65+"),
    ],
)
def test_each_age_format_has_the_bands_that_who_documents(tmp_path, frmat, bands):
    rows = read(tmp_path, [deaths_row("I219", {19: 7}, Frmat=frmat)]).deaths.to_pylist()
    found = [(row["age_from"], row["age_to"]) for row in rows]
    spelt = [f"{a}+" if z is None else str(a) if a == z else f"{a}-{z}" for a, z in found]
    assert spelt == bands.split()
    assert [row["age_from"] for row in rows if row["deaths"]] == [65]


def test_blank_columns_join_the_band_before_whatever_frmat_says(tmp_path):
    blanks = dict.fromkeys(range(4, 9), "")
    counts = read(tmp_path, [deaths_row(code, {3: 4} | blanks) for code in ("AAA", "C910")])
    assert by(counts, "age_from", "age_to") == {(1, 14): 4}


def test_a_country_with_no_ages_is_left_out_but_unknown_sex_and_age_are_kept(tmp_path):
    rows = [
        deaths_row("I219", {20: 5, 26: 2}),
        deaths_row("I219", {}, Deaths1=3, Sex=9, Frmat="09"),
        deaths_row("I219", {}, Deaths1=40, Country=4275, Frmat="09"),
    ]
    counts = read(tmp_path, rows)
    assert by(counts, "population", "sex", "age_from") == {
        ("France", "male", 70): 5,
        ("France", "male", None): 2,
        ("France", None, None): 3,
    }
    assert "40 deaths in San Marino (2001) are given only for all ages" in messages(counts)


def test_a_category_beside_its_subdivisions_holds_other_deaths(tmp_path):
    rows = [deaths_row(c, {20: n}, List="10M") for c, n in [("AAA", 15), ("I21", 9), ("I219", 4)]]
    assert by(read(tmp_path, rows), "code") == {"I21": 9, "I219": 4, "All other causes": 2}


@pytest.mark.parametrize(
    ("rows", "revision", "expected"),
    [
        (
            condensed("07A", A000=30, A045=4, _150=4, A047=9, _153=7, A070=17, CH17=0),
            7,
            {"150": 4, "152": 2, "153": 7, "330-334": 17},
        ),
        (condensed("07B", B000=9, B026=5, B046=4), 7, {"420-422": 5, "All other causes": 4}),
        (condensed("08A", A000=9, CH17=0, A138=5, A147=4), 8, {"810-823": 5, "950-959": 4}),
        (condensed("08A", A000=9, CH17=9, A138=0, A147=0), 8, {"800-809,824-949,960-999": 9}),
        (
            condensed("09B", B00=25, B27=20, B270=12, B279=8, B18=5, B184=5),
            9,
            {"410": 12, "411-414": 8, "042": 5},
        ),
        (
            condensed("09N", B00=30, CH07=30, B27=20, B29=6),
            9,
            {"410-414": 20, "430-438": 6, "390-409,415-429,439-459": 4},
        ),
        (
            condensed("101", _1000=12, _1064=9, _1067=5, _1069=4, _1903=3),
            10,
            {"I20-I25": 5, "I60-I69": 4, "U071-U072": 3},
        ),
        (
            condensed("UE1", CH00=9, CH10=9, UE40=7, UE41=2),
            10,
            {"J45-J46": 2, "J40-J44,J47": 5, "J00-J39,J48-J99": 2},
        ),
    ],
)
def test_condensed_causes_become_icd_ranges_that_hold_each_death_once(
    tmp_path, rows, revision, expected
):
    counts = read(tmp_path, rows)
    assert by(counts, "code") == expected
    assert list(by(counts, "icd_revision")) == [revision]


def test_parts_that_exceed_their_heading_are_scaled_down_with_a_warning(tmp_path):
    counts = read(tmp_path, condensed("101", _1000=10, _1064=10, _1067=15, _1069=5))
    assert by(counts, "code") == {"I20-I25": 7.5, "I60-I69": 2.5}
    assert "'1064', exceed it by 10 deaths" in messages(counts)


def test_an_unknown_condensed_cause_stays_in_the_total(tmp_path):
    counts = read(tmp_path, condensed("101", _1000=10, _1064=7, _1999=3))
    assert by(counts, "code") == {"I00-I99": 7, "All other causes": 3}
    assert "'1999', that is not in their list" in messages(counts)


@pytest.mark.parametrize("name", ["07A", "08A"])
def test_the_150_causes_of_list_a_do_not_overlap(name):
    causes = lists.LISTS[name]
    spans = sorted(
        span(*ends)
        for number in range(1, 151)
        for ends in ranges_of(lists.icd_codes(causes, f"A{number:03}"), causes.icd_revision)
    )
    assert len(spans) >= 150
    assert (np.diff(np.ravel(spans)) > 0).all()


@given(st.data(), st.sampled_from(["07A", "08A", "09B", "09N", "09C", "101", "UE1"]))
def test_any_causes_with_any_counts_add_up_to_the_total(data, name):
    causes = lists.LISTS[name]
    known = sorted({cause for table in causes.tables for cause in lists._table(table)})
    chosen = data.draw(st.lists(st.sampled_from(known), unique=True, max_size=40))
    random = np.random.default_rng(len(chosen))
    deaths = np.vstack([random.integers(0, 9, (len(chosen), 3)), [[5.0, 50, 500]]])
    left, _ = partition.take_out_narrower(lists.nest(causes, tuple(chosen)), deaths)
    assert left.min() >= 0
    assert left.sum(axis=0) == pytest.approx([5, 50, 500])


def test_suppressed_cells_in_a_workbook_meet_the_totals_of_cause_and_age(tmp_path):
    rows = [
        deaths_row("AAA", {10: 3, 20: 12}),
        deaths_row("I219", {10: "", 20: 10}, Deaths1=11),
        deaths_row("X70", {10: "", 20: ""}, Deaths1=""),
    ]
    write_workbook(tmp_path / "Germany.xlsx", rows)
    counts = read_file(tmp_path / "Germany.xlsx")
    assert by(counts, "code", "age_from") == pytest.approx(
        {("I219", 20): 1, ("I219", 70): 10, ("X70", 20): 2, ("X70", 70): 2}, abs=1e-4
    )
    assert "5 deaths in 4080 (2001) are in blank or suppressed cells" in messages(counts)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (deaths_row("I219", {20: 1}), "is a duplicate"),
        (deaths_row("1067", {20: 1}, List="101"), "would count twice"),
        (deaths_row("C349", {20: -1}), "is negative"),
        (deaths_row("C349", {20: 1}, List="11X"), "'11X' is not one of WHO's lists"),
        (deaths_row("C349", {20: 1}) | {"Frmat": "12"}, "'12' is not an age format"),
        (deaths_row("AAA.", {20: 5}), "'AAA.' is not in its list"),
        (deaths_row("C349", {20: 5}, Country="n/a"), "'n/a' is not a whole number"),
        (deaths_row("AAA", {20: ""}, Deaths1=5), "no total bounds them"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(tmp_path, second, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, [deaths_row("I219", {20: 5}), second])
    assert message in str(error.value)
    assert error.value.problems[0].line == 3


@pytest.fixture
def several(tmp_path):
    places = [{"Country": 4080}, {"Country": 4210}, {"Country": 4210, "SubDiv": "A30"}]
    deaths = [deaths_row("I219", {20: 10**at}, **place) for at, place in enumerate(places)]
    write_who(tmp_path, deaths, [population_row(**place) for place in places])
    older = [deaths_row("B27", {20: 3}, List="09B", Year=1990)]
    write_zip(tmp_path / "morticd09.zip", "Morticd9", older)
    return tmp_path


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("{}", {"France": 4, "Netherlands": 10}),
        ("{country: netherlands}", {"Netherlands": 10}),
        ("{Country: [4080], Year: 2001, Frmat: 00}", {"France": 1}),
        ("{SubDiv: A30}", {"Netherlands": 100}),
    ],
)
def test_where_chooses_countries_across_files_that_may_lack_them(several, where, expected):
    (several / "dataset.yml").write_text(f"deaths: [{{path: 'morticd*.zip', where: {where}}}]")
    landing = load(several)
    assert not landing.errors
    assert by(landing.datasets[0].counts, "population") == expected


def test_a_misspelt_country_gets_a_suggestion(several):
    (several / "dataset.yml").write_text("deaths: [{path: morticd09.zip, where: {country: Frnce}}]")
    assert "Did you mean 'France'?" in str(load(several).errors[0])


def test_a_folder_of_only_the_zips_builds_each_country(shared):
    models = Models(shared / "formats" / "who")
    assert models.column("populations", "population") == [
        *("Czech Republic", "Finland", "France", "Mauritius", "Netherlands", "Seychelles")
    ]
    where = "population = 'Seychelles' and scheme = 'chapters' and cause = '{}'"
    for cause, deaths in {"circulatory": 269, "neoplasms": 126, "covid": 175}.items():
        assert sum(models.column("mortality", "deaths", where.format(cause))) == deaths
    assert models.failures("deaths_reconcile_with_the_files") == []


def test_a_note_below_the_table_is_passed_over(tmp_path):
    row = deaths_row("AAA", {20: 7})
    path = tmp_path / "Morticd10_part1"
    path.write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n\nSource: WHO\n")
    assert read_file(path).totals[0].deaths == 7


def test_the_national_code_137_lies_within_a044(tmp_path):
    counts = read(tmp_path, condensed("08A", A000=100, A044=30, _137=25, A147=70))
    assert by(counts, "code")["137"] == 25
    assert by(counts, "code")["950-959"] == 70
    assert sum(by(counts, "code").values()) == 100
    assert not counts.warnings


@pytest.mark.parametrize(("total", "unlisted"), [(100, None), (110, 10)])
def test_a_code_outside_the_list_takes_only_what_the_list_leaves(tmp_path, total, unlisted):
    found = by(read(tmp_path, condensed("08A", A000=total, A083=30, A147=70, _139=25)), "code")
    assert (found["410-414"], found["950-959"], found.get("139")) == (30, 70, unlisted)


def test_a_block_runs_to_the_end_of_its_ten_or_of_its_cause(tmp_path):
    blocks = {"800+": 3, "825+": 8, "830+": 21, "840+": 3, "850+": 100, "870+": 6, "870*": 2}
    counts = read(tmp_path, condensed("08A", A000=177, A139=35, A140=142, **blocks))
    assert by(counts, "code") == {
        "800-807": 3,
        "825-829": 8,
        "830-839": 21,
        "840-845": 3,
        "850-859": 100,
        "860-869": 36,
        "870-877": 6,
    }
    assert not counts.warnings


def test_an_extract_may_lack_the_columns_that_its_format_leaves_blank(tmp_path):
    row = deaths_row("I219", {23: 9}, Frmat="01") | {"country_name": "Examplia"}
    for unused in ("Admin1", "SubDiv", "Deaths24", "Deaths25", "Deaths26"):
        del row[unused]
    write_workbook(path := tmp_path / "extract.xlsx", [row])
    assert by(read_file(path), "population", "age_from", "age_to") == {("Examplia", 85, None): 9}
    del row["Deaths23"]
    write_workbook(path, [row])
    with pytest.raises(InputError, match="no column 'deaths23'"):
        read_file(path)


def test_whos_terms_are_published_with_the_population(tmp_path):
    write_who(tmp_path, [deaths_row("I219", {25: 5})], [population_row()])
    (tmp_path / "dataset.yml").write_text("analyses: {}")
    (terms,) = Models(tmp_path).column("populations", "terms_of_use")
    assert "non-commercial" in terms
