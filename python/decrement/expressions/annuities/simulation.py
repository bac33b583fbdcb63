"""`simulate`: joint paths of a forecast's rates, and the annuities along them."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import ibis
import numpy as np
import pandas as pd
import pyarrow as pa

from decrement.expressions.annuities.annuity import check_doubt, check_units, sql_arguments
from decrement.expressions.annuities.errors import forecast_errors
from decrement.expressions.annuities.steps import steps
from decrement.expressions.shocks import checked_rows
from decrement.expressions.warehouse import Warehouse
from decrement.methods.arrays import Floats, Ints
from decrement.methods.life_tables.annuity import Schedule
from decrement.methods.life_tables.life_expectancy import life_expectancy
from decrement.methods.valuation.closing import LAST_AGE
from decrement.methods.valuation.paths import Normals

_MOST_DRAWS = 100_000
_MOST_VALUES = 25_000_000
_SEXES = ("female", "male", "all")
_TERMS = ("population", "analysis", "year", "frequency", "in_advance")


def simulate(
    warehouse: Warehouse,
    population: str,
    draws: int = 1000,
    seed: int = 0,
    *,
    sex: str | None = None,
    stratum: str | None = None,
    **options: Any,
) -> "Simulation":
    """Draw whole futures of a forecast, and value annuities along each.

    `options` are the arguments of `annuity`. `sex` and `stratum` keep only one of each. A quantile
    of the result is that of a whole run-off under a Gaussian model of log rates. It is not a
    one-year value at risk, and leaves out the chance in which lives die.
    """
    if not (isinstance(draws, Integral) and 1 <= draws <= _MOST_DRAWS):
        raise ValueError(f"`draws` is {draws!r}. Give a whole number from 1 to {_MOST_DRAWS:,}.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise ValueError(f"`seed` is {seed!r}. Give a whole number from 0.")
    terms = ", ".join(f"source.{name}" for name in (*_TERMS, "spouse_share"))
    query = f"""
        {steps(sql_arguments(warehouse, population, options), warehouse.backend.con)}
        select years_ahead.*, {terms}, source.ages from source left join years_ahead on true
        order by stratum, sex, age, duration
    """
    years_ahead = checked_rows(warehouse, query).to_pandas()
    check_units(options)
    check_doubt(warehouse, population, years_ahead.analysis.iloc[0], stratum)
    for key, wanted in {"stratum": stratum, "sex": sex}.items():
        if wanted is not None:
            if wanted not in (names := list(years_ahead[key].unique())):
                raise ValueError(f"There is no {key} {wanted!r}. Use one of: {', '.join(names)}.")
            years_ahead = years_ahead[years_ahead[key] == wanted]
    return Simulation(warehouse, years_ahead, int(draws), int(seed))


class Simulation:
    """`annuities` is a table with the columns of `annuity` and `draw`. `rates()` gives the paths.

    One `draw` is one future, the same for every age, sex and stratum, with and without the shocks.
    """

    def __init__(self, warehouse: Warehouse, years_ahead: pd.DataFrame, draws: int, seed: int):
        self._warehouse, self._years_ahead = warehouse, years_ahead
        self._draws, self._seed, self._terms = draws, seed, years_ahead.iloc[0]
        errors = forecast_errors(warehouse.backend.con, *self._terms[["population", "analysis"]])
        if errors is None:
            raise ValueError(
                f"The basis {self._terms.analysis} has no futures to draw. Give its table an"
                " `improvement` that is a forecast."
            )
        self._spreads, self._first_year = errors.spreads, errors.first_year
        self._strata = sorted({stratum for stratum, _ in self._spreads})
        self._normals: dict[str, Normals] = {}
        lives = years_ahead.groupby(["stratum", "sex", "age"])
        self._require_room(6 * len(lives), "`draws` or `ages`")
        valued = {
            key: self._valued(rows) for key, rows in lives if rows.spouse_before.notna().all()
        }
        self.annuities = _table(_at_exact_ages(valued, sorted(set(self._terms.ages))))

    def rates(
        self, ages: int | Iterable[int] | None = None, years: int | Iterable[int] | None = None
    ) -> ibis.Table:
        """The all-cause `rate` by stratum, sex, draw, year and age, before any shock or rating.

        By default the ages are those valued, and the years all those forecast in `valuation_rates`.
        """
        table = self._published("valuation_rates").to_pandas()
        table = table.merge(self._years_ahead[["stratum", "sex"]].drop_duplicates())
        chosen = {
            "age": self._years_ahead.age if ages is None else ages,
            "year": table.year[table.is_forecast] if years is None else years,
        }
        for key, wanted in chosen.items():
            values = set(wanted) if isinstance(wanted, Iterable) else {wanted}
            if not values or not values <= set(table[key]):
                raise ValueError(f"Give `{key}s` from {table[key].min()} to {table[key].max()}.")
            table = table[table[key].isin(values)]
        self._require_room(len(table), "`draws`, `ages` or `years`")
        return _table(self._paths(table.sort_values(["year", "age"])))

    def _paths(self, table: pd.DataFrame) -> Iterator[dict[str, Any]]:
        for (stratum, sex), cells in table.groupby(["stratum", "sex"]):
            ages, years = cells.age.to_numpy(), cells.year.to_numpy()
            rates = cells.rate.to_numpy()[:, None] * self._ratios(stratum, sex, ages, years)
            yield {
                "stratum": stratum,
                "sex": sex,
                "draw": np.arange(1, self._draws + 1, dtype=np.int32).repeat(len(cells)),
                "year": np.tile(years, self._draws),
                "age": np.tile(ages, self._draws),
                "rate": rates.T.ravel(),
            }

    def _valued(self, rows: pd.DataFrame) -> dict[str, Any]:
        stratum, sex, age = rows[["stratum", "sex", "age"]].iloc[0]

        def column(name: str) -> Floats:
            return np.asarray(rows[name].to_numpy(float)[:, None])

        def forces(life: str, its_sex: str) -> dict[str, Floats]:
            ages = np.minimum(rows[f"{life}_age"].to_numpy(np.int64), LAST_AGE)
            ratios = self._ratios(stratum, its_sex, ages, rows.calendar_year.to_numpy())
            return {
                "": column(f"{life}_after") * ratios,
                "_before": column(f"{life}_before") * ratios,
            }

        terms = self._terms
        schedule = Schedule(
            payment=column("payment"),
            interest_so_far=column("interest_so_far"),
            force_of_interest=column("force_of_interest"),
            frequency=int(terms.frequency),
            in_advance=bool(terms.in_advance),
        )
        values = {
            "population": terms.population,
            "analysis": terms.analysis,
            "stratum": stratum,
            "sex": sex,
            "draw": np.arange(1, self._draws + 1, dtype=np.int32),
            "year": np.int32(terms.year),
            "age": np.int32(age),
        }
        spouses = forces("spouse", rows.spouse_sex.iloc[0]) if terms.spouse_share else {}
        ages = rows.member_age.to_numpy(np.int64)
        for ending, member in forces("member", sex).items():
            annuity = schedule.annuity(member)
            if (spouse := spouses.get(ending)) is not None:
                surviving = schedule.annuity(spouse) - schedule.annuity(spouse + member)
                annuity += terms.spouse_share * surviving
            assurance = column("is_in_term") * schedule.assurance(member)
            lived = life_expectancy(member, ages, np.ones(len(ages)), "constant_force")
            values[f"annuity_factor{ending}"] = annuity.sum(axis=0)
            values[f"assurance_factor{ending}"] = assurance.sum(axis=0)
            values[f"life_expectancy{ending}"] = lived[0]
        return values

    def _ratios(self, stratum: str, sex: str, ages: Ints, years: Ints) -> Floats:
        """(cells, draws): each path's rate over the published one, which is their median."""
        # A stratum has the error of the whole population, and its own on top.
        self._normals = {
            name: self._normals.get(name)
            or Normals(self._seed, self._strata.index(name), self._draws)
            for name in ("all", stratum)
            if name in self._strata
        }
        ahead = years - self._first_year
        errors = [
            normals.errors(self._spreads[name, sex], _SEXES.index(sex), ages, ahead)
            for name, normals in self._normals.items()
        ]
        return np.asarray(np.exp(sum(errors)))

    def _published(self, table: str) -> pa.Table:
        query = f"from {table} where population = ? and analysis = ?"
        return checked_rows(self._warehouse, query, [self._terms.population, self._terms.analysis])

    def _require_room(self, values_a_draw: int, arguments: str) -> None:
        if (count := values_a_draw * self._draws) > _MOST_VALUES:
            raise ValueError(
                f"That is {count:,} values, and {_MOST_VALUES:,} is the most. Ask for fewer"
                f" {arguments}, or for one `sex` or `stratum`. One seed keeps the same futures."
            )


def _at_exact_ages(
    valued: Mapping[Any, dict[str, Any]], ages: list[float]
) -> Iterator[dict[str, Any]]:
    """`valued` is by stratum, sex and whole age. A fraction lies between two, as in `annuity`."""
    kind = np.float64 if any(age % 1 for age in ages) else np.int32
    for (stratum, sex, whole), values in valued.items():
        for age in (age for age in ages if int(age) == whole):
            older = valued[stratum, sex, whole + 1] if age % 1 else values
            yield values | {
                name: value + age % 1 * (older[name] - value)
                for name, value in values.items()
                if name.startswith(("annuity", "assurance", "life"))
            } | {"age": kind(age)}  # fmt: skip


def _table(blocks: Iterable[Mapping[str, Any]]) -> ibis.Table:
    """Each block has the column `draw`. A single value beside it is repeated."""
    tables = [
        pa.table(
            {
                name: value if np.ndim(value) else pa.repeat(value, len(block["draw"]))
                for name, value in block.items()
            }
        )
        for block in blocks
    ]
    return ibis.memtable(pa.concat_tables(tables))
