"""Tables as statistical offices lay them out. Each shape holds the same four counts."""

import pytest

from decrement.datasets.count_files import read_file
from input_files import read, refusal, save_workbook, sums, warned

COUNTS = {("male", "0-64"): 11, ("male", "65+"): 520, ("female", "0-64"): 7, ("female", "65+"): 630}

SHAPES = {
    "german, unnamed keys": "Gestorbene: Land, Jahre, Geschlecht;;; / ;;2019"
    " / männlich;unter 65 Jahre;11"
    " / männlich;65 Jahre und mehr;520 / weiblich;unter 65 Jahre;7 / weiblich;65 Jahre und mehr;630"
    " / __________ / © Amt, 2023",
    "french, stacked": "Décès en 2019 / ;Hommes;;Femmes; / Année;Moins de 65 ans;65 ans ou plus;"
    "Moins de 65 ans;65 ans ou plus / 2019;11;520;7;630",
    "spanish, letters": "Defunciones / Periodo;Edad;H;M / 2019;De 0 a 64 años;11;7"
    " / 2019;65 y más años;520;630 / 2019;Todas las edades;531;637",
    "portuguese, year above": "Óbitos / Período:2019 / Faixa Etária;Masc;Fem;Ign;Total"
    " / 0 a 64 anos;11;7;0;18 / 65 anos e mais;520;630;0;1150",
    "italian, named rows": "Decessi / Territorio;;Italia / Seleziona periodo;;2019"
    " / Sesso;;maschi;femmine"
    " / Età;;; / fino a 64 anni;;11;7 / 65 anni e più;;520;630",
    "dutch, half open": "Geslacht,Leeftijd,Perioden,Overledenen_1"
    " / Mannen,0 tot 65 jaar,2019JJ00,11"
    " / Mannen,65 jaar of ouder,2019JJ00,520 / Vrouwen,0 tot 65 jaar,2019JJ00,7"
    " / Vrouwen,65 jaar of ouder,2019JJ00,630",
    "swedish, joined": "ålder,Döda 2019 män,Döda 2019 kvinnor / 0-64 år,11,7 / 65+ år,520,630",
    "danish, no headings": "Døde efter køn og alder / ,,2019 / Mænd,0-64 år,11"
    " / ,65 år og derover,520"
    " / Kvinder,0-64 år,7 / ,65 år og derover,630",
    "finnish": "Kuolleet / Vuosi;Ikä;Miehet Kuolleet;Naiset Kuolleet / 2019;0 - 64;11;7"
    " / 2019;65 -;520;630",
    "three rows": "Deaths / ,2019,,, / ,Males,,Females, / ,0-64,65+,0-64,65+"
    " / England,11,520,7,630",
    "centred labels": "Deaths / ,,Males,,,Females, / Year,0-64,65+,Total,0-64,65+,Total"
    " / 2019,11,520,531,7,630,637",
    "beside rates": "Deaths / ,Males,,Females, / Age,Number,Rate,Number,Rate / 2019,,,,"
    " / 0-64,11,0.2,7,0.1"
    " / 65+,520,41.5,630,38.2",
    "blocks with totals": "Deaths / Sex and age,2019 / Total,1168 / 0-64,18 / 65+,1150 / Males,531"
    " / 0-64,11 / 65+,520 / Females,637 / 0-64,7 / 65+,630",
    "sexes within ages": "Deaths / ,2019 / 0-64,18 / Males,11 / Females,7 / 65+,1150 / Males,520"
    " / Females,630",
    "two levels of blocks": "Deaths / Age,Number / 2019, / Males, / 0-64,11 / 65+,520 / Females,"
    " / 0-64,7 / 65+,630",
    "tables down a sheet": "Table 1: Deaths of males / Age,2019 / 0-64,11 / 65+,520 / , / "
    "Table 2: Deaths of females / Age,2019 / 0-64,7 / 65+,630 / Source: the registrar",
    "counts above rates": "Number of deaths / Year,Age,Males,Females / 2019,0-64,11,7"
    " / 2019,65+,520,630"
    " / Death rates per 1000 / Year,Age,Males,Females / 2019,0-64,0.2,0.1 / 2019,65+,41.5,38.2",
    "side by side": "Deaths,,,, / Males,,,Females, / Age,2019,,Age,2019 / 0-64,11,,0-64,7"
    " / 65+,520,,65+,630",
    "label in the corner": "Deaths / Males,2019 / 0-64,11 / 65+,520 / Females,2019 / 0-64,7"
    " / 65+,630",
    "sdmx codes": "DATAFLOW,FREQ,MEASURE,SEX,AGE,TIME_PERIOD,OBS_VALUE"
    " / X:DF(1.0),A,DEATHS,M,Y_LT65,2019,11"
    " / X:DF(1.0),A,DEATHS,M,Y_GE65,2019,520 / X:DF(1.0),A,DEATHS,F,Y0T64,2019,7"
    " / X:DF(1.0),A,DEATHS,F,Y_GE65,2019,630 / X:DF(1.0),A,DEATHS,_T,_T,2019,1168",
    "sdmx codes and labels": "MEASURE,Measure,SEX,Sex,AGE,Age,TIME_PERIOD,Time Period,OBS_VALUE"
    ",Observation Value"
    " / 4,Deaths,2,Males,1,0-64,2019,,11, / 4,Deaths,2,Males,2,65 and over,2019,,520,"
    " / 4,Deaths,1,Females,1,0-64,2019,,7, / 4,Deaths,1,Females,2,65 and over,2019,,630,"
    " / 9,Age-specific death rate,1,Females,2,65 and over,2019,,38.2,",
    "coded totals": "YEAR,SEX,AGE,DEATHS / 2019,0,999,1168 / 2019,1,0-64,11 / 2019,1,65+,520"
    " / 2019,1,999,531"
    " / 2019,2,0-64,7 / 2019,2,65+,630 / 2019,2,999,637 / 2019,0,0-64,18 / 2019,0,65+,1150",
    "damaged accents": "Gestorbene / Jahr;Alter;m\ufffdnnlich;weiblich / 2019;0 bis 64 Jahre;11;7"
    " / 2019;65 Jahre und \ufffdlter;520;630",
    "a statistic among ages": "Deaths / Year,Age,Males,Females / 2019,0-64,11,7 / 2019,65+,520,630"
    " / 2019,Median age,78.5,84.1",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_counts_with_no_settings(tmp_path, shape):
    counts = read(tmp_path, SHAPES[shape], "table.csv")
    found = {key: count for key, count in sums(counts.deaths, "sex", "age").items() if count}
    assert found == COUNTS
    assert [(total.year, total.deaths, total.exposure) for total in counts.totals] == [
        (2019, 1168, None)
    ]


def test_a_measure_dimension_gives_deaths_and_people_and_leaves_the_rest(tmp_path):
    rows = (
        "MEASURE: Measure,AGE: Age,TIME_PERIOD: Time,OBS_VALUE"
        " / 1: Population,TOT: All ages,2019,900"
        " / 4: Deaths,TOT: All ages,2019,12 / 5: Infant deaths,TOT: All ages,2019,1"
        " / 6: Births,TOT: All ages,2019,14 / 7: Death rate,TOT: All ages,2019,13.3"
    )
    (total,) = read(tmp_path, rows, "table.csv").totals
    assert (total.deaths, total.exposure) == (12, 900)


def test_a_part_that_speaks_of_death_is_not_the_deaths(tmp_path):
    rows = (
        "Popolazione 2019 / Età;Maschi vedovi per decesso;Totale maschi;Totale femmine;Totale"
        " / 0+;3;400;500;900"
    )
    (total,) = read(tmp_path, rows, "table.csv").totals
    assert (total.deaths, total.exposure) == (None, 900)


@pytest.mark.parametrize(
    ("counts", "measure"),
    [((9, 20, 150, 300, 520), "deaths"), ((60, 420, 330, 100, 89), "exposure")],
)
def test_where_nothing_says_what_is_counted_the_ages_do_with_a_warning(tmp_path, counts, measure):
    found = read(
        tmp_path, f"year,0-4,5-39,40-64,65-79,80+ / 2019,{','.join(map(str, counts))}", "t.csv"
    )
    assert getattr(found.totals[0], measure) == 999
    assert warned(found, f"read as {measure}")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("year,age,mx,qx,lx,dx,ex / 2019,0,0.004,0.004,100000,400,80", "life table"),
        (
            "Funciones;Edad;Periodo;Total / Supervivientes;0;2019;100000"
            " / Defunciones teóricas;0;2019;250",
            "life table",
        ),
        ("Sterbeziffern je 100 000 Einwohner / Alter;2019 / 0+;1130", "rates"),
        ("Deaths / Unit of measure,Rate / Age,2019 / 0+,1130", "rates"),
        ("Bevölkerung in 1000 / Alter;2019 / 0+;83", "scale: 1000"),
        ("Bevolking (x 1 000) / Leeftijd;2019 / 0+;17", "scale: 1000"),
        ("Live births by age / age,2019 / 15-49,700", "other events"),
    ],
)
def test_what_is_not_a_count_of_people_is_refused_as_such(tmp_path, rows, words):
    assert words in str(refusal(read, tmp_path, rows, "table.csv"))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2019M{:02}", "2020M{:02}"),
        ("2019-{:02}", "2020-{:02}"),
        ("2019-{:02}-01", "2020-{:02}-01"),
    ],
)
def test_months_add_up_to_years_and_a_part_year_is_named(tmp_path, first, second):
    months = [first.format(month) for month in range(1, 13)] + [second.format(m) for m in (1, 2, 3)]
    counts = read(
        tmp_path, " / ".join(["period,age,deaths", *(f"{month},0+,10" for month in months)])
    )
    assert sums(counts.deaths, "year") == {2019: 120, 2020: 30}
    assert [warning.message[:13] for warning in counts.warnings] == ["2020 has only"]


def test_a_years_own_count_stands_for_its_weeks_and_months_may_run_across(tmp_path):
    rows = "year,week,age,deaths / 2019,1,0+,4 / 2019,2,0+,5 / 2019,Total,0+,260 / 2020,1,0+,6"
    counts = read(tmp_path, rows)
    assert sums(counts.deaths, "year") == {2019: 260, 2020: 6}
    assert warned(counts, "2020 has only 1 of its 52 weeks")
    across = read(tmp_path, "Jahr,Alter,Januar,Februar,März / 2019,0+,1,2,4")
    assert (across.totals[0].deaths, warned(across, "3 of its 12 months")) == (7, True)


def test_a_year_of_53_whole_weeks_is_named(tmp_path):
    weeks = (f"2020-W{week:02},0+,10" for week in range(1, 54))
    assert warned(read(tmp_path, " / ".join(["time,age,deaths", *weeks])), "53 whole weeks in 2020")


def test_people_counted_each_quarter_are_not_added_up(tmp_path):
    counts = read(tmp_path, "age,2019Q1,2019Q2,2020Q1 / 0+,900,910,920", "population.csv")
    assert sums(counts.exposures, "year") == {2019: 900, 2020: 920}
    assert warned(counts, "do not add up")


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        ("Bevölkerung / ;31.12.2019;31.12.2020 / 0+;900;910", "december"),
        ("Population au 1er janvier / Âge;2019;2020 / 0+;900;910", "january"),
        ("Population / Age;30/06/2019;30/06/2020 / 0+;900;910", "mid_year"),
    ],
)
def test_the_day_of_a_count_gives_its_kind(tmp_path, rows, kind):
    found = sums(read(tmp_path, rows, "table.csv").exposures, "kind", "year")
    assert found == {(kind, 2019): 900, (kind, 2020): 910}


def by_area(**deaths):
    return " / ".join(["year,age,region,deaths", *(f"2019,0+,{k},{v}" for k, v in deaths.items())])


def test_areas_are_added_up_only_where_none_can_include_another(tmp_path):
    regions = {"North": 3100, "East": 2900, "South": 3800, "West": 1700}
    parts = read(tmp_path, by_area(**regions))
    assert (sums(parts.deaths, "stratum"), warned(parts, "areas that add up")) == (regions, True)
    assert sums(read(tmp_path, by_area(Total=11500, **regions)).deaths, "stratum") == {"all": 11500}
    nation = {"Examplia": 11500, **regions}
    assert sums(read(tmp_path, by_area(**nation)).deaths, "population") == nation
    counties = {"North": 3100, "Alder": 1200, "Birch": 1900, "East": 2900, "South": 3800}
    assert sums(read(tmp_path, by_area(**counties)).deaths, "population") == counties


def test_groups_that_hold_each_person_once_are_added_up(tmp_path):
    rows = "civilstånd,ålder,2019 / ogifta,0+,500 / gifta,0+,330 / skilda,0+,70"
    counts = read(tmp_path, rows, "folkmängd.csv")
    assert (counts.totals[0].exposure, warned(counts, "are added up")) == (900, True)


def test_age_999_is_unknown_unless_it_equals_the_others(tmp_path):
    rows = "year,age,deaths / 2019,0-64,10 / 2019,65+,90 / 2019,999,{}"
    assert sums(read(tmp_path, rows.format(100)).deaths, "age") == {"0-64": 10, "65+": 90}
    assert sums(read(tmp_path, rows.format(3)).deaths, "age")[None] == 3


def test_a_range_of_every_code_is_the_total(tmp_path):
    rows = "year,age,cod,dx / 1990,0+,000*-999*,100 / 1990,0+,140*-239*,30 / 1990,0+,390*-459*,45"
    assert read(tmp_path, rows).totals[0].deaths == 100


CAUSES = {
    "Infections": (50, 20, 35, 90, 41),
    "Tuberculosis": (10, 5, 30, 2, 7),
    "Neoplasms": (9, 300, 410, 80, 600),
    "Lung": (0, 100, 90, 33, 250),
}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 2, 0)])
def test_causes_beside_their_own_parts_count_once(tmp_path, order):
    causes = [list(CAUSES.items())[at] for at in order]
    causes.append(("Total", (59, 320, 445, 170, 641)))
    rows = (f"2019,{name},{','.join(map(str, deaths))}" for name, deaths in causes)
    counts = read(tmp_path, " / ".join(["year,cause,0-19,20-39,40-59,60-79,80+", *rows]))
    assert sums(counts.deaths, "code") == {"Infections": 236, "Neoplasms": 1399}
    assert warned(counts, "parts of others")


def test_causes_that_overlap_in_no_clear_way_leave_only_their_total(tmp_path):
    rows = "year,cause,0+ / 2019,Alcohol,60 / 2019,Liver,55 / 2019,Drugs,50 / 2019,All causes,100"
    counts = read(tmp_path, rows)
    assert (sums(counts.deaths, "code"), warned(counts, "Only the total")) == ({None: 100}, True)


def test_a_dash_is_zero_where_the_notes_or_the_custom_say_so(tmp_path):
    rows = "Gestorbene / Alter;2019 / 0-64;- / 65+;9"
    noted = read(tmp_path, f"{rows} / - nichts vorhanden")
    assert (noted.totals[0].deaths, noted.warnings) == (9, [])
    assert warned(read(tmp_path, rows), "each dash is read as zero")
    assert (
        "blank or suppressed"
        in refusal(read, tmp_path, f"{rows} / unbekannt;0".replace(";9", ";0")).message
    )


def test_sheets_that_cut_the_same_deaths_another_way_are_passed_over(tmp_path):
    title = ["Deaths registered"]
    path = save_workbook(
        tmp_path / "book.xlsx",
        Totals=[title, ["Year", "Deaths"], [2019, 30]],
        Ages=[
            title,
            ["Year", "Age", "Males", "Females"],
            [2019, "0-64", 1, 2],
            [2019, "65+", 12, 15],
        ],
        Wales=[
            title,
            ["Year", "Age", "Males", "Females"],
            [2019, "0-64", 0, 1],
            [2019, "65+", 2, 3],
        ],
    )
    counts = read_file(path)
    assert sums(counts.deaths, "file") == {f"{tmp_path.name}/book.xlsx, sheet Ages": 30}
    assert [warning.file.split()[-1] for warning in counts.warnings] == ["Wales", "Totals"]


def test_sheets_that_name_their_place_are_populations(tmp_path):
    def sheet(place, deaths):
        return [["Deaths"], ["Region", place], [], ["Age", 2019], ["0+", deaths]]

    path = save_workbook(tmp_path / "book.xlsx", A=sheet("North", 3), B=sheet("South", 4))
    assert sums(read_file(path).deaths, "population") == {"North": 3, "South": 4}


def test_numbers_of_age_groups_are_not_taken_for_ages(tmp_path):
    def table(heading, deaths):
        return " / ".join(
            [f"year,{heading},deaths", *(f"2019,{at},{n}" for at, n in enumerate(deaths, 1))]
        )

    rising = [9, 2, 2, 3, 8, 20, 60, 200, 700, 1500]
    assert "numbers of age groups" in refusal(read, tmp_path, table("age group", rising)).message
    assert warned(read(tmp_path, table("age", rising)), "numbers of age groups")
    assert not read(tmp_path, table("age", [9, 6, 5, 4, 4, 3, 4, 5, 7, 12])).warnings
