import pytest

from decrement.datasets.count_files import read_counts, read_file
from decrement.readers.file_entry import FileSettings
from input_files import refusal, sums, warned, write
from warehouses import Models

LIST = "ICD-10 113 Cause List"


def export(folder, groups, rows, *notes, name="export.txt", delimiter="\t"):
    """Write rows of labels, deaths and population. A label may be a pair, with its code."""
    headings = [heading for group in groups for heading in (group, f"{group} Code")]
    lines = [["Notes", *headings, "Deaths", "Population", "Crude Rate"]]
    for *labels, deaths, population in rows:
        pairs = [label if isinstance(label, tuple) else (label, label) for label in labels]
        cells = [cell for pair in pairs for cell in pair]
        lines.append(["Total" * ("" in labels), *cells, deaths, population, "Unreliable"])
    dataset = "Dataset: Underlying Cause of Death, 1999-2020"
    lines += [[note] for note in ("---", dataset, "Query Parameters:", *notes, "---")]
    text = (delimiter.join(f'"{cell}"' * (cell != "") for cell in line) for line in lines)
    (folder / name).write_text("\r\n".join(text))
    return folder / name


def by_cause(folder, group, causes, year=2020):
    rows = [(year, "85+ years", cause, deaths, 90_000) for cause, deaths in causes.items()]
    return export(folder, ["Year", "Ten-Year Age Groups", group], rows)


def chapters(folder):
    write(folder / "dataset.yml", "analyses: {}")
    rows = Models(folder).table("mortality", "scheme = 'chapters'")
    return {row["cause"]: row["deaths"] for row in rows}


@pytest.mark.parametrize("delimiter", ["\t", ",", ";"])
def test_totals_are_not_counted_and_age_code_1_is_infancy(tmp_path, delimiter):
    ages = [("< 1 year", "1"), ("1-4 years", "04-Jan"), ("Not Stated", "NS"), ""]
    counts = zip(ages, (50, 10, 2, 62), (900, 4000, "Not Applicable", 4900), strict=True)
    rows = [*(("2019 ", *row) for row in counts), ("", "", 62, 4900)]
    groups = ["Year", "Ten-Year Age Groups"]
    found = read_file(export(tmp_path, groups, rows, "Gender: Female", delimiter=delimiter))
    assert sums(found.deaths, "age") == {"0": 50, "1-4": 10, None: 2}
    assert sums(found.exposures, "sex", "age") == {("female", "0"): 900, ("female", "1-4"): 4000}
    assert found.warnings == []


def test_the_113_causes_count_each_death_once_in_its_own_chapter(tmp_path):
    causes = {
        "Other infectious diseases (A00,A20-A36,B55-B99,U07.1)": 330,
        "#COVID-19 (U07.1)": 300,
        "Major cardiovascular diseases (I00-I78)": 1000,
        "#Diseases of heart (I00-I09,I11,I13,I20-I51)": 700,
        "Ischemic heart diseases (I20-I25)": 400,
        "#Cerebrovascular diseases (I60-I69)": 250,
        "Other diseases of respiratory system (J00-J06,J30- J39)": 20,
        "#Intentional self-harm (suicide) (*U03,X60-X84,Y87.0)": 40,
        "Intentional self-harm (suicide) by discharge of firearms (X72-X74)": 25,
        "All other diseases (Residual) ": 100,
    }
    by_cause(tmp_path, LIST, {(label, "GR113-000"): count for label, count in causes.items()})
    assert chapters(tmp_path) == {
        "infectious": 30,
        "covid": 300,
        "circulatory": 1000,
        "respiratory": 20,
        "external": 40,
        "other": 100,
    }


@pytest.mark.parametrize(
    ("wide", "narrow", "total"), [(500, "Suppressed", 500), ("Suppressed", 0, 5)]
)
def test_a_suppressed_cause_is_never_more_than_nine(tmp_path, wide, narrow, total):
    causes = {"Intestinal infections (A04,A07-A09)": wide, "#Enterocolitis (A04.7)": narrow}
    found = sums(read_file(by_cause(tmp_path, LIST, causes)).deaths, "code")
    assert found["A047"] <= 9
    assert sum(found.values()) == total


def test_chapters_and_codes_are_read_in_the_revision_of_their_year(tmp_path):
    by_cause(tmp_path, "ICD Chapter", {("Heart", "I00-I99"): 70, ("Special", "U00-U99"): 30})
    assert chapters(tmp_path) == {"circulatory": 70, "covid": 30}
    causes = {("Diabetes", "250.0"): 70, ("Falls", "E880-E888"): 30}
    by_cause(tmp_path, "Cause of death", causes, year=1990)
    assert chapters(tmp_path) == {"endocrine_blood": 70, "external": 30}


def test_exports_of_one_cause_each_share_their_population(tmp_path):
    wrapped = [
        "ICD-10 Codes: I20-I25 (Ischaemic heart diseases); I60-I69 (Cerebrovascular",
        "ills)",
    ]
    for deaths, notes in {100: [], 30: ["ICD-10 Codes: C00-D48 (Neoplasms)"], 45: wrapped}.items():
        rows = [("85+ years", deaths, 900)]
        export(tmp_path, ["Age Group"], rows, *notes, "Year/Month: 2019", name=f"{deaths}.txt")
    assert chapters(tmp_path) == {"neoplasms": 30, "circulatory": 45, "other": 25}
    counts = read_counts(tmp_path, None, None)
    assert sums(counts.exposures, "year") == {2019: 900}
    assert warned(counts, "only the deaths from 'C00-D48 (Neoplasms)'")


def test_exports_that_disagree_on_a_population_are_refused(tmp_path):
    for people, code in {900: "C50", 950: "I21"}.items():
        rows = [(2019, "85+ years", 20, people)]
        export(
            tmp_path, ["Year", "Age Group"], rows, f"ICD-10 Codes: {code} (X)", name=f"{code}.txt"
        )
    assert "duplicate" in refusal(read_counts, tmp_path, None, None).message


@pytest.mark.parametrize(("youngest", "expected"), [("< 85 years", 600), ("1-84 years", None)])
def test_the_population_from_85_is_what_a_whole_total_leaves(tmp_path, youngest, expected):
    ages = {youngest: 9000, "85-99 years": "Not Applicable", "100+ years": "Not Applicable"}
    rows = [*((2019, age, 20, people) for age, people in ages.items()), (2019, "", 60, 9600)]
    counts = read_file(export(tmp_path, ["Year", "Five-Year Age Groups"], rows))
    assert sums(counts.exposures, "age").get("85+") == expected


def test_places_are_populations_and_other_groups_are_strata_unless_told(tmp_path):
    rows = [(2019, "85+", state, "White", "Metro", 20, 900) for state in ("Ohio", "Utah")]
    rows += [(2019, "85+", "Ohio", "White", "", 20, 900), (2019, "85+", "Ohio", "", "", 20, 900)]
    path = export(tmp_path, ["Year", "Age Group", "State", "Race", "2013 Urbanization"], rows)
    found = sums(read_file(path).deaths, "population", "stratum")
    assert found == {("Ohio", "White / Metro"): 20, ("Utah", "White / Metro"): 20}
    told = FileSettings(path=path.name, columns={"stratum": "State"}, where={"State": "utah"})
    found = sums(read_counts(tmp_path, [told], None).deaths, "population", "stratum")
    assert found == {(tmp_path.name, "White / Metro / Utah"): 20}


def test_exports_split_in_different_ways_are_different_populations(tmp_path):
    export(tmp_path, ["Year", "Age Group"], [(2019, "85+", 50, 900)], name="a.txt")
    export(tmp_path, ["Year", "Age Group", "Race"], [(2019, "85+", "White", 30, 700)], name="b.txt")
    found = sums(read_counts(tmp_path, None, None).deaths, "population")
    assert found == {tmp_path.name: 50, f"{tmp_path.name} by race": 30}


def test_places_of_death_are_added_up(tmp_path):
    places = {"Home": 30, "Hospice": 20, "": 50}
    rows = [(2019, "85+", place, count, "Not Applicable") for place, count in places.items()]
    counts = read_file(export(tmp_path, ["Year", "Age Group", "Place of Death"], rows))
    assert sums(counts.deaths, "stratum") == {"all": 50}


def test_a_partial_year_is_left_out_and_hidden_rows_are_reported(tmp_path):
    years = ["2023 (provisional)", "2024 (provisional and partial)"]
    notes = ["---", "1. Rows with suppressed Deaths are hidden."]
    path = export(
        tmp_path, ["Year", "Age Group"], [(year, "85+", 20, 900) for year in years], *notes
    )
    counts = read_file(path)
    assert sums(counts.deaths, "year") == {2023: 20}
    assert warned(counts, "It is left out")
    assert warned(counts, "1 to 9 deaths are hidden")


@pytest.mark.parametrize(
    ("groups", "reason"),
    [
        (["Age Group", "Sex"], "1999-2020 pooled"),
        (["Year", "Multiple Cause of death"], "every cause that its certificate mentions"),
        (["Year", "Infant Age Groups"], "births"),
    ],
)
def test_unfit_groupings_are_refused(tmp_path, groups, reason):
    assert reason in refusal(read_file, export(tmp_path, groups, [("a", "b", 20, 900)])).message


def test_all_causes_on_other_ages_than_single_causes_are_not_counted_twice(tmp_path):
    export(tmp_path, ["Year", "Age Group"], [(2019, "75+", 50, 900)], name="all.txt")
    rows = [(2019, "75-84", "C50", 20, 600), (2019, "85+", "C50", 20, 300)]
    export(tmp_path, ["Year", "Age Group", "Cause of death"], rows)
    assert "on other age bands" in refusal(read_counts, tmp_path, None, None).message


@pytest.mark.parametrize(
    ("chosen", "code"),
    [
        ("All other forms of heart disease (I26-I28,I51)", "I26-I28,I51"),
        ("All other diseases (Residual)", "All other diseases (Residual)"),
        ("Allergic rhinitis (J30)", "J30"),
        ("All Causes of Death", None),
    ],
)
def test_only_all_itself_leaves_an_export_whole(tmp_path, chosen, code):
    rows = [(2019, "85+ years", 50, 9000)]
    groups = ["Year", "Ten-Year Age Groups"]
    found = read_file(export(tmp_path, groups, rows, f"{LIST}: {chosen}"))
    assert sums(found.deaths, "code") == {code: 50}
    assert warned(found, "holds only") == bool(code)
    assert "9 or fewer" in found.terms[tmp_path.name]


def test_an_export_by_month_beside_the_yearly_one_is_not_added_to_it(tmp_path):
    export(tmp_path, ["Year", "Ten-Year Age Groups"], [(2019, "85+ years", 90, 9000)])
    rows = [
        (2019, f"{month}., 2019", "85+ years", 30, "Not Applicable") for month in ("Jan", "Feb")
    ]
    monthly = export(tmp_path, ["Year", "Month", "Ten-Year Age Groups"], rows, name="months.txt")
    assert sums(read_counts(tmp_path, None, None).deaths, "year") == {2019: 90}
    assert warned(read_file(monthly), "2019 has only 2 of its 12 months")


def test_an_export_narrowed_to_some_months_is_a_part_year(tmp_path):
    rows, note = [(2019, "85+ years", 90, 9000)], "Year/Month: Jan., 2019; Feb., 2019"
    path = export(tmp_path, ["Year", "Ten-Year Age Groups"], rows, note)
    assert warned(read_file(path), "2019 has only 2 of its 12 months")


def test_rows_that_an_export_hides_count_as_guesses(tmp_path):
    """Up to 9 more deaths would matter to the 12 from stroke, but not to the 900 from cancer."""
    ages = ("65-74 years", "75-84 years", "85+ years")
    counts = {"C34.9": (400, 500, None), "I64": (None, None, 12), "J18.9": (10, 20, 30)}
    rows = [
        (2019, age, code, deaths, 90_000)
        for code, by_age in counts.items()
        for age, deaths in zip(ages, by_age, strict=True)
        if deaths
    ]
    groups = ["Year", "Ten-Year Age Groups", "Cause of death"]
    export(tmp_path, groups, rows, "---", "1. Rows with suppressed Deaths are hidden.")
    write(tmp_path / "dataset.yml", "analyses: {}")
    rates = Models(tmp_path).table("standardised_rates", "scheme != 'broad' and ages = '65+'")
    assert {row["cause"]: (row["deaths"], row["is_reliable"]) for row in rates} == {
        "all": (972, True),
        "neoplasms": (900, True),
        "circulatory": (12, False),
        "respiratory": (60, True),
    }
