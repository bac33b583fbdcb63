"""The data of each chart, from the same SQL that the page shows beneath it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import duckdb

from decrement.project.sql_models import with_macros

Row = dict[str, Any]
Columns = dict[str, tuple[Any, ...]]


@dataclass(frozen=True)
class Chart:
    """`choices` lists the views of it, and each row is `chosen` in its queries."""

    choices: str
    queries: tuple[str, ...]
    adapt: Callable[[Row], list[Row]] = lambda choice: [choice]
    # Whether each year's figure stands alone, so that a suspect year spoils only its own.
    is_yearly: bool = False
    is_by_cause: bool = False
    # The warnings of its own analysis under which none of its figures is quoted.
    undermined_by: tuple[str, ...] = ()


def _main_scheme(choice: Row) -> list[Row]:
    return [choice] if choice["is_main_scheme"] else []


def _with_spans(choice: Row) -> list[Row]:
    """In a long series, single years are mostly noise, so five-year means come first."""
    spans = (5, 1) if choice["last_year"] - choice["first_year"] >= 20 else (1,)
    return [main | {"span": span} for main in _main_scheme(choice) for span in spans]


def _with_splits(choice: Row) -> list[Row]:
    splits = ("cause", "cause and age") if choice["scheme"] != "total" else ("cause",)
    return [choice | {"split": split} for split in splits]


def _widest_range(choice: Row) -> list[Row]:
    return [choice] if choice["is_main_scheme"] and choice["is_widest_range"] else []


def _all_causes(choice: Row) -> list[Row]:
    return [choice] if choice["scheme"] == "total" else []


_OBSERVED = "observed_life_expectancy"
_OF_SHARES = (
    *("pandemic_in_trend", "coding_change_in_trend"),
    *("cause_absent", "late_start", "not_converged"),
)
_OF_SCENARIOS = ("pandemic_in_trend", "scenario_implausible", "scenario_runs_away", "sparse_series")
_OF_PROJECTIONS = (
    *("pandemic_in_trend", "projection_runs_away", "trend_reverses"),
    *("start_misses_last_year", "ages_without_deaths"),
)
_OF_SHOCKS = ("open_band_too_long", "poor_fit", "deaths_exceed_initial_exposure", "large_shock")
_OF_FORECASTS = ("too_few_deaths", "worse_than_no_change", "crisis_kept")
# page/parts.js draws these under the same names.
CHARTS = {
    "members": Chart("studies", ("in_force", "exposed", "member_counts"), is_yearly=True),
    "actual_expected": Chart("comparisons", ("actual_expected",)),
    "liability": Chart("liabilities", ("liability", "cash_flows")),
    "rating_factors": Chart("liabilities", ("rating_factors",)),
    "stresses": Chart("liabilities", ("stresses",)),
    "named_scenarios": Chart("named_scenarios", ("scenario_annuities",), is_by_cause=True),
    "life_expectancy": Chart("life_expectancies", ("life_expectancy",), is_yearly=True),
    "death_rate": Chart("rates", ("all_cause_rates",), _main_scheme, is_yearly=True),
    "joinpoints": Chart("joinpoints", ("joinpoints", "all_cause_rates")),
    "heat_map": Chart("rates", ("improvement_by_age",), _widest_range),
    "excess": Chart("excesses", ("excess",), undermined_by=("pandemic_in_baseline",)),
    "breakpoint": Chart("breaks", ("trend", "candidates"), undermined_by=("pandemic_in_trend",)),
    "leading": Chart("leading", ("leading",), is_yearly=True),
    "gains": Chart("gains", ("gains",), _with_splits, is_by_cause=True),
    "rates": Chart("rates", ("rates",), is_yearly=True),
    "shares": Chart("shares", ("shares",), is_by_cause=True, undermined_by=_OF_SHARES),
    "contributions": Chart("rates", ("contributions",), _with_spans, is_by_cause=True),
    "stripes": Chart("rates", ("stripes",), _main_scheme, is_by_cause=True),
    "effects": Chart("effects", ("effects",), is_by_cause=True),
    "area_rates": Chart("areas", ("area_rates", "funnel_limits"), is_yearly=True),
    "area_estimates": Chart("area_estimates", ("area_estimates",), is_yearly=True),
    "area_grid": Chart("areas", ("area_figures",), _all_causes, is_yearly=True),
    "area_profile": Chart("areas", ("wider_figures",), _all_causes, is_yearly=True),
    "inequality": Chart("gaps", ("strata", "gap", "gap_by_cause", "worst_off"), is_yearly=True),
    "shocked_gaps": Chart(
        "shocked_gaps", ("shocked_gaps",), is_by_cause=True, undermined_by=_OF_SHOCKS
    ),
    "strata_rates": Chart(
        "strata_rates", ("strata_rates",), is_by_cause=True, undermined_by=_OF_PROJECTIONS
    ),
    "frontier": Chart(
        "frontiers",
        ("front", "front_scenarios", "knee"),
        is_by_cause=True,
        undermined_by=_OF_SHOCKS,
    ),
    "forecast": Chart(
        "forecasts", (_OBSERVED, "forecast", "forecast_backtest"), undermined_by=_OF_FORECASTS
    ),
    "annuities": Chart("annuities", ("annuities",), undermined_by=_OF_FORECASTS),
    "projection": Chart(
        "projections",
        (_OBSERVED, "projection", "runaways", "backtest"),
        is_by_cause=True,
        undermined_by=_OF_PROJECTIONS,
    ),
    "projected_causes": Chart(
        "projected_causes",
        ("projected_causes", "runaways"),
        is_by_cause=True,
        undermined_by=_OF_PROJECTIONS,
    ),
    "scenarios": Chart(
        "scenarios", (_OBSERVED, "scenarios"), is_by_cause=True, undermined_by=_OF_SCENARIOS
    ),
    "what_if": Chart(
        "what_ifs", ("cause_rates", "cohort_rates"), is_by_cause=True, undermined_by=_OF_FORECASTS
    ),
}
CHOICES = sorted({chart.choices for chart in CHARTS.values()})


@dataclass
class View:
    """A chart for one population, sex and choice of ages or analysis, read on first use."""

    run: Callable[[str, Row], Columns]  # gives a named query's result for a choice
    chart: str
    choice: Row

    @cached_property
    def tables(self) -> dict[str, Columns]:
        return {query: self.run(query, self.choice) for query in CHARTS[self.chart].queries}

    @property
    def has_rows(self) -> bool:
        return any(column for table in self.tables.values() for column in table.values())

    def rows(self, query: str) -> list[Row]:
        columns = self.run(query, self.choice)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@cache
def read_sql(folder: str, name: str) -> str:
    (path,) = (Path(__file__).parent / folder).rglob(f"{name}.sql")
    return with_macros(path.read_text(encoding="utf-8"))


def fetch_rows(connection: duckdb.DuckDBPyConnection, sql: str) -> list[Row]:
    result = connection.execute(sql)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def by_population(rows: list[Row]) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["population"]].append(row)
    return grouped


def list_choices(listed: dict[str, list[Row]]) -> dict[str, dict[str, list[Row]]]:
    """The rows of each of `CHOICES`, by chart and then by population.

    The first for a sex is the one that the page opens with.
    """
    return {
        name: by_population([view for row in listed[chart.choices] for view in chart.adapt(row)])
        for name, chart in CHARTS.items()
    }
