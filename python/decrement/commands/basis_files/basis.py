"""A valuation basis as it is handed over: a fitted base table, and the years that follow it."""

from dataclasses import dataclass
from typing import Any

import duckdb
import numpy as np

from decrement.commands.basis_files.results import Sheet, read_sheets, read_terms
from decrement.methods.arrays import Floats, Ints
from decrement.project.valuation_basis import doubt_about, require_valuation_rates
from decrement.vocabulary.problems import choices

# The base year is the last that was fitted. Later ones that were excluded follow the trend.
_ROWS = """
    with chosen as (
        from valuation_rates
        where population = $population and analysis = $analysis and stratum = $stratum
    )
    select
        population, analysis, stratum, sex, year, age,
        fitted_rate as rate,
        if(death_probability = 1, 1, 1 - exp(-fitted_rate)) as death_probability,
        improvement,
        is_forecast
    from chosen
    where
        list_contains($sexes, sex)
        and year >= (
            select coalesce(max(year) filter (not is_forecast and not is_excluded), min(year))
            from chosen
        )
    order by sex, year, age
"""


@dataclass(frozen=True)
class Basis:
    keys: dict[str, str]  # its population, analysis and stratum
    title: str
    source: str
    rows: duckdb.DuckDBPyRelation
    ages: Ints
    years: Ints  # the first is the base year
    death_probabilities: dict[str, Floats]  # by sex, as (ages, years)
    assumptions: dict[str, dict[str, Any]]  # by sex, its row of forecast_assumptions or of bases
    sheets: dict[str, Sheet]  # the study, the liability and the scenarios, by name
    problems: list[tuple[str, str, str]]  # severity, message and remedy
    files: list[tuple[str, str]]  # name and SHA-256
    version: str


def read_basis(
    connection: duckdb.DuckDBPyConnection,
    population: str,
    analysis: str | None,
    sex: str | None,
    stratum: str,
) -> Basis:
    """Raises ValueError for a name that the warehouse lacks, or a basis that is in doubt."""
    require_valuation_rates(connection)

    def rows(query: str, *parameters: str | None) -> list[Any]:
        return connection.execute(query, parameters).fetchall()

    # The macro chooses the analysis, or says why there is none, so that the two always agree.
    valued = rows(
        "select analysis, stratum, sex from annuity(?, ages := 120, analysis := ?)",
        *(population, analysis),
    )
    _require("stratum", stratum, sorted({row[1] for row in valued}))
    sexes = [row[2] for row in valued if row[1] == stratum]
    if sex is not None:
        _require("sex", sex, sexes)
        sexes = [sex]
    keys = {"population": population, "analysis": valued[0][0], "stratum": stratum}
    _refuse_doubted(connection, keys)
    table = connection.sql(_ROWS, params={**keys, "sexes": sexes})
    columns = table.select("year, age, death_probability").fetchnumpy()
    years, ages = (np.unique(np.asarray(columns[name])) for name in ("year", "age"))
    grids = np.asarray(columns["death_probability"]).reshape(len(sexes), len(years), len(ages))

    ((title, source, is_synthetic),) = rows(
        "select title, source, is_synthetic from populations where population = ?", population
    )
    assumed = rows(
        """
        with curves as (
            select population, analysis, stratum, sex, min(age) as curve_from
            from valuation_rates where is_on_curve and population = $1 group by all
        ),
        assumed as (from forecast_assumptions natural join curves)
        select sex, assumed from assumed where analysis = $2 and stratum = $3
        """,
        *keys.values(),
    )
    terms = read_terms(connection, keys)
    if terms.get("method") == "basis":
        assumed = [(sex, terms) for sex in sexes]
    borrowed = (terms.get(f"{role}_population") for role in ("forecast", "reference"))
    populations = [population, *filter(None, borrowed)]
    return Basis(
        sheets=dict(read_sheets(connection, keys, sex)),
        keys=keys,
        title=(title or population) + (" (synthetic data)" if is_synthetic else ""),
        source=source or "Not stated",
        rows=table,
        ages=ages,
        years=years,
        death_probabilities={sex: grid.T for sex, grid in zip(sexes, grids, strict=True)},
        assumptions={sex: dict(assumed)[sex] for sex in sexes},
        problems=rows(
            """
            select severity, message, remedy from data_quality
            where population = ? and coalesce(analysis = ?, severity = 'warning')
            order by severity desc, number
            """,
            *(population, keys["analysis"]),
        ),
        files=_files(rows("select file, sha256 from build_info order by file"), populations),
        version=rows("select max(version) from build_info")[0][0],
    )


def _refuse_doubted(connection: duckdb.DuckDBPyConnection, keys: dict[str, str]) -> None:
    if doubt := doubt_about(connection, **keys):
        raise ValueError(f"The basis of {keys['analysis']} is not written, as it {doubt}")


def _require(name: str, given: str, known: list[str]) -> None:
    if given not in known:
        raise ValueError(f"There is no {name} {given!r}. {choices(given, known)}")


def _files(files: list[tuple[str, str]], populations: list[str]) -> list[tuple[str, str]]:
    """Those of their folders. If one shares a folder with others, all that were built."""
    folders = [file[0].partition("/")[0] for file in files]
    own = [file for file, folder in zip(files, folders, strict=True) if folder in populations]
    return own if set(populations) <= set(folders) else files
