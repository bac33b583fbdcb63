import gzip
import json

import pytest

from decrement.datasets.count_files import read_counts, read_file
from decrement.readers.file_entry import FileSettings
from input_files import read, refusal, sums, warned, write
from warehouses import Models

CAUSES = "freq,unit,sex,age,icd10,resid,geo\\TIME_PERIOD"
PEOPLE = "freq,unit,age,sex,geo\\TIME_PERIOD"


def tsv(keys, years, rows):
    lines = [(keys, years), *rows.items()]
    return " / ".join("\t".join([key, *(f"{value} " for value in row)]) for key, row in lines)


def deaths(folder, rows, years=(2020,)):
    """Read Dutch women's deaths, given as `age,cause`."""
    rows = {f"A,NR,F,{key},TOT_RESID,NL": row for key, row in rows.items()}
    return read(folder, tsv(CAUSES, years, rows), "download.tsv")


def write_people(folder):
    rows = {f"A,NR,{age},F,NL": (900_000, 1_100_000) for age in ("Y_LT65", "Y_GE65")}
    write(folder / "estat_demo_pjan.tsv", tsv(PEOPLE, (2020, 2021), rows))


@pytest.mark.parametrize(
    "text",
    [
        f"{CAUSES}\t2020  / A,NR,F,Y_GE85,C50,TOT_RESID,NL\t1234 p",
        "unit,sex,age,icd10,geo\\time\t2021 \t2020  / NR,F,Y_GE85,C50,NL\t: \t1234 p",
        "freq,unit,sex,age,icd10,geo,2020  / A,NR,F,Y_GE85,C50,NL,1234 p",
        f'"{CAUSES}";2020 / "A,NR,F,Y_GE85,C50,TOT_RESID,NL";1234 p',
        "DATAFLOW,LAST UPDATE,freq,unit,sex,age,icd10,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG / "
        "ESTAT:HLTH_CD_ARO(1.0),21/03/25 11:00:00,A,NR,F,Y_GE85,C50,NL,2020,1234,p",
        "DATAFLOW,unit:Unit,sex:Sex,age:Age class,icd10:ICD,geo:Place,TIME_PERIOD:Time,OBS_VALUE,"
        "OBS_FLAG / ESTAT:HLTH_CD_ARO(1.0),NR:Number,F:Females,Y_GE85:85 years or over,C50:Breast,"
        "NL:Netherlands,2020,1234,p:provisional",
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,unit,Unit of measure,sex,Sex,age,Age class,icd10,"
        "ICD (2010),geo,Geopolitical entity,TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG,"
        "Observation status / dataflow,ESTAT:HLTH_CD_ARO(1.0),Causes,NR,Number,F,Females,Y_GE85,"
        "85 years or over,C50,Breast,NL,Netherlands,2020,,1234,,p,provisional",
        "unit,sex,age,icd10,geo,TIME_PERIOD,values,flags / NR,F,Y_GE85,C50,NL,2020-01-01,1234,p",
    ],
)
def test_every_layout_gives_the_same_count_and_flag(tmp_path, text):
    counts = read(tmp_path, text, "download.csv")
    keys = ("population", "year", "sex", "age", "code", "icd_revision")
    assert sums(counts.deaths, *keys) == {("Netherlands", 2020, "female", "85+", "C50", 10): 1234}
    assert warned(counts, "provisional in 2020")


def test_causes_given_as_labels_need_the_code_list(tmp_path):
    text = (
        "DATAFLOW,freq,unit,sex,age,icd10,geo,TIME_PERIOD,OBS_VALUE / ESTAT:HLTH_CD_ARO(1.0),"
        "Annual,Number,Males,From 15 to 19 years,Some disease,Malta,2020,7"
    )
    assert "ESTAT_ICD10.tsv" in refusal(read, tmp_path, text).remedy
    write(tmp_path / "ESTAT_ICD10.tsv", "CODE\tLabel / E10-E14\tSome disease")
    assert sums(read(tmp_path, text).deaths, "age", "code") == {("15-19", "E10-E14"): 7}


def test_residents_are_read_unless_where_says_otherwise(tmp_path):
    rows = {"A,NR,F,Y_GE65,TOTAL,TOT_IN,NL": [90], "A,NR,F,Y_GE65,TOTAL,TOT_RESID,NL": [80]}
    rows["A,NR,F,Y_GE65,TOTAL,TOT_IN,BE"] = [70]
    assert sums(read(tmp_path, tsv(CAUSES, [2020], rows)).deaths, "year") == {2020: 80}
    write_people(tmp_path)
    where = {"resid": "TOT_IN", "country": "Netherlands"}
    counts = read_counts(tmp_path, [FileSettings(path="deaths.csv", where=where)], None)
    assert sums(counts.deaths, "year") == {2020: 90}


def test_an_unknown_split_is_refused_or_becomes_the_strata(tmp_path):
    rows = {"A,NR,F,Y_GE65,ED0-2,NL": [5], "A,NR,F,Y_GE65,ED3-8,NL": [3]}
    text = tsv("freq,unit,sex,age,isced11,geo\\TIME_PERIOD", [2020], rows)
    assert "split by 'isced11'" in refusal(read, tmp_path, text).message
    write(tmp_path / "population.csv", text)
    columns = {"stratum": "isced11"}
    files = [
        [FileSettings(path=name, columns=columns)] for name in ("deaths.csv", "population.csv")
    ]
    assert sums(read_counts(tmp_path, *files).deaths, "stratum") == {"ED0-2": 5, "ED3-8": 3}


def test_nested_causes_reach_their_own_cause_in_a_scheme(tmp_path):
    given = {"TOTAL": 1000, "A-R_V-Y": 1000, "I": 400, "I20-I25": 200, "I21_I22": 120}
    given |= {"I20_I23-I25": 80, "I30-I51": 70, "I60-I69": 100, "I_OTH": 30}
    given |= {"K": 60, "K70_K73_K74": 20, "K72-K75": 15, "K25-K28": 4, "K_OTH": 36}
    given |= {"X60-X84_Y870": 40, "U071": ":"}
    deaths(tmp_path, {f"Y_GE65,{code}": [count] for code, count in given.items()})
    write_people(tmp_path)
    write(tmp_path / "dataset.yml", "schemes: [detailed] / analyses: {}")
    rows = Models(tmp_path).table("mortality", "scheme = 'detailed'")
    assert {row["cause"]: row["deaths"] for row in rows} == {
        "ischaemic_heart": 200,
        "stroke": 100,
        "other_circulatory": 100,
        "chronic_liver_disease": 20,
        "peptic_ulcer": 4,
        "other_digestive": 36,
        "self_harm_violence": 40,
        "other": 500,
    }
    assert {row["exposure"] for row in rows} == {1_000_000}


def test_the_finest_ages_that_are_all_known_are_chosen_in_each_year(tmp_path):
    ages = {"Y_LT1": (5, ": c"), "Y1-14": (4, ": @C"), "Y_LT15": (9, 6), "Y_LT25": (19, 16)}
    ages |= {"Y15-24": (10, 10), "Y15-29": (25, 25), "Y25-29": (15, 15), "Y_GE30": (900, 900)}
    ages |= {"TOTAL": (934, 931)}
    counts = deaths(tmp_path, {f"{age},TOTAL": row for age, row in ages.items()}, (2020, 2021))
    adults = {"15-24": 10, "25-29": 15, "30+": 900}
    expected = {2020: {"0": 5, "1-14": 4, **adults}, 2021: {"0-14": 6, **adults}}
    assert sums(counts.deaths, "year", "age") == {
        (year, age): count for year in expected for age, count in expected[year].items()
    }


@pytest.mark.parametrize("middle", [":", 0, ": c"])
def test_a_year_whose_ages_fall_far_short_keeps_its_total_but_gets_no_ages(tmp_path, middle):
    ages = {"Y_LT30": 10, "Y30-64": middle, "Y_GE65": 850, "TOTAL": 1000}
    counts = deaths(tmp_path, {f"{age},TOTAL": [count] for age, count in ages.items()})
    assert sums(counts.deaths, "age") == {None: 1000}
    assert counts.totals[0].deaths == 1000
    assert warned(counts, "fall 140 short")


def test_a_few_deaths_beyond_the_ages_keep_their_cause(tmp_path):
    rows = {"Y_LT65,TOTAL": 100, "Y_GE65,TOTAL": 895, "TOTAL,TOTAL": 1000}
    rows |= {"Y_LT65,R": 100, "Y_GE65,R": 895, "TOTAL,R": 1000}
    found = sums(deaths(tmp_path, {key: [n] for key, n in rows.items()}).deaths, "age", "code")
    assert found == {("0-64", "R00-R99"): 100, ("65+", "R00-R99"): 895, (None, "R00-R99"): 5}


def test_a_confidential_band_is_what_the_total_leaves(tmp_path):
    rows = {"Y_LT15,TOTAL": [": c"], "Y_GE15,TOTAL": [97], "TOTAL,TOTAL": [100]}
    assert sums(deaths(tmp_path, rows).deaths, "age") == {"0-14": 3, "15+": 97}


def test_the_total_is_not_shared_among_a_chosen_few_ages(tmp_path):
    rows = {"Y_GE65,TOTAL": [990], "TOTAL,TOTAL": [1000]}
    assert sums(deaths(tmp_path, rows).deaths, "age") == {"65+": 990}


def test_the_open_age_follows_each_years_last_age(tmp_path):
    ages = {"Y_LT1": (9, 9), "Y1": (8, 8), "Y2": (":", 5), "Y_OPEN": (7, 2), "UNK": (0, 0)}
    rows = {f"A,NR,{age},T,MT": row for age, row in (ages | {"TOTAL": (24, 24)}).items()}
    path = tmp_path / "estat_demo_pjan.tsv.gz"
    text = tsv(PEOPLE, (2000, 2001), rows).replace(" / ", "\n")
    path.write_bytes(gzip.compress(text.encode()))
    found = sums(read_file(path).exposures, "year", "age", "kind")
    assert found[2000, "2+", "january"] == 7
    assert found[2001, "3+", "january"] == 2
    assert sum(found.values()) == 48


@pytest.mark.parametrize(("counts", "measure"), [((5, 90), "deaths"), ((55, 20), "exposure")])
def test_a_nameless_table_is_known_by_its_ages(tmp_path, counts, measure):
    rows = {"A,NR,Y_LT45,T,MT": counts[:1], "A,NR,Y45-64,T,MT": [0], "A,NR,Y_GE65,T,MT": counts[1:]}
    found = read(tmp_path, tsv(PEOPLE, [2020], rows), "download.tsv")
    assert getattr(found.totals[0], measure) == sum(counts)
    assert warned(found, f"read as {measure}")


@pytest.mark.parametrize(
    ("name", "unit", "period", "reason"),
    [
        ("deaths.tsv", "RT", "2020", "rates"),
        ("estat_demo_mager.tsv", "NR", "2020", "age reached"),
        ("estat_demo_fasec.tsv", "NR", "2020", "not one of yearly deaths"),
        ("deaths.tsv", "NR", "2020-W01", "not a calendar year"),
    ],
)
def test_other_statistics_are_refused(tmp_path, name, unit, period, reason):
    text = tsv(PEOPLE, [period], {f"A,{unit},Y20,T,MT": [5]})
    assert reason in refusal(read, tmp_path, text, name).message


def test_a_download_from_the_former_data_explorer_is_read(tmp_path):
    path = tmp_path / "demo_pjan_1_Data.csv"
    people = {"Total": "3,500", "Less than 1 year": "1,000", "1 year": "1,200"}
    people["Open-ended age class"] = "1,300"
    rows = [f'2016,Malta,{age},Total,Number,"{count}",' for age, count in people.items()]
    path.write_text("\n".join(["TIME,GEO,AGE,SEX,UNIT,Value,Flag and Footnotes", *rows]))
    found = [
        (r["age_from"], r["kind"], r["exposure"]) for r in read_file(path).exposures.to_pylist()
    ]
    assert sorted(found) == [(0, "january", 1000), (1, "january", 1200), (2, "january", 1300)]


def test_json_stat_is_read_by_its_codes(tmp_path):
    codes = {"unit": ["NR"], "age": ["TOTAL", "Y_LT65", "Y_GE65"], "geo": ["NL"], "time": ["2020"]}
    table = {
        "class": "dataset",
        "source": "ESTAT",
        "value": {"0": 900, "1": 700, "2": 200},
        "status": {"2": "p"},
        "id": list(codes),
        "size": list(map(len, codes.values())),
        "dimension": {name: {"category": {"index": index}} for name, index in codes.items()},
        "extension": {"id": "DEMO_PJAN"},
    }
    counts = read(tmp_path, json.dumps(table), "download.json")
    assert sums(counts.exposures, "population", "kind", "age") == {
        ("Netherlands", "january", "0-64"): 700,
        ("Netherlands", "january", "65+"): 200,
    }
    assert warned(counts, "provisional")


def test_another_offices_table_with_the_same_headings_is_passed_on(tmp_path):
    rows = "DATAFLOW,FREQ,GEO,AGE,TIME_PERIOD,OBS_VALUE / XY:DEATHS(1.0),A,North,0+,2020,7"
    assert read(tmp_path, rows).totals[0].deaths == 7
