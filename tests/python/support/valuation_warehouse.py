"""One small warehouse with forecasts, made without dbt, for all the tests of valuation."""

import os
from functools import cache
from pathlib import Path

import numpy as np
from filelock import FileLock

from decrement.building.stored_macros import store_macros, table_macros
from decrement.project.published import sql_text
from warehouses import Models, write_dataset

TITLE = '=1+1 <Caisse & "Société">'
STRATUM = "o'clock"
BANDS = [*((age, age + 4) for age in range(50, 85, 5)), (85, 120)]
_TABLES = """
    analyses build_info causes data_quality exposures forecast_assumptions forecast_factors
    forecast_life_expectancies forecast_rates life_tables mortality populations projected_rates
    scenario_rates valuation_rates bases basis_levels in_force actual_expected graduation_tests
    liabilities liability_cash_flows liability_stresses member_counts rating_factors
    scenario_annuities
"""


def makeham(ages):
    """The mean force in each year of age of Dickson, Hardy and Waters's standard table."""
    return 0.00022 + 2.7e-6 * 1.124**ages * 0.124 / np.log(1.124)


def _write(folder, bands, years, level, sexes=("female",), strata=(None,), **settings):
    """Makeham's law times `level`, on the stationary population that the law gives."""
    ages, deaths, exposures = np.arange(50, 121), [], []
    rates = makeham(ages)
    lived = 1e5 * np.exp(rates - rates.cumsum()) * -np.expm1(-rates) / rates
    for year, sex, stratum, (first, last) in (
        (y, s, g, b) for y in years for s in sexes for g in strata for b in bands
    ):
        within = (ages >= first) & (ages <= last)
        cell = {"year": year, "sex": sex, "age": f"{first}-{last}".replace("-120", "+")}
        cell |= {"stratum": stratum} if stratum else {}
        total = (lived * rates)[within].sum() * level(year, sex, stratum)
        cancer = 0.5 - 0.004 * (first - 50) + 0.004 * (year - 2010)
        deaths += [cell | {"code": "C50", "deaths": total * cancer}]
        deaths += [cell | {"code": "I21", "deaths": total * (1 - cancer)}]
        exposures.append(cell | {"exposure": lived[within].sum()})
    outlook = {"method": "forecast", "scheme": "broad"}
    settings = {"kind": "central", "analyses": {"outlook": outlook}} | settings
    write_dataset(folder, deaths, exposures, settings)


def _improving(year, sex, stratum):
    pandemic = 1.2 if year >= 2020 else 1
    return 0.98 ** (year - 2010) * pandemic * (1 + (sex == "male") / 2) * (1 + (stratum == "a") / 4)


@cache
def valuation_warehouse():
    """Its folder. `textbook` keeps the standard table; `scheme` improves, and ends in 2020-21."""
    folder = Path(os.environ["TEST_RUN_FOLDER"]) / "valuation"
    # Of the processes that run tests side by side, the first to ask builds for all.
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            _build(folder.with_suffix(".draft")).rename(folder)
    return folder


def _build(folder):
    data, years = folder / "data", range(2006, 2020)
    _write(data / "textbook", BANDS, years, lambda *_: 1)
    _write(data / "young", BANDS[:-1], years, _improving)
    _write(data / "low", [*BANDS[:3], (65, 120)], years, _improving)
    _write(data / "early", [*BANDS[:-2], (80, 120)], years, _improving)
    _write(data / "plain", BANDS, years, _improving, analyses={})
    years, strata = [year for year in range(2004, 2022) if year != 2015], ("a", STRATUM)
    _write(data / "scheme", BANDS, years, _improving, ("female", "male"), strata, title=TITLE)

    models = Models(data)
    with models.connection as connection:
        connection.execute(f"attach {sql_text(str(folder / 'decrement.duckdb'))} as published")
        for table in _TABLES.split():
            connection.execute(f"create table published.{table} as from {models.ref(table)}")
        store_macros(connection, table_macros(connection))
    return folder
