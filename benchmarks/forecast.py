"""`forecast` against what happened, and its cost."""

import runpy
import shutil
import tempfile
import tracemalloc
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, get_args

import pandas as pd
import yaml
from findings import Findings, timed

from decrement.analyses.forecast.analysis import METHOD
from decrement.analyses.forecast.settings import DEFAULT_MODEL, ModelName
from decrement.project.cores import usable_cores
from warehouses import Models

_BY_CAUSE = {"england_wales": ("broad", 1958, 2016), "usa": ("six_causes", 1959, 2015)}
_FIT_YEARS = 25

# The error in log rate, coverage, interval score and error in e65 that the default must reach.
_TARGETS = {
    "Large countries": [(0, 0.052), (0.93, 0.97), (0, 0.32), (0, 0.19)],
    "Small countries": [(0, 0.09), (0.9, 1), (0, 0.7), (0, 0.3)],
    "Large countries, under 50": [(0, 0.12), (0.9, 1)],
}


def by_protocol(shared: Path, folder: Path) -> Findings:
    """forecast/score.py writes the datasets and scores them."""
    protocol = runpy.run_path(str(shared / "forecast" / "score.py"))
    found = Findings(
        ["Data", "Model", "Countries", "Error in log rate", "Coverage", "Interval score"]
    )
    found.headings += ["Error in e65", "Coverage of e65"]
    for number, (data, targets) in enumerate(_TARGETS.items()):
        is_young, size = "under" in data, data.split()[0].lower()
        counts = pd.read_csv(shared / "forecast" / f"{size}_countries.csv.gz")
        counts = protocol["select_ages"](counts, is_young)
        # The other named models are for the old ages alone.
        names = [DEFAULT_MODEL, "lee_carter"] if is_young else list(get_args(ModelName))
        protocol["write"](counts, folder / str(number))
        built = _with_models(folder / str(number), names)
        for model in names:
            place = folder / f"{model}_{number}"
            _publish(built, model, place)
            rates, lives = protocol["read_forecasts"](place)
            # A named model may refuse data to which it has no best fit. That country is left out.
            fits = rates.drop_duplicates(["country", "origin", "sex"]).country.value_counts()
            whole = fits.index[fits == len(protocol["ORIGINS"]) * counts.sex.nunique()]
            scored = counts[counts.country.isin(whole)]
            means = protocol["score"](scored, rates, lives, is_young).mean()
            formats = [".4f", ".1%", ".3f", ".3f", ".1%"]
            shown = [format(*pair) for pair in zip(means, formats, strict=False)]
            shown += [""] * (len(formats) - len(shown))
            countries = f"{len(whole)} of {counts.country.nunique()}"
            found.rows.append([data, f"`{model}`", countries, *shown])
            if model == DEFAULT_MODEL:
                pairs = zip(means, targets, strict=False)
                found.is_met &= len(scored) == len(counts)
                found.is_met &= all(low <= mean <= high for mean, (low, high) in pairs)
    return found


def by_cause(shared: Path, folder: Path) -> Findings:
    """The absolute error in deaths by cause, age and year, beside `method: lee_carter`."""
    found = Findings(["Data", "Years ahead", "Origins", "Error over `lee_carter`'s", "Target"])
    found.headings += ["Coverage"]
    for population, (scheme, first, last) in _BY_CAUSE.items():
        analyses = {
            f"{method}_{origin}": {
                "method": method,
                "scheme": scheme,
                "ages": "50-84",
                "years": [origin - _FIT_YEARS + 1, origin],
                "project_to": origin + 20,
            }
            for origin in range(first + _FIT_YEARS - 1, last - 9, 5)
            for method in ("forecast", "lee_carter")
        }
        models = _with_analyses(shared, folder / "causes", population, scheme, analyses)
        rows = models.rows(f"""
            with ours as (
                select *, analysis[-4:]::int as origin from {models.ref("forecast_rates")}
            ),
            theirs as (
                select *, analysis[-4:]::int as origin from {models.ref("projected_rates")}
            )
            select
                year - origin > 10 as is_far,
                count(distinct origin) as origins,
                sum(abs(ours.rate * exposure - deaths))
                / sum(abs(theirs.rate * exposure - deaths)) as ratio,
                avg((
                    abs(ln(greatest(deaths, 0.5) / exposure / ours.rate))
                    < sqrt(ln(ours.ci_upper / ours.rate) ** 2 + 1.96 ** 2 / (ours.rate * exposure))
                )::int) as coverage
            from ours
            -- A cell counts on both sides or on neither, as lee_carter may withhold a projection.
            inner join theirs using (origin, stratum, sex, cause, year, age_from)
            inner join {models.ref("mortality")} using (stratum, sex, cause, year, age_from)
            where scheme = '{scheme}' and cause != 'all' and year > origin and theirs.rate >= 0
            group by all
            order by all
        """)
        for row, (years, target) in zip(rows, (("1-10", 0.95), ("11-20", 0.9)), strict=True):
            shown = [f"{row['ratio']:.2f}", f"{target}", f"{row['coverage']:.0%}"]
            found.rows.append([f"`{population}`", years, str(row["origins"]), *shown])
            found.is_met &= row["ratio"] <= target
    return found


def recent(shared: Path, _: Path) -> Findings:
    """forecast/recent.py, on data to 2024."""
    protocol = runpy.run_path(str(shared / "forecast" / "recent.py"))
    counts = pd.read_csv(shared / "forecast" / "to_2024.csv.gz")
    found = Findings(["Test", "Score", "Value", "Target"])
    for test, arguments, targets in (
        ("pandemic", (), {"error": (0, 0.0195), "annuity_move": (0, 0.01)}),
        ("placebo", ("changing_trend",), {"error": (0, 0.021), "coverage": (0.93, 0.99)}),
        ("placebo", ("line",), {"error": (0, 1), "coverage": (0.95, 1)}),
    ):
        scores = protocol[test](counts, *arguments)
        for name, (low, high) in targets.items():
            shown = [f"{scores[name]:.2%}", f"{low:.2%} to {high:.2%}"]
            found.rows.append([" ".join([test, *arguments]), name, *shown])
            found.is_met &= low <= scores[name] <= high
    return found


def coverage_of_parts(shared: Path, folder: Path) -> Findings:
    """Standardised rates by cause ten years on, and the gap between England's outer quintiles."""
    found = Findings(["Data", "Figure", "Cases", "Coverage", "Target"])

    def add(population: str, figure: str, models: Models, rows: str) -> None:
        held = "avg((seen between ci_lower and ci_upper)::int) as coverage"
        (row,) = models.rows(f"select count(*) as cases, {held} from ({rows})")
        shown = [str(row["cases"]), f"{row['coverage']:.0%}", "90%"]
        found.rows.append([f"`{population}`", figure, *shown])
        found.is_met &= row["coverage"] >= 0.9

    for population, scheme in (("england_wales", "chapters"), ("usa", "six_causes")):
        _, first, last = _BY_CAUSE[population]
        analyses = {
            f"to_{end}": {"method": "forecast", "scheme": scheme, "project_to": end + 10}
            | {"years": [max(first, end - 39), end]}
            for end in range(last - 10, first + _FIT_YEARS - 2, -5)
        }
        models = _with_analyses(shared, folder / "parts", population, scheme, analyses)
        rows = f"""
            select ours.*, observed.rate_per_100k as seen
            from {models.ref("forecast_standardised_rates")} as ours
            inner join {models.ref("standardised_rates")} as observed
                using (stratum, sex, cause, year, ages)
            where scheme = '{scheme}' and cause != 'all' and deaths > 0
                and year = analysis[-4:]::int + 10
        """
        add(population, f"Causes of `{scheme}`", models, rows)

    analyses = {"gaps": {"method": "forecast", "scheme": "total", "years": [2001, 2010]}}
    models = _with_analyses(shared, folder / "parts", "england_deprivation", "total", analyses)
    rows = f"""
        select ours.*, observed.value as seen
        from {models.ref("forecast_inequality")} as ours
        inner join {models.ref("inequality")} as observed using (sex, year, measure, statistic)
        where statistic = 'difference' and observed.analysis is null and observed.scheme = 'total'
            and ours.at_age is not distinct from observed.at_age
            and coalesce(observed.ages, '0+') = '0+'
    """
    add("england_deprivation", "Gaps, from 2010", models, rows)
    return found


def stability(shared: Path, folder: Path) -> Findings:
    """How far one more year of data moves the cohort life expectancy at 65 of the same year."""
    found = Findings(["Data", "Last years", "Mean move", "Largest move", "Target"])
    for population, (_, _, last) in _BY_CAUSE.items():
        analyses = {
            f"to_{end}": {"method": "forecast", "scheme": "total", "years": [end - 39, end]}
            for end in range(last - 15, last + 1)
        }
        models = _with_analyses(shared, folder / "stability", population, "total", analyses)
        (row,) = models.rows(f"""
            with lives as (
                select *, analysis[-4:]::int as last_year
                from {models.ref("forecast_life_expectancies")}
                where basis = 'cohort' and at_age = 65
            ),
            moves as (
                select abs(later.life_expectancy / lives.life_expectancy - 1) as move
                from lives inner join lives as later using (sex, year)
                where later.last_year = lives.last_year + 1 and year = later.last_year + 1
            )
            select avg(move) as mean, max(move) as largest from moves
        """)
        shown = [f"{row['mean']:.1%}", f"{row['largest']:.1%}", "3%"]
        found.rows.append([f"`{population}`", f"{last - 15}-{last}", *shown])
        found.is_met &= row["largest"] < 0.03
    return found


def costs(shared: Path, folder: Path) -> Findings:
    """One whole analysis of 40 years and both sexes, with its backtests and all its tables."""
    found = Findings(["Data", "CPU time", "Target", "Peak memory of its arrays"])
    for work, population, scheme, ages, target in (
        ("100 single ages", "usa_single_ages", "total", "0-99", 3),
        ("19 bands, 12 causes", "england_wales", "chapters", "0+", 1),
    ):
        settings = {"method": "forecast", "scheme": scheme, "ages": ages, "years": [1977, 2016]}
        models = _with_analyses(shared, folder / "costs", population, scheme, {"timed": settings})
        (job,) = METHOD.jobs(
            models.connection.table(models.ref("analysis_surfaces")).to_arrow_table()
        )
        seconds, _ = timed(job.run)
        tracemalloc.start()
        job.run()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        found.rows.append([work, f"{seconds:.2f} s", f"{target} s", f"{megabytes:.0f} MB"])
        found.is_met &= seconds <= target and megabytes <= 500
    return found


def _with_analyses(
    shared: Path, folder: Path, population: str, scheme: str, analyses: dict[str, Any]
) -> Models:
    source, copy = shared / "data" / population, folder / population
    shutil.copytree(source, copy, copy_function=shutil.copyfile, ignore=lambda *_: ["dataset.yml"])
    copy.chmod(0o755)
    settings = yaml.safe_load((source / "dataset.yml").read_text()) | {"analyses": analyses}
    if scheme != "total":
        settings["schemes"] = sorted({scheme, *settings["schemes"]})
    (copy / "dataset.yml").write_text(yaml.safe_dump(settings))
    return Models(copy)


def _with_models(folder: Path, names: list[str]) -> Models:
    """Give each dataset its one analysis again for each model, so that it is read only once."""
    for path in folder.glob("*/dataset.yml"):
        settings = yaml.safe_load(path.read_text())
        (analysis,) = settings["analyses"].values()
        settings["analyses"] = {name: analysis | {"model": name} for name in names}
        path.write_text(yaml.safe_dump(settings))
    return Models(folder)


def _publish(models: Models, analysis: str, folder: Path) -> None:
    folder.mkdir()
    built = [models.ref(table) for table in ("forecast_rates", "forecast_life_expectancies")]
    models.connection.execute(f"attach '{folder / 'decrement.duckdb'}' as scored")
    for table in built:
        query = f"create table scored.{table} as from {table} where analysis = ?"
        models.connection.execute(query, [analysis])
    models.connection.execute("detach scored")


def measure(shared: Path) -> Iterator[Findings]:
    """The scores are found side by side, and then the costs on a quiet machine."""
    parts = (by_protocol, by_cause, recent, coverage_of_parts, stability)
    with tempfile.TemporaryDirectory() as name:
        with ProcessPoolExecutor(usable_cores(), get_context("spawn")) as workers:
            scores = [workers.submit(part, shared, Path(name)) for part in parts]
            yield from (score.result() for score in scores)
        yield costs(shared, Path(name))
