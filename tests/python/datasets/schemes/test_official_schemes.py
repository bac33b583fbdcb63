"""The offices' own schemes, against what those offices published."""

import csv
import re
import shutil
import zipfile
from collections import Counter

import pytest
import yaml

from decrement.vocabulary.problems import InputError
from warehouses import Models, write_dataset

OFFICIAL = ["avoidable", "nchs_rankable", "ons_leading", "ncd"]


def deaths(models, scheme, where="true"):
    table = models.ref("mortality")
    query = f"select cause, sum(deaths) as n from {table} where scheme = '{scheme}' and {where}"
    return {row["cause"]: row["n"] for row in models.rows(f"{query} group by all")}


def copy_with(folder, files, **settings):
    for path in files:
        shutil.copyfile(path, folder / path.name)
    (folder / "dataset.yml").write_text(yaml.safe_dump({"analyses": {}} | settings))
    return Models(folder)


def test_ons_leading_gives_the_leading_causes_that_ons_published_for_2015(shared, tmp_path):
    source = shared / "data" / "england_wales"
    models = copy_with(
        tmp_path,
        [source / "deaths_2001_2016.csv.gz", source / "exposures.csv"],
        deaths=[{"path": "deaths_2001_2016.csv.gz", "where": {"year": "2015"}}],
        schemes=["ons_leading"],
    )
    found = Counter(deaths(models, "ons_leading"))
    assert found.total() == 529_655
    assert found["dementia_alzheimers"] == 61_686
    assert deaths(models, "ons_leading", "sex = 'female'")["dementia_alzheimers"] == 41_283
    assert round(100 * found["ischaemic_heart"] / 529_655, 1) == 11.5
    del found["other"]
    assert round(100 * sum(count for _, count in found.most_common(5)) / 529_655, 1) == 41.5


def test_nchs_rankable_gives_each_total_that_wonder_marks_as_rankable(shared, tmp_path):
    """Each marked cause is given as its separate ranges, and must be put together again."""
    path = shared / "formats" / "wonder" / "nested_113_causes_pooled_years.txt"
    published = Counter()
    for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
        if (label := row["ICD-10 113 Cause List"] or "").startswith("#"):
            published[label] += int(row["Deaths"])
    cell = {"year": 2020, "age": "0+"}
    rows = [
        cell | {"code": code, "deaths": total / len(codes)}
        for label, total in published.items()
        if (codes := re.findall(r"\(([^()]+)\)", label)[-1].replace("*", "").split(","))
        for code in codes
    ]
    exposures = [cell | {"exposure": 7e9}]
    models = Models(write_dataset(tmp_path, rows, exposures, {"schemes": ["nchs_rankable"]}))
    found = [count for count in deaths(models, "nchs_rankable").values() if count]
    assert len(published) == 49
    assert sorted(found) == pytest.approx(sorted(published.values()))


@pytest.fixture(scope="module")
def czechia(shared, tmp_path_factory):
    where = {"country": "4045"}
    return copy_with(
        tmp_path_factory.mktemp("czechia"),
        (shared / "formats" / "who").iterdir(),
        deaths=[{"path": "morticd10_part6.zip", "where": where}],
        exposures=[{"path": "mort_pop.zip", "where": where}],
        schemes=["avoidable", "ncd"],
    )


def standardised(models, scheme, year):
    """Per 100,000 under 75, for both sexes together, as Eurostat gives it."""
    rows = models.rows(f"""
        select cause, age_from, sum(deaths) / sum(exposure) as rate
        from {models.ref("mortality")}
        where scheme = '{scheme}' and year = {year} and age_from < 75 and sex != 'all'
        group by all
    """)
    fives = [5500] * 3 + [6000] * 2 + [6500] + [7000] * 4 + [6500, 6000, 5500, 5000]
    weights = dict.fromkeys(range(5), 1000) | dict(zip(range(5, 75, 5), fives, strict=True))
    rates = Counter()
    for row in rows:
        rates[row["cause"]] += row["rate"] * weights[row["age_from"]] * 1e5 / sum(weights.values())
    return rates


def test_avoidable_gives_eurostats_rates_for_czechia(czechia):
    """From hlth_cd_apr. Eurostat counts 0.2% more deaths than WHO, and has its own populations."""
    rates = standardised(czechia, "avoidable", 2023)
    assert rates["preventable"] == pytest.approx(173.86, rel=0.01)
    assert rates["treatable"] == pytest.approx(107.2, rel=0.01)
    assert deaths(czechia, "avoidable", "age_from >= 75").get("preventable", 0) == 0


def test_ncd_has_whos_four_groups(czechia, shared):
    found = deaths(czechia, "ncd", "year = 2023")
    # The Czech Statistical Office's figures.
    assert round(sum(found.values())) == 112_795
    assert round(found["cardiovascular"], -2) == 43_700
    with zipfile.ZipFile(shared / "formats" / "who" / "morticd10_part6.zip") as archive:
        rows = csv.DictReader(archive.read(archive.namelist()[0]).decode().splitlines())
    rows = [row for row in rows if (row["Country"], row["Year"]) == ("4045", "2023")]
    groups = {"cancer": "C00 C97", "diabetes": "E10 E14", "chronic_respiratory": "J30 J98"}
    for cause, ends in groups.items():
        first, last = ends.split()
        total = sum(int(row["Deaths1"]) for row in rows if first <= row["Cause"][:3] <= last)
        assert found[cause] == pytest.approx(total)


# Common causes of death, with the code that WHO's map gives each in ICD-11.
PAIRS = """
    A04.7=1A04 A16.2=1B10.Z A41.9=1G40 B24=1C62.1 C15.9=2B70.Z C16.9=2B72.Z C18.9=2B90.Z
    C22.0=2C12.02 C25.9=2C10.Z C34.9=2C25.Z C43.9=2C30.Z C50.9=2C6Z C53.9=2C77.Z C56=2C73.Z
    C61=2C82.Z C67.9=2C94.Z C90.0=2A83.1 D46.9=2A3Z E11.9=5A11 F03=6D8Z F10.2=6C40.Z G20=8A00.0Z
    G30.9=8A20 I11.9=BA01 I21.9=BA41.Z I26.9=BB00.Z I35.0=BB70.Z I50.0=BD10 I64=8B20
    I71.3=BD50.41 J13=CA40.07 J18.9=CA40.Z J44.9=CA22.Z J45.9=CA23.3 K26.4=DA63.Z K70.3=DB94.3
    N18.9=GB61.Z V43.5=PA04 W19=PA6Z X42=PB23 X70=PC7Z X99=PE3Z
    K92.2=ME24.Y K63.1=ME24.3Z I05.1=BB61.0 I06.0=BB70.0 I46.9=MC82.Z G30.1=6D80.Z G93.1=8B24.Z
    I67.2=BD55 F10.6=6D72.10 C41.9=2B5Z
"""
SHORT_CODES = {"U07": "U07.1", "U10": "U10.9", "U50": "U50.9", "I21": "I21.9", "C50": "C50.9"}
WHO_MAP = dict(pair.split("=") for pair in PAIRS.split())
SCHEMES = [*OFFICIAL, "chapters", "broad", "detailed", "leading", "risk_factors"]


@pytest.fixture(scope="module")
def both_revisions(tmp_path_factory):
    """Each code has its own power of two, so a sum tells which codes are in it."""
    years = {2021: WHO_MAP.keys(), 2022: WHO_MAP.values()}
    rows = [
        {"year": year, "age": "0-74", "code": code, "deaths": 2 ** (at - 30)}
        for year, codes in years.items()
        for at, code in enumerate(codes)
    ]
    short = {2019: SHORT_CODES.keys(), 2020: SHORT_CODES.values()}
    rows += [
        {"year": year, "age": "0-74", "code": code, "deaths": 2**at}
        for year, codes in short.items()
        for at, code in enumerate(codes)
    ]
    exposures = [{"year": year, "age": "0-74", "exposure": 10**9} for year in short | years]
    folder = tmp_path_factory.mktemp("both")
    return Models(write_dataset(folder, rows, exposures, {"schemes": SCHEMES}))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_death_has_the_same_cause_in_icd_10_and_11(both_revisions, scheme):
    before, after = (deaths(both_revisions, scheme, f"year = {year}") for year in (2021, 2022))
    assert sum(map(bool, before.values())) >= 3
    assert after == before


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_short_code_has_the_cause_of_the_code_that_it_stands_for(both_revisions, scheme):
    short, full = (deaths(both_revisions, scheme, f"year = {year}") for year in (2019, 2020))
    assert short == full


def test_diseases_in_the_chapter_of_symptoms_of_icd_11_are_not_ill_defined(tmp_path):
    ill_defined = ["MA00-MH2Y", "ME24.A6", "MG2A", "MH14"]
    diseases = ["MB53.Z", "MC82.Z", "ME24", "ME24.9Z", "MH11.Z", "MH15"]
    cells = [{"year": 2000 + at, "age": "0+"} for at in range(10)]
    rows = [
        cell | {"icd_revision": 11, "code": code, "deaths": 10}
        for cell, code in zip(cells, ill_defined + diseases, strict=True)
    ]
    models = Models(write_dataset(tmp_path, rows, [cell | {"exposure": 1000} for cell in cells]))
    found = models.column("numbered_codes", "code", "is_ill_defined")
    assert found == [code.replace(".", "") for code in ill_defined]


def by_sex(folder, sexes, rows):
    """Each sex has 10 deaths of breast cancer more than the last, and the scheme `mine`."""
    cells = [{"year": 2020, "sex": sex, "age": "0-74"} for sex in sexes]
    counts = [cell | {"code": "C509", "deaths": 10 * at} for at, cell in enumerate(cells, 1)]
    scheme = [
        {"scheme": "mine", "cause": cause, "icd_revision": 10, "codes": "C50", "sex": sex}
        for cause, sex in rows
    ]
    exposures = [cell | {"exposure": 10_000} for cell in cells]
    settings = {"schemes": ["avoidable", "mine"]}
    return Models(write_dataset(folder, counts, exposures, settings, cause_schemes=scheme))


def test_a_row_may_be_for_one_sex(tmp_path):
    models = by_sex(tmp_path, ["male", "female"], [("his", "M"), ("hers", "Women")])
    assert deaths(models, "avoidable") == {"treatable": 20, "other": 10}
    assert deaths(models, "mine") == {"hers": 20, "his": 10}
    parts = models.table("code_parts", "scheme = 'mine'")
    assert [(row["sex"], row["deaths"]) for row in parts] == [("female", 20), ("male", 10)]


def test_a_row_for_one_sex_takes_deaths_that_are_not_split_by_sex_and_says_so(tmp_path):
    models = by_sex(tmp_path, ["all"], [("hers", "female")])
    assert deaths(models, "avoidable") == {"treatable": 10}
    assert deaths(models, "mine") == {"hers": 10}
    (row,) = models.rows("from raw_problems where message like '%split by sex%'")
    assert "mine takes 'C50' for one sex" in row["message"]

    with pytest.raises(InputError, match="treats 'C50' by sex"):
        by_sex(tmp_path, ["all"], [("his", "male"), ("hers", "female")])
