"""The readers of the Human Mortality Database and of its cause-of-death series."""

from itertools import pairwise

import numpy as np
import pytest

from decrement.datasets.count_files import read_counts, read_file
from decrement.datasets.landing import load
from decrement.vocabulary.problems import InputError
from input_files import sums, warned
from warehouses import Models

AGES = ["0", "1-4", "5+"]
WIDE_AGES = ["0", "1", *map(str, range(5, 85, 5)), "85p", "85", "90p", "90", "95p", "95", "100p"]


def write(path, content, by_year, country="Atlantis"):
    lines = [
        f"{country}, {content}, \tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)",
        "",
        "  Year          Age             Female            Male           Total",
    ]
    for year, count in by_year.items():
        counts = ". . ." if count is None else f"{count:.2f}   {2 * count:.2f}   {3 * count:.2f}"
        lines += [f"  {year}     {age}    {counts}" for age in AGES]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_wide(path, letter, causes, oldest, name="short"):
    """Each cause has its number in every age to 84, and that times `oldest` from 85."""
    keys = "list,agf,cause" if causes else "agf"
    lines = [f"country,year,sex,{keys},total," + ",".join(letter + age for age in WIDE_AGES)]
    for sex, times in {1: 1, 2: 1, 3: 2}.items():
        for cause, deaths in (causes or {None: 10_000}).items():
            counts = [18 + oldest[0], *[1] * 18, *oldest]
            texts = ",".join("." if n is None else str(n * deaths * times) for n in counts)
            lines.append(f"ATL,2001,{sex},{f'{name},4,{cause}' if causes else 4},{texts}")
    path.write_text("\n".join(lines))
    return path


def test_a_change_of_territory_gives_each_year_the_population_of_its_own_borders(tmp_path):
    write(tmp_path / "Deaths_5x1.txt", "Deaths (period 5x1)", {1974: 1.5, 1975: 2.5})
    people = {1974: 100, "1975-": 120, "1975+": 200, 1976: 240}
    write(tmp_path / "Population5.txt", "Population size (abridged)", people)
    models = Models(tmp_path)
    where = "population = 'Atlantis' and sex = 'female' and age_from = 0"
    assert models.column("exposures", "exposure", where) == [110, 220]
    assert models.column("mortality", "deaths", where) == [1.5, 2.5]


def test_a_year_of_dots_is_missing_and_not_zero(tmp_path):
    counts = read_file(write(tmp_path / "d.txt", "Deaths (period 5x1)", {1913: 4, 1914: None}))
    assert [(total.year, total.deaths) for total in counts.totals] == [(1913, 36)]
    assert "1914 is blank" in counts.warnings[0].message


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("The United States of America", "United States of America"),
        ("France, Total Population", "France"),
        ("France, Civilian Population", "France, Civilian Population"),
    ],
)
def test_the_title_names_the_population_and_the_kind_of_exposure(tmp_path, title, name):
    path = write(tmp_path / "e.txt", "Exposure to risk (period 1x1)", {2001: 9}, title)
    row = read_file(path).exposures.to_pylist()[0]
    assert (row["population"], row["kind"], row["line"]) == (name, "central", 4)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("Life tables (period 1x1), Males", "a life table, not counts"),
        ("Death rates (period 1x1)", "death rates, not counts"),
        ("Deaths (period 1x10)", "10 years pooled"),
        ("Deaths (Lexis triangle)", "by year of birth"),
        ("Exposure to risk (cohort 1x1)", "by year of birth"),
    ],
)
def test_what_is_not_yearly_counts_is_refused_with_the_reason(tmp_path, content, reason):
    with pytest.raises(InputError, match=reason):
        read_file(write(tmp_path / "file.txt", content, {2001: 1}))


def test_a_file_that_was_cut_short_is_refused(tmp_path):
    path = write(tmp_path / "d.txt", "Deaths (period 5x1)", {2001: 4})
    path.write_text(path.read_text()[:-12])
    with pytest.raises(InputError, match=r"line 6: The row .* does not have 5 values"):
        read_file(path)


def test_a_file_saved_by_a_spreadsheet_reads_the_same(tmp_path):
    path = write(tmp_path / "d.csv", "Deaths (period 5x1)", {2001: 4.25})
    title, *rest = path.read_text().splitlines()
    rows = [";".join(line.replace(".", ",").split()) for line in rest]
    path.write_text("\r\n".join([f'"{title}";;;;', *rows]), encoding="utf-16")
    assert read_file(path).totals[0].deaths == 38.25


@pytest.mark.parametrize(
    ("oldest", "expected"),
    [
        ([10, *[None] * 6], [(85, None, 10)]),
        ([10, 6, 4, 3, 1, None, None], [(85, 89, 6), (90, 94, 3), (95, None, 1)]),
        ([10, 4, 6, 3, 3, 2, 1], [(85, 89, 4), (90, 94, 3), (95, 99, 2), (100, None, 1)]),
    ],
)
def test_the_cause_series_keeps_the_finest_old_ages_and_no_totals(tmp_path, oldest, expected):
    counts = read_file(write_wide(tmp_path / "d.csv", "d", {0: 3, 2: 1, 7: 2}, oldest))
    assert counts.totals[0].deaths == 2 * 3 * 28
    assert counts.warnings == []
    rows = [r for r in counts.deaths.to_pylist() if (r["sex"], r["code"]) == ("male", "C00-D48")]
    assert [(r["age_from"], r["age_to"], r["deaths"]) for r in rows[18:]] == expected


@pytest.mark.parametrize(
    ("name", "causes", "revision"),
    [
        ("interm", {"I000": 3, "I001": 1, "I021": 2}, None),
        ("interm", {"0.0": 3, "1": 1, "21": 2}, None),
        ("full", {"0": 3, "I000": 1, "I219": 2}, 10),
    ],
)
def test_only_the_full_list_is_read_as_icd_codes(tmp_path, name, causes, revision):
    path = write_wide(tmp_path / "d.csv", "d", causes, [10, *[None] * 6], name)
    found = {(row["code"], row["icd_revision"]) for row in read_file(path).deaths.to_pylist()}
    assert found == {(code, revision) for code in list(causes)[1:]}


def test_the_intermediate_list_is_read_as_published(tmp_path):
    causes = {0: 103} | dict.fromkeys(range(1, 104), 1)
    path = write_wide(tmp_path / "d.csv", "d", causes, [10, *[None] * 6], "interm")
    text = path.read_text().replace("interm,4,0,", "short,4,0,")
    path.write_text(text.replace("3,interm,4,60,56,2,", "3,interm,4,60,56,-0.65,"))
    counts = read_file(path)
    assert counts.totals[0].deaths == 2 * 103 * 28
    codes = set(counts.deaths["code"].to_pylist())
    assert len(codes) == 103
    assert {"C33-C34", "I21-I23", "X60-X84"} < codes
    ranges = sorted((r["first_code"], r["last_code"]) for r in counts.code_ranges.to_pylist())
    assert all(before[1] < after[0] for before, after in pairwise(ranges))


def test_causes_of_the_series_that_exceed_their_total_are_used_with_a_warning(tmp_path):
    counts = read_file(write_wide(tmp_path / "d.csv", "d", {0: 9, 2: 8, 7: 2}, [10, *[None] * 6]))
    assert counts.totals[0].deaths == 2 * 10 * 28
    assert "parts add up to 10" in counts.warnings[0].message


def test_the_cause_series_refuses_its_rates(tmp_path):
    with pytest.raises(InputError, match="death rates, not counts"):
        read_file(write_wide(tmp_path / "m.csv", "m", {1: 5}, [10, *[None] * 6]))


@pytest.mark.parametrize(
    ("exposures", "populations"),
    [
        ("ATL_e.csv", ["ATL"]),
        ("ATL.Exposures_5x1.txt", ["Atlantis"]),
        ("Exposures_5x1.txt", ["Atlantis"]),
        ("LEM.Exposures_5x1.txt", []),
    ],
)
def test_the_cause_series_meets_only_its_own_countrys_exposures(tmp_path, exposures, populations):
    oldest = [10, *[None] * 6]
    write_wide(tmp_path / "ATL_d_short_idr.csv", "d", {2: 1}, oldest)
    if exposures.endswith(".csv"):
        write_wide(tmp_path / exposures, "e", None, oldest)
    else:
        write(tmp_path / exposures, "Exposure to risk (period 5x1)", {2001: 10_000})
    assert [population.name for population in load(tmp_path).populations] == populations


def test_our_life_table_from_the_two_usa_files_is_the_hmds(shared, tmp_path):
    folder = shared / "formats" / "hmd"
    for name in ("USA.Deaths_1x1.txt", "USA.Exposures_1x1.txt"):
        (tmp_path / name).symlink_to(folder / name)
    rows = [line.split() for line in (folder / "USA.mltper_1x1.txt").read_text().splitlines()[3:]]
    models = Models(tmp_path)
    for age in (0, 65):
        theirs = np.array([r[2:] for r in rows if r[1] == str(age) and r[0] <= "2020"], dtype=float)
        rate, fraction_lived, expectancy = theirs[:, [0, 2, -1]].T
        ours = models.column("life_tables", "life_expectancy", f"sex = 'male' and age_from = {age}")
        # Infants who die live 0.1 of the year in our table, and up to 0.28 in the HMD's.
        from_infants = (age == 0) * rate**2 * (fraction_lived - 0.1) * expectancy
        assert ours == pytest.approx(expectancy + from_infants, abs=0.05)


def test_a_note_below_the_table_is_passed_over(tmp_path):
    periods = write(tmp_path / "d.txt", "Deaths (period 5x1)", {2001: 4})
    causes = write_wide(tmp_path / "d.csv", "d", {2: 1}, [10, *[None] * 6])
    for path, deaths in ((periods, 36), (causes, 56)):
        path.write_text(path.read_text() + "\n\nSource: the HMD\n")
        assert read_file(path).totals[0].deaths == deaths


def test_s_codes_are_the_short_list(tmp_path):
    causes = {"S000": 10, "S002": 1, "S008": 2, "S016": 3, "S017": 4}
    counts = read_file(write_wide(tmp_path / "d.csv", "d", causes, [10, *[None] * 6]))
    assert sums(counts.deaths, "code") == {
        code: 2 * 28 * count
        for code, count in {"C00-D48": 1, "I60-I69": 2, "V01-Y89": 3, "HMD S017": 4}.items()
    }
    assert warned(counts, "S017 have no ICD range")


def write_weeks(path, weeks_by_year):
    """Each band has 5,200 people of each sex, and 1 to 5 deaths a week, or twice that in week 1."""
    bands = ["0_14", "15_64", "65_74", "75_84", "85p", "Total"]
    headings = ",".join(letter + band for letter in "DR" for band in bands)
    lines = ["# Short-term Mortality Fluctuations", f"CountryCode,Year,Week,Sex,{headings},Split"]
    for year, weeks in weeks_by_year.items():
        for week in weeks:
            for sex, people in {"m": 1, "f": 1, "b": 2}.items():
                deaths = [count * people * (2 if week == 1 else 1) for count in (1, 2, 3, 4, 5, 15)]
                rates = [count / people / 100 for count in deaths]
                lines.append(",".join(map(str, ["ATL", year, week, sex, *deaths, *rates, 0])))
    path.write_text("\n".join(lines))
    return path


def test_weeks_add_up_to_years_and_their_rates_give_exposures(tmp_path):
    weeks = {2019: range(1, 53), 2020: range(1, 54), 2021: range(1, 11), 2018: range(2, 53)}
    counts = read_file(write_weeks(tmp_path / "stmf.csv", weeks))
    assert [total.deaths for total in counts.totals] == [30 * n for n in (51, 53, 54, 11)]
    assert warned(counts, "2018 (51 weeks), 2021 (10 weeks)")
    (tmp_path / "dataset.yml").write_text("analyses: {}")
    rows = Models(tmp_path).table("mortality", "sex = 'male' and age_from = 85")
    assert {row["year"]: (row["deaths"], round(row["exposure"], 6)) for row in rows} == {
        2019: (5 * 53, 5200),
        2020: (5 * 54, 5300),
    }


def test_a_year_of_53_weeks_is_named_beside_other_exposures(tmp_path):
    write_weeks(tmp_path / "stmf.csv", {2020: range(1, 54)})
    rows = [f"2020,{sex},0+,30000" for sex in "mf"]
    (tmp_path / "exposures.csv").write_text("\n".join(["year,sex,age,exposure", *rows]))
    counts = read_counts(tmp_path, None, None)
    assert (counts.totals[0].exposure, warned(counts, "53 weeks in 2020")) == (60_000, True)


def test_a_week_given_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 6"):
        read_file(write_weeks(tmp_path / "stmf.csv", {2020: [1, 1]}))


def test_a_countrys_own_weeks_have_their_deaths_before_their_rates(tmp_path):
    ages = "0-14,15-64,65-74,75-84,85+,Total"
    deaths, rates = "1,2,3,4,5,15", "0.01,0.02,0.03,0.04,0.05,0.03"
    path = tmp_path / "ATLstmfout.csv"
    path.write_text(f"CountryCode,Year,Week,Sex,{ages},{ages}\nATL,2019,1,m,{deaths},{rates}")
    (total,) = read_file(path).totals
    assert (total.deaths, total.exposure) == (15, 500)
    path.write_text(f"CountryCode,Year,Week,Sex,{ages},{ages}\nATL,2019,1,m,{rates},{deaths}")
    with pytest.raises(InputError, match="hold rates"):
        read_file(path)
