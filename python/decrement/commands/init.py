"""`decrement init`: write a small synthetic dataset to edit."""

import math
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from decrement.vocabulary.problems import InputError, Problem

_YEARS = range(2010, 2020)
# Each band, with its middle age and the people of each sex in it.
_BANDS = {
    "0": (0, 12_000),
    "1-24": (13, 290_000),
    "25-44": (35, 270_000),
    "45-64": (55, 250_000),
    "65-74": (70, 95_000),
    "75-84": (80, 55_000),
    "85+": (90, 20_000),
}
# Each code's female rate at 70, and how its logarithm grows with each year of age and of time.
_CODES = {
    "I21": (0.004, 0.11, -0.03),
    "C34": (0.005, 0.06, -0.01),
    "J44": (0.003, 0.11, -0.005),
    "V43": (0.0003, 0.02, 0.0),
}
_SEXES = {"female": 1.0, "male": 1.4}

_SETTINGS = """\
# Every key is optional. docs/datasets.md describes them all.
title: Synthetic example
source: Made up by `decrement init`
synthetic: true  # Remove this line once the numbers are your own.

# What exposures.csv counts: mid_year, central, january or initial.
kind: mid_year

# Built in: chapters, broad, detailed, risk_factors, leading. Yours are in cause_schemes.csv.
schemes: [broad, my_causes]
standard_population: esp2013
age_ranges: ["0+", "45-74"]
life_expectancy_at: [0, 65]

# With no `analyses`, one of each method runs. To choose your own:
# analyses:
#   projection:
#     method: lee_carter
#     scheme: broad
#     ages: "45+"
#     project_to: 2040
"""
_SCHEMES = """\
scheme,cause,icd_revision,codes
my_causes,heart,10,I20-I25
my_causes,smoking_related,10,"C33-C34, J40-J44"
my_causes,other,10,*
"""


_MEMBERS = 6_000
_MEMBERS_SETTINGS = """\
# docs/experience.md describes these keys.
title: Synthetic pension scheme
source: Made up by `decrement init --members`
synthetic: true  # Remove this line once the members are your own.

members:
  - {path: members.csv, columns: {amount: pension, stratum: area}}
strata: [Poorer, Middle, Richer]

# The first and last day on which deaths were recorded, and the date of the file.
study: [2015-01-01, 2019-12-31]
extracted: 2020-09-30

tables:
  standard: {path: table.csv, base_year: 2017, improvement: 0.0125}
"""


def run(folder: Path, members: bool = False) -> int:
    files = _member_files() if members else _count_files()
    remedy = "Name a new or empty folder."
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(not path.name.startswith(".") for path in folder.iterdir()):
            raise InputError(Problem("error", "It already holds files.", remedy, str(folder)))
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        message = f"It cannot be written: {error.strerror}."
        raise InputError(Problem("error", message, remedy, str(folder))) from None
    print(f"Wrote a synthetic dataset in {folder}: {', '.join(files)}.")
    print(f'Put your own numbers in it, then run: decrement build --data "{folder}"')
    return 0


def _count_files() -> dict[str, str]:
    return {
        "dataset.yml": _SETTINGS,
        "deaths.csv": "".join(_deaths()),
        "exposures.csv": "".join(_exposures()),
        "cause_schemes.csv": _SCHEMES,
    }


def _member_files() -> dict[str, str]:
    from decrement.demo.members import made_up_members, made_up_table

    files = {"dataset.yml": _MEMBERS_SETTINGS}
    for name, table in {"members": made_up_members(_MEMBERS), "table": made_up_table()}.items():
        files[f"{name}.csv"] = table.to_pandas().to_csv(index=False, lineterminator="\n")
    return files


def _deaths() -> Iterator[str]:
    yield "year,sex,age,icd_revision,code,deaths\n"
    for year, sex, band, code in product(_YEARS, _SEXES, _BANDS, _CODES):
        (age, people), (rate, by_age, by_year) = _BANDS[band], _CODES[code]
        rate *= _SEXES[sex] * math.exp(by_age * (age - 70) + by_year * (year - _YEARS[0]))
        yield f"{year},{sex},{band},10,{code},{round(rate * people)}\n"


def _exposures() -> Iterator[str]:
    yield "year,sex,age,exposure\n"
    for year, sex, band in product(_YEARS, _SEXES, _BANDS):
        yield f"{year},{sex},{band},{_BANDS[band][1]}\n"
