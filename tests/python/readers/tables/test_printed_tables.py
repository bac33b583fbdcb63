"""What tables that were made for the eye have besides counts: marks, notes, and other tables."""

import pytest

from decrement.datasets.count_files import read_file
from input_files import read, refusal, save_workbook, sums, warned


def years(counts):
    return {total.year: total.deaths or total.exposure for total in counts.totals}


@pytest.mark.parametrize(
    "rows",
    [
        "Deaths / Age,2018,2019,20201 / 0+,1,2,3",
        "Deaths / Year,Age,Number / 2018,0+,1 / 2019,0+,2 / 20201,0+,3",
        "Deaths / Age,2018a/,2019 (1),2020 (**p) / 0+,1,2,3",
    ],
)
def test_a_footnotes_number_is_no_part_of_a_year(tmp_path, rows):
    assert years(read(tmp_path, rows)) == {2018: 1, 2019: 2, 2020: 3}


def test_numbered_notes_are_not_ages_and_their_numbers_leave_the_labels(tmp_path):
    rows = (
        "Deaths / Age group 2 3,2019 / All ages 4,30 / Under 1 5,10 / 1 and over,20 / Footnotes:"
        ' / 1,"Final, as it is said / 2,"Age at the last birthday."'
    )
    counts = read(tmp_path, rows)
    assert (sums(counts.deaths, "age"), counts.warnings) == ({"0": 10, "1+": 20}, [])


def test_an_open_quote_above_counts_is_still_refused(tmp_path):
    rows = 'Notes / year,age,deaths / 2019,"0-64,10 / 2019,"65+",20'
    assert "cannot be split" in refusal(read, tmp_path, rows).message


def test_headings_may_wrap_onto_a_second_row(tmp_path):
    rows = "Deaths / Year,All,Under,1-14,15-44,45-84,85 and / ,ages,1,,,,over / 2019,31,1,2,4,8,16"
    found = sums(read(tmp_path, rows).deaths, "age")
    assert found == {"0": 1, "1-14": 2, "15-44": 4, "45-84": 8, "85+": 16}


@pytest.mark.parametrize(
    "top", ["Year,Age,Week,,, / ,,1,2,3,4", "Year,Age,Kalenderwoche,,, / ,,1,2,3,4"]
)
def test_numbered_weeks_across_are_added_up(tmp_path, top):
    counts = read(tmp_path, f"Deaths / {top} / 2019,0-64,4,3,2,1 / 2019,65+,10,20,30,40")
    assert sums(counts.deaths, "age") == {"0-64": 10, "65+": 100}
    assert warned(counts, "4 of its 52 weeks")


def test_numbered_weeks_are_not_taken_for_ages(tmp_path):
    rows = "Deaths in 2019 / Week number,1,2,3,4,5 / Males,9,8,7,6,5 / Females,1,1,1,1,1"
    assert sums(read(tmp_path, rows).deaths, "sex", "age") == {
        ("male", "0+"): 35,
        ("female", "0+"): 5,
    }


def test_the_title_says_what_labels_with_no_heading_are(tmp_path):
    rows = "Population by county / ,,Aspen,Birch,Cedar / 2019,0-64,50,61,72 / 2019,65+,5,6,7"
    counts = read(tmp_path, rows, "table.csv")
    assert sums(counts.exposures, "stratum") == {"Aspen": 55, "Birch": 67, "Cedar": 79}


def test_places_across_are_not_causes(tmp_path):
    rows = "Deaths in 2019 / Age,Aspen,Birch,Cedar,Total / 0-64,1,2,3,6 / 65+,10,20,30,60"
    assert sums(read(tmp_path, rows).deaths, "code") == {None: 66}


def test_a_table_of_one_cause_does_not_pass_for_all_causes(tmp_path):
    rows = "Gestorbene: Jahre, Todesursachen;;; / ;;0-64;65+ / 2018;Stürze;3;40 / 2019;Stürze;5;50"
    assert sums(read(tmp_path, rows).deaths, "code") == {"Stürze": 98}


def test_a_unit_in_a_blocks_label_is_seen(tmp_path):
    rows = (
        "Population / Age,2019 / Males ({0}), / 0-64,80 / 65+,20"
        " / Females ({0}), / 0-64,70 / 65+,40"
    )
    counts = read(tmp_path, rows.format("units"), "table.csv")
    assert sums(counts.exposures, "sex") == {"male": 100, "female": 110}
    assert "scale: 1000" in refusal(read, tmp_path, rows.format("thousands"), "table.csv").remedy


def test_rates_are_refused_though_a_column_of_percentages_is_beside_them(tmp_path):
    rows = "Death rates / Age,2018,2019,Percentage change / 0-64,1.6,1.5,-6 / 65+,44.5,43.1,-3"
    assert "rates, not counts" in refusal(read, tmp_path, rows).message


def test_a_bad_first_count_does_not_lose_its_year(tmp_path):
    rows = "Age,2018,2019 / 0-14,#DIV/0!,2 / 15-64,30,40 / 65+,500,600"
    assert "'#DIV/0!' is not a number" in refusal(read, tmp_path, rows).message


def test_the_keys_may_follow_the_years(tmp_path):
    rows = "2019,2018,Age,Sex / 900,800,0-64,Male / 2300,2100,65+,Male"
    assert years(read(tmp_path, rows)) == {2018: 2900, 2019: 3200}


def test_coded_labels_below_a_title_keep_their_numbers(tmp_path):
    rows = "Deaths / TIME: Time,AGE: Age,OBS_VALUE / 2019,0: 0,5 / 2019,A1: 1+,70"
    assert sums(read(tmp_path, rows).deaths, "age") == {"0": 5, "1+": 70}


def test_the_measure_outweighs_the_name_of_the_dataflow(tmp_path):
    rows = "DATAFLOW,MEASURE,AGE,TIME_PERIOD,OBS_VALUE / X:DEATHS(1.0),Population,_T,2019,900"
    (total,) = read(tmp_path, rows, "table.csv").totals
    assert (total.deaths, total.exposure) == (None, 900)


def test_labels_may_follow_their_codes_and_counts_be_headed_by_the_title(tmp_path):
    rows = (
        "kjønn;alder;år;10325: Døde, etter kjønn, alder og år / 1 Menn;000 0 år;2019;70"
        " / 2 Kvinner;001+ 1 år eller eldre;2019;50"
    )
    found = sums(read(tmp_path, rows, "10325.csv").deaths, "sex", "age")
    assert found == {("male", "0"): 70, ("female", "1+"): 50}


def test_ages_may_follow_what_is_counted(tmp_path):
    rows = "year,age,value / 2019,Population (all) 00-64,70 / 2019,Population (all) 65+,20"
    assert sums(read(tmp_path, rows, "pop.csv").exposures, "age") == {"0-64": 70, "65+": 20}


def test_a_title_that_names_a_cause_is_pointed_out(tmp_path):
    assert warned(read(tmp_path, "Cancer deaths / Age,2019 / 0+,5"), "names a cause")


def test_months_to_come_that_are_written_as_zeros_leave_a_part_year(tmp_path):
    rows = (f"2019,{month},0+,{100 * (month < 4)}" for month in range(1, 13))
    counts = read(tmp_path, " / ".join(["year,month,age,deaths", *rows]))
    assert warned(counts, "3 of its 12 months")


def test_each_sex_may_have_its_total_among_the_ages(tmp_path):
    rows = (
        "Décès / Sexe,Âge,2019 / Hommes,0,0 / ,1-64,1 / ,65+,2 / ,Total Hommes,3"
        " / Femmes,0,0 / ,1-64,4 / ,65+,5"
        " / ,Total Femmes,9 / ,Total Ensemble,12"
    )
    assert sums(read(tmp_path, rows).deaths, "sex") == {"male": 3, "female": 9}


@pytest.mark.parametrize(("before", "band"), [("0-84", "85+"), ("0-85", "86+")])
def test_over_85_starts_where_the_band_before_it_ends(tmp_path, before, band):
    counts = read(tmp_path, f"year,age,deaths / 2019,{before},1 / 2019,over 85,2")
    assert sums(counts.deaths, "age") == {before: 1, band: 2}


def test_parts_of_infancy_are_known_in_other_languages(tmp_path):
    rows = "ano;idade;óbitos / 2019;0 a 6 dias;5 / 2019;7 a 364 dias;3 / 2019;1 ano e mais;90"
    assert sums(read(tmp_path, rows).deaths, "age") == {"0": 8, "1+": 90}


def test_a_blank_code_beside_all_causes_is_the_total(tmp_path):
    rows = (
        "year,age,icd code,title,deaths / 2019,0+,,All causes,30"
        " / 2019,0+,C00-D48,Neoplasms,10 / 2019,0+,I00-I99,Circulatory diseases,20"
    )
    assert years(read(tmp_path, rows)) == {2019: 30}


def test_rows_with_a_flag_are_not_parts_of_those_without(tmp_path):
    rows = "Deaths / Year,,0+ / 2017,,10 / 2018,,11 / 2019,before,12 / 2019,after,13"
    assert "splits the counts" in refusal(read, tmp_path, rows).message


def test_a_withheld_cause_does_not_get_the_deaths_of_causes_that_are_not_listed(tmp_path):
    rows = "year,cause,0-64,65+ / 2019,Influenza,.,40 / 2019,Falls,4,60 / 2019,All causes,1000,9000"
    found = sums(read(tmp_path, rows).deaths, "code", "age")
    assert found["Influenza", "0-64"] < 4
    assert sum(found.values()) == 10_000


def test_a_table_in_thousands_with_no_ages_is_told_both_faults(tmp_path):
    (tmp_path / "deaths.csv").write_text("year,cause,Deaths (000s)\n2019,Stroke,6.5\n")
    assert "scale: 1000" in refusal(read_file, tmp_path / "deaths.csv").remedy


def test_of_tables_that_cut_the_same_deaths_otherwise_one_is_read(tmp_path):
    def table(number, *rows):
        return [[f"Table {number}: Deaths"], *rows]

    weeks = [[2019, week, 1, 2] for week in range(1, 53)]
    path = save_workbook(
        tmp_path / "book.xlsx",
        Weeks=table(1, ["Year", "Week", "0-69", "70+"], *weeks),
        Years=table(2, ["Year", "0-64", "65+"], [2019, 40, 117]),
        Causes=table(3, ["Year", "Cause", "0-49", "50+"], [2019, "Stroke", 3, 30]),
        Twice=table(5, ["Year", "Sex", "0-9", "10+"], *[[2019, sex, 1, 2] for sex in "MFF"]),
        Broken=table(4, ["Year", "0-74", "75+"], [2019, "many", 30]),
    )
    counts = read_file(path)
    assert sums(counts.deaths, "age") == {"0-64": 40, "65+": 117}
    assert {problem.file.split()[-1] for problem in counts.warnings} == {
        "Weeks",
        "Causes",
        "Twice",
        "Broken",
    }
