"""`method: forecast`, from files to tables, on populations whose true rates are known."""

from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm

from decrement.analyses.forecast import problems as forecast_problems
from decrement.analyses.forecast.analysis import METHOD
from decrement.analyses.forecast.factors import read_spreads
from decrement.analyses.forecast.groups import gather, latest_people
from decrement.analyses.inputs import Analysis, Surface
from warehouses import Models, write_dataset

SEXES, BANDS = ("female", "male"), (60, 65, 70, 75, 80, 85)
STRATA = {"Q1": (1.4, 1), "Q2": (1.0, 2), "Q3": (0.7, 1)}  # level, and share of the people
# The European Standard Population of 2013, from age 60.
STANDARD = np.array([6000, 5500, 5000, 4000, 2500, 2500]) / 25500
Z = 1.959964


def true_rate(sex, age, year, improvement=0.016):
    return np.exp(-10.6 + 0.1 * age + 0.3 * (sex == "male") - improvement * (year - 2000))


def write(folder, years, analyses, *, rate=true_rate, people=1e5, bands=BANDS, **more):
    """`codes` gives each code's share by year, and `strata` is as STRATA."""
    codes, strata, is_open = more.get("codes"), more.get("strata"), more.get("is_open", True)
    rng, width, deaths, exposures = np.random.default_rng(7), bands[1] - bands[0], [], []
    for year, sex, age, stratum in product(years, SEXES, bands, strata or [None]):
        level, size = strata[stratum] if strata else (1, 1)
        label = f"{age}+" if is_open and age == bands[-1] else f"{age}-{age + width - 1}"
        cell = {"year": year, "sex": sex, "age": label} | ({"stratum": stratum} if strata else {})
        exposures.append(cell | {"exposure": people * size})
        expected = people * size * level * rate(sex, age + (width - 1) / 2, year)
        deaths += [
            cell | ({"code": code} if code else {}) | {"deaths": rng.poisson(expected * share)}
            for code, share in (codes(year) if codes else {None: 1}).items()
        ]
    settings = {"kind": "central", "life_expectancy_at": [65], "life_table": "constant_force"}
    if analyses is not None:
        analyses = {name: {"method": "forecast"} | keys for name, keys in analyses.items()}
    settings |= {"analyses": analyses} | ({"strata": list(strata)} if strata else {})
    return write_dataset(folder, deaths, exposures, settings)


def with_pandemic(sex, age, year):
    return true_rate(sex, age, year) * (1.25 if year >= 2020 else 1)


def with_covid(year):
    heart = 0.5 * np.exp(-0.02 * (year - 2000))
    usual = {"I219": heart, "C349": 1 - heart}
    return usual if year < 2020 else {c: 0.8 * s for c, s in usual.items()} | {"U071": 0.2}


def stalled(sex, age, year):
    return true_rate(sex, age, min(year, 2008), 0.02)


def level_for_women(sex, age, year):
    return true_rate(sex, age, year, 0.008 * (sex == "male"))


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    data = tmp_path_factory.mktemp("forecasts")
    main = {"main": {"scheme": "chapters", "project_to": 2032}}
    nation = main | {
        "total": {"scheme": "total", "project_to": 2032},
        "kept": {"scheme": "total", "exclude_years": [], "project_to": 2023},
        "steered": {"scheme": "total", "excess_fade": 0}
        | {"long_term_improvement": 0.03, "convergence_years": 8},
    }
    write(data / "nation", range(2001, 2023), nation, rate=with_pandemic, codes=with_covid)
    write(data / "towns", range(2012, 2020), {"main": {"project_to": 2029}}, strata=STRATA)
    closed = {"main": {}, "cut": {"years": [2000, 2007]}}
    closed |= {"cbd": {"model": "cbd"}, "apc": {"model": "apc", "jump_off": "observed"}}
    closed |= {"lee_carter": {"model": "lee_carter", "years": [2000, 2007]}}
    closed |= {"whole_lee_carter": {"model": "lee_carter"}}
    years = [year for year in range(2000, 2020) if year != 2004]
    write(data / "stalled", years, closed, rate=stalled, is_open=False)
    write(
        data / "scheme",
        range(2016, 2020),
        {"main": {"reference": "nation/total"}, "steered": {"reference": "nation/steered"}},
        rate=lambda *cell: 0.7 * true_rate(*cell),
        people=300,
        bands=range(65, 97, 2),
        is_open=False,
    )
    write(data / "few", range(2008, 2020), {"main": {"ages": "60-69"}}, people=100)
    level = {"main": {}, "sexes": {"model": "cbd"}}
    write(data / "level", range(1995, 2020), level, rate=level_for_women, is_open=False)
    return Models(data)


def where(population, analysis="main", sex="male", stratum="all"):
    keys = {"population": population, "analysis": analysis, "sex": sex, "stratum": stratum}
    return " and ".join(f"{key} = '{value}'" for key, value in keys.items() if value)


def grid(models, table, column, condition, age="age_from"):
    """(ages, years)"""
    rows = models.rows(
        f"select list({column} order by year) as row from {models.ref(table)} "
        f"where {condition} group by {age} order by {age}"
    )
    return np.array([row["row"] for row in rows], dtype=float)


def rates(models, *keys, cause="all", column="rate", **named):
    return grid(models, "forecast_rates", column, f"{where(*keys, **named)} and cause = '{cause}'")


def observed(models, population):
    """The deaths and exposure of males."""
    condition = f"{where(population, None)} and scheme = 'total'"
    return [grid(models, "mortality", column, condition) for column in ("deaths", "exposure")]


def problems(models, population, analysis="main"):
    rows = models.table("forecast.data_quality", where(population, analysis, None, None))
    return {row["problem"]: row for row in rows}


def draw_errors(models, population, ages, years, stratum="all", draws=4000):
    """(draws, ages, years) for males, by the rule that describes `forecast_factors`."""
    errors = np.zeros((draws, len(ages), years))
    for seed, part in enumerate(["all", *STRATA]):
        rows = models.table("forecast_factors", where(population, stratum=part))
        rng = np.random.default_rng(seed)
        for kind in ("path", "shock", "noise") if part in ("all", stratum) else ():
            knots = sorted({row["age"] for row in rows})
            loadings = np.array([row["loadings"] for row in rows if row["kind"] == kind])
            loadings = loadings.reshape(-1, len(knots), loadings.shape[-1])[..., :years]
            loadings = np.apply_along_axis(lambda known: np.interp(ages, knots, known), 1, loadings)  # noqa: B023
            if kind == "noise":
                errors += rng.normal(size=errors.shape) * loadings
            else:
                normals = rng.normal(size=(draws, len(loadings), years if kind == "shock" else 1))
                errors += np.einsum(
                    "dky,kay->day", normals * np.ones(years), loadings, optimize=True
                )
    return errors


def years_lived(rates, widths):
    """Over the last axis, at a constant force in each band."""
    alive, lived = 1, 0
    for rate, width in zip(np.moveaxis(rates, -1, 0), widths, strict=True):
        lived, alive = (
            lived + alive * (1 - np.exp(-rate * width)) / rate,
            alive * np.exp(-rate * width),
        )
    return lived


def assert_limits(row, draws):
    lower, upper = np.quantile(draws, [0.025, 0.975])
    assert [row["ci_lower"], row["ci_upper"]] == pytest.approx(
        [lower, upper], abs=0.04 * (upper - lower)
    )


@pytest.fixture(scope="module")
def town_paths(models):
    """By stratum, (draws, bands): male rates in 2029."""
    middles = [62, 67, 72, 77, 82, 89]
    return {
        stratum: rates(models, "towns", stratum=stratum)[:, -1]
        * np.exp(draw_errors(models, "towns", middles, 10, stratum)[..., -1])
        for stratum in ("all", *STRATA)
    }


def test_the_trend_goes_on_through_the_pandemic_unless_its_years_are_kept(models):
    truth = true_rate("male", np.array(BANDS)[:, None] + 2, np.arange(2023, 2033))
    tail = 1.25 ** (0.4 ** np.arange(1, 11))
    assert rates(models, "nation")[:5] == pytest.approx(truth[:5] * tail, rel=0.05)
    assert (rates(models, "nation", "kept")[:, 0] > 1.12 * truth[:, 0]).all()
    assert {row["severity"] for row in problems(models, "nation").values()} == {"note"}
    assert "2020, 2021, 2022" in problems(models, "nation")["pandemic_excluded"]["message"]
    assert "pandemic_excluded" not in problems(models, "nation", "kept")


def test_causes_split_a_total_that_does_not_depend_on_them(models):
    total = rates(models, "nation")
    heart, cancer, covid = (
        rates(models, "nation", cause=cause) for cause in ("circulatory", "neoplasms", "covid")
    )
    assert total == pytest.approx(rates(models, "nation", "total"), rel=1e-9)
    assert heart + cancer == pytest.approx(total, rel=1e-12)
    assert heart[:, 0] / total[:, 0] == pytest.approx(with_covid(2019)["I219"] * 0.93, rel=0.05)
    assert not covid.any()
    assert "covid" in problems(models, "nation")["cause_excluded"]["message"]


def test_a_causes_interval_adds_the_error_of_its_share(models):
    def variance(cause):
        lower, rate, upper = (
            rates(models, "nation", cause=cause, column=column)[:, -1]
            for column in ("ci_lower", "rate", "ci_upper")
        )
        assert lower * upper == pytest.approx(rate**2)
        return (np.log(upper / rate) / Z) ** 2, rate

    (of_heart, heart), (of_all, total) = variance("circulatory"), variance("all")
    # Thirteen years on, each of the two log shares has walked, and has the error of its slope.
    # That grows with their rarity, at shares of 0.34 and 0.66, and their slopes, of -2% and 1%.
    slope = 0.012**2 + np.mean(
        (0.008 * np.log([0.34, 0.66])) ** 2 + (0.6 * np.array([0.02, 0.01])) ** 2
    )
    each = 13 * 0.03**2 + slope * sum(0.95**step for step in range(1, 14)) ** 2
    assert of_heart - of_all == pytest.approx(2 * each * (1 - heart / total) ** 2, rel=0.2)
    (row,) = models.table(
        "forecast_standardised_rates",
        f"{where('nation')} and cause = 'circulatory' and year = 2032",
    )
    assert row["rate_per_100k"] == pytest.approx(1e5 * STANDARD @ heart)
    spread = np.log(row["ci_upper"] / row["rate_per_100k"]) / Z
    assert spread == pytest.approx(np.average(of_heart**0.5, weights=STANDARD * heart), rel=0.1)


def test_improvement_reaches_a_given_long_term_rate_which_fades_past_85(models):
    steered = rates(models, "nation", "steered")
    improvement = 1 - steered[:, 1:] / steered[:, :-1]
    assert improvement[:5, 6:] == pytest.approx(0.03)
    assert improvement[5, 6:] == pytest.approx(0.03 * (110 - 89) / 25)
    assert improvement[:5, 0] == pytest.approx(0.018, abs=0.004)
    (row,) = models.table("forecast_assumptions", where("nation", "steered"))
    assert row["long_term_improvement"] == pytest.approx(0.03)
    assert (row["is_long_term_given"], row["convergence_years"]) == (True, 8)
    assert (row["first_year"], row["last_year"]) == (2001, 2022)
    assert (row["age_from"], row["age_to"], row["excluded_years"]) == (60, 84, "2020, 2021, 2022")


def test_a_stalled_population_is_told_that_the_forecast_is_not_its_own_trend(models):
    (row,) = models.table("forecast_assumptions", where("stalled"))
    deaths = observed(models, "stalled")[0][:5].sum(axis=0)
    years = np.setdiff1d(range(2000, 2020), 2004)
    for column, kept in (("past_improvement", years > 0), ("recent_improvement", years > 2009)):
        fit = sm.GLM(deaths[kept], sm.add_constant(years[kept]), sm.families.Poisson()).fit()
        assert row[column] == pytest.approx(1 - np.exp(fit.params[1]), abs=1e-6)
    future = rates(models, "stalled")[:5]
    initial = 1 - (future[:, 10].sum() / future[:, 0].sum()) ** 0.1
    assert row["initial_improvement"] == pytest.approx(initial, abs=2e-4)
    assert row["initial_improvement"] < row["long_term_improvement"] < 0.017
    assert problems(models, "stalled")["long_term_unlike_trend"]["severity"] == "warning"


def test_a_population_that_never_improved_is_warned_of_the_models_own_rate(models):
    rows = models.table("forecast.data_quality", "population = 'level' and analysis = 'main'")
    assert any(row["message"].startswith("Females: the forecast tends to") for row in rows)


def test_lines_that_would_cross_are_kept_apart_with_a_note(models):
    female, male = (rates(models, "level", "sexes", sex) for sex in SEXES)
    assert np.log(male / female)[:, -1] == pytest.approx((0.3 - 0.008 * 19) / 5, abs=0.01)
    assert "sexes_kept_apart" in problems(models, "level", "sexes")


def test_a_default_forecast_of_many_strata_gives_causes_only_for_their_sum(tmp_path, monkeypatch):
    monkeypatch.setattr(forecast_problems, "_MOST_DEFAULT_STRATA", 2)
    models = Models(write(tmp_path, range(2010, 2020), None, strata=STRATA, codes=with_covid))
    (job,) = METHOD.jobs(models.connection.table(models.ref("analysis_surfaces")).to_arrow_table())
    found = job.run()
    rows = found["forecast_rates"].select(["stratum", "cause"]).to_pylist()
    assert {row["stratum"] for row in rows if row["cause"] == "all"} == {"all", *STRATA}
    assert {row["stratum"] for row in rows if row["cause"] != "all"} == {"all"}
    assert set(found["valuation_rates"]["stratum"].to_pylist()) == {"all"}
    assert "strata_in_brief" in found["data_quality"]["problem"].to_pylist()


def test_a_step_in_coding_that_is_carried_on_as_a_trend_is_named_until_it_is_declared(tmp_path):
    def recoded(year):
        dementia = 0.05 if year < 2015 else 0.12
        return {"F03": dementia, "I219": 0.6 - dementia, "C349": 0.4}

    for name in ("hidden", "declared"):
        write(tmp_path / name, range(2008, 2020), {"main": {}}, codes=recoded)
    with (tmp_path / "declared" / "dataset.yml").open("a") as file:
        file.write("coding_changes: [2015]")
    models = Models(tmp_path)
    chosen = f"{where('hidden')} and cause = 'mental'"
    first, *_, last = models.column("forecast_standardised_rates", "rate_per_100k", chosen)
    rows = models.table("forecast.data_quality", "problem = 'cause_rises'")
    assert {row["population"] for row in rows} == {"hidden"}
    assert any(f"mental from {first:,.0f} to {last:,.0f}." in row["message"] for row in rows)


def test_a_model_of_old_ages_is_not_fitted_to_children_in_silence(tmp_path):
    analyses = {"all": {"model": "cbd"}, "old": {"model": "cbd", "ages": "40-79"}}
    write(tmp_path, range(2014, 2020), analyses, bands=range(0, 80, 5), is_open=False)
    warned = Models(tmp_path).column(
        "forecast.data_quality", "analysis", "problem = 'ages_too_young'"
    )
    assert warned == ["all"]


def test_strata_make_up_the_whole(models):
    parts = {stratum: rates(models, "towns", stratum=stratum) for stratum in STRATA}
    whole = rates(models, "towns")
    assert (parts["Q1"] + 2 * parts["Q2"] + parts["Q3"]) / 4 == pytest.approx(whole, rel=1e-7)
    assert parts["Q1"] / parts["Q3"] == pytest.approx(2, rel=0.06)


@pytest.mark.parametrize("stratum", ["all", "Q3"])
def test_period_figures_and_their_limits_agree_with_paths(models, town_paths, stratum):
    keys, paths = f"{where('towns', stratum=stratum)} and year = 2029", town_paths[stratum]
    central, widths = rates(models, "towns", stratum=stratum)[:, -1], [5, 5, 5, 5, np.inf]
    for band, row in enumerate(models.table("forecast_rates", keys)):
        assert (row["age_from"], row["age_to"]) == (BANDS[band], [64, 69, 74, 79, 84, None][band])
        assert_limits(row, paths[:, band])
    (row,) = models.table("forecast_standardised_rates", keys)
    assert row["rate_per_100k"] == pytest.approx(1e5 * central @ STANDARD)
    assert_limits(row, 1e5 * paths @ STANDARD)
    (row,) = models.table("forecast_life_expectancies", f"{keys} and basis = 'period'")
    assert row["life_expectancy"] == pytest.approx(years_lived(central[1:], widths))
    assert_limits(row, years_lived(paths[:, 1:], widths))


def test_inequality_and_its_limits_agree_with_paths(models, town_paths):
    central = np.array([rates(models, "towns", stratum=stratum)[:, -1] for stratum in STRATA])
    both = np.concatenate([central[:, None], [town_paths[stratum] for stratum in STRATA]], axis=1)
    for measure, values, order in (
        ("standardised_rate", 1e5 * both @ STANDARD, 1),
        ("life_expectancy", years_lived(both[..., 1:], [5, 5, 5, 5, np.inf]), -1),
    ):
        slope, first = np.polyfit([0.125, 0.5, 0.875], values, 1, w=np.sqrt([1, 2, 1]))
        (high, low), (top, bottom) = values[[0, -1]][::order], [first, first + slope][::order]
        keys = f"{where('towns', stratum=None)} and year = 2029 and measure = '{measure}'"
        rows = {row["statistic"]: row for row in models.table("forecast_inequality", keys)}
        for statistic, expected in {
            "difference": high - low,
            "ratio": high / low,
            "slope_index": top - bottom,
            "relative_index": top / bottom,
        }.items():
            row = rows[statistic]
            assert row["value"] == pytest.approx(expected[0])
            # These limits are symmetric, in the value or its log.
            width = np.ptp(np.quantile(expected, [0.025, 0.975]))
            assert row["ci_upper"] - row["ci_lower"] == pytest.approx(width, rel=0.06)
            assert row["ci_upper"] - row["value"] == pytest.approx(width / 2, rel=0.15)


def test_a_cohort_lives_through_the_valuation_rates_and_their_last_improvement(models):
    table = grid(
        models, "forecast.valuation_rates", "rate", f"{where('nation')} and is_forecast", "age"
    )
    later = table[:, -1:] * (table[:, -1:] / table[:, -2:-1]) ** np.arange(1, 20)
    met = np.hstack([table, later])[5:60, 9:].diagonal()
    keys = f"{where('nation')} and basis = 'cohort' and year = 2032"
    (row,) = models.table("forecast_life_expectancies", keys)
    assert row["life_expectancy"] == pytest.approx(years_lived(met, np.ones(55)))
    assert row["up_to_age"] is None


def test_a_period_figure_that_one_rate_for_the_open_band_flatters_gets_a_note(models):
    keys = where("nation", "steered", "female")
    rates = grid(models, "forecast.valuation_rates", "rate", f"{keys} and year = 2047", "age")
    keys += " and basis = 'period' and year = 2047"
    (period,) = models.column("forecast_life_expectancies", "life_expectancy", keys)
    on_single_ages = years_lived(rates[5:60, 0], np.ones(55))
    chosen = "problem = 'open_band_flatters_period' and message like 'Females%'"
    notes = {
        row["analysis"]: row["message"] for row in models.table("forecast.data_quality", chosen)
    }
    assert f"is {period:.1f} with one rate for 85+" in notes["steered"]
    assert f"but {on_single_ages:.1f} on" in notes["steered"]
    assert "kept" not in notes


def test_with_closed_bands_a_cohort_is_followed_to_their_end(models):
    met = np.repeat(rates(models, "stalled")[1:], 5, axis=0).diagonal()
    keys = f"{where('stalled')} and basis = 'cohort' and year = 2020"
    (row,) = models.table("forecast_life_expectancies", keys)
    assert row["life_expectancy"] == pytest.approx(years_lived(met, np.ones(25)))
    assert (row["at_age"], row["up_to_age"]) == (65, 90)
    errors = draw_errors(models, "stalled", range(65, 90), 25).diagonal(axis1=1, axis2=2)
    assert_limits(row, years_lived(met * np.exp(errors), np.ones(25)))


def test_the_published_factors_give_back_the_published_intervals(models):
    factors = models.connection.table(models.ref("forecast_factors"))
    spreads = read_spreads(factors.filter("population = 'towns'").to_arrow_table())
    variance = spreads["all", "female"].variance + spreads["Q2", "female"].variance
    rate, upper = (
        rates(models, "towns", "main", "female", "Q2", column=name) for name in ("rate", "ci_upper")
    )
    assert rate * np.exp(Z * np.sqrt(variance[:, :10])) == pytest.approx(upper, rel=1e-6)


@pytest.mark.parametrize(
    ("model", "refit"),
    [("changing_trend", "cut"), ("lee_carter", "lee_carter"), ("no_change", None)],
)
def test_a_backtest_scores_the_forecast_that_would_have_been_made(models, model, refit):
    rows = models.table("forecast_backtests", f"{where('stalled')} and model = '{model}'")
    assert [(row["last_year"], row["years_tested"]) for row in rows] == [
        (2007, 10),
        (2011, 8),
        (2015, 4),
    ]
    deaths, exposure = observed(models, "stalled")
    seen, people = deaths[:, 7:17], exposure[:, 7:17]
    forecast = rates(models, "stalled", refit)[:, :10] if refit else (deaths / exposure)[:, 6:7]
    assert rows[0]["error"] == pytest.approx(
        abs(forecast * people - seen).sum() / seen.sum(), rel=1e-3
    )
    assert rows[0]["bias"] == pytest.approx((forecast * people).sum() / seen.sum() - 1, rel=1e-3)
    if refit:
        own = np.log(rates(models, "stalled", refit, column="ci_upper")[:, :10] / forecast)
        reach = np.sqrt(own**2 + Z**2 / (forecast * people))
        beyond = (abs(np.log(seen / people / forecast)) - reach).clip(0)
        assert rows[0]["coverage"] == pytest.approx(np.mean(beyond == 0), abs=0.02)
        score = np.average((2 * reach + 40 * beyond).mean(axis=1), weights=seen.sum(axis=1))
        assert rows[0]["interval_score"] == pytest.approx(score, rel=0.01)


def test_backtests_that_went_badly_are_reported(models):
    assert "worse_than_no_change" in problems(models, "stalled", "cbd")
    assert "intervals_too_narrow" in problems(models, "stalled", "whole_lee_carter")
    assert not {"worse_than_no_change", "intervals_too_narrow"} & problems(models, "towns").keys()


def test_a_named_model_is_the_poisson_glm_of_its_terms(models):
    deaths, exposure = observed(models, "stalled")
    design = np.kron(np.column_stack([np.ones(6), np.arange(6) * 5 - 12.5]), np.eye(19))
    fit = sm.GLM(deaths.ravel(), design, sm.families.Poisson(), exposure=exposure.ravel()).fit()
    keys = where("stalled", "cbd")
    kappa = grid(models, "forecast_parameters", "value", f"{keys} and parameter = 'kappa'", "term")
    assert kappa.ravel() == pytest.approx(fit.params, abs=1e-6)
    (row,) = models.table("forecast_assumptions", keys)
    assert (row["parameter_count"], row["bic"]) == (38, pytest.approx(fit.bic_llf))
    assert models.column("forecast.fit_diagnostics", "deviance", keys) == [
        pytest.approx(fit.deviance)
    ]
    residuals = grid(models, "forecast_residuals", "residual", f"{keys} and year != 2004")
    scaled = fit.resid_deviance / np.sqrt(fit.deviance / fit.df_resid)
    assert residuals.ravel() == pytest.approx(scaled, abs=1e-4)


def test_published_parameters_rebuild_the_fitted_rates(models):
    keys = where("stalled", "apc")
    given = {
        (row["parameter"], row["age_from"] or row["year"]): row["value"]
        for row in models.table("forecast_parameters", keys)
    }
    rows = models.table("forecast_residuals", f"{keys} and residual is not null")
    assert len(rows) > 100
    for row in rows:
        age, year = row["age_from"], row["year"]
        period = given["beta", age] * given["kappa", year]
        log_rate = given["alpha", age] + period + given["gamma", year - age - 2]
        assert row["fitted_rate"] == pytest.approx(np.exp(log_rate))
    assert models.column("forecast_assumptions", "jump_off", keys) == ["observed"]


def test_the_default_models_residuals_make_up_its_deviance(models):
    deaths, exposure = (cells[:, :19] for cells in observed(models, "nation"))
    keys = where("nation")
    fitted, residuals = (
        grid(models, "forecast_residuals", name, keys) for name in ("fitted_rate", "residual")
    )
    truth = true_rate("male", np.array(BANDS)[:, None] + 2, np.arange(2001, 2023))
    assert fitted == pytest.approx(truth, rel=0.05)
    expected = sm.families.Poisson().resid_dev(deaths, fitted[:, :19] * exposure)
    assert residuals[:, :19] == pytest.approx(expected, abs=1e-6)
    assert np.isnan(residuals[:, 19:]).all()
    assert models.column("forecast.fit_diagnostics", "deviance", keys) == [
        pytest.approx((expected**2).sum())
    ]


def test_a_small_scheme_borrows_the_trend_of_a_reference_with_other_bands_and_years(models):
    truth = 0.7 * true_rate("male", np.arange(65.5, 97, 2)[:, None], np.arange(2020, 2033))
    # It takes on the tail of the reference's pandemic.
    truth[:, 3:] *= 1.25 ** (0.4 ** np.arange(1, 11))
    scheme = rates(models, "scheme")[:, :13]
    assert scheme.sum(axis=0) == pytest.approx(truth.sum(axis=0), rel=0.1)
    nation = rates(models, "nation")
    assert scheme[3, -1] / scheme[3, 3] == pytest.approx(nation[2, -1] / nation[2, 0], rel=0.01)
    own, theirs = (
        rates(models, name, column="ci_upper") / rates(models, name)
        for name in ("scheme", "nation")
    )
    assert own[3, 12] > theirs[2, 9]


def test_a_references_long_term_rate_carries_over(models):
    (row,) = models.table("forecast_assumptions", where("scheme", "steered"))
    assert row["long_term_improvement"] == pytest.approx(0.03, abs=0.001)
    assert (row["is_long_term_given"], row["reference"]) == (True, "nation/steered")


def test_a_stratum_that_lacks_the_last_year_keeps_its_weight_in_the_whole():
    def surface(stratum, years, people):
        exposure = np.full((1, len(years)), people)
        ages, years = np.array([60]), np.array(years)
        return Surface(
            stratum, "male", ("all",), years, ages, 64, exposure[None], exposure, exposure
        )

    surfaces = (
        surface("a", [1, 2, 3], 1.0),
        surface("b", [1, 2], 3.0),
        surface("all", [1, 2], 4.0),
    )
    whole, *strata = gather(Analysis("p", "main", "", "chiang", (60,), (), surfaces), ())
    assert [latest_people(group, whole).item() for group in strata] == [1, 3]


def test_ages_with_too_few_deaths_get_no_forecast_and_are_told_why(models):
    assert not models.table("forecast_rates", "population = 'few'")
    assert "needs 100 deaths" in problems(models, "few")["too_few_deaths"]["message"]


def test_the_default_forecast_takes_forty_years_and_is_skipped_with_a_note_on_little(tmp_path):
    write(tmp_path / "long", range(1975, 2020), None)
    write(tmp_path / "short", range(2013, 2023), None)
    write(tmp_path / "thin", range(2005, 2020), None, people=5)
    models = Models(tmp_path)
    (row,) = models.table("analyses", "method = 'forecast'")
    assert (row["population"], row["first_year"]) == ("long", 1980)
    rows = models.rows("from raw_problems where message like '%forecast is skipped%' order by all")
    assert [(row["population"], row["severity"]) for row in rows] == [
        ("short", "note"),
        ("thin", "note"),
    ]
