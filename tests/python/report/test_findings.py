"""The report's sentences, on populations whose truth is known."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest

from decrement.methods.trend_break.breakpoint_search import search_breakpoints
from decrement.report import populations, write_report
from decrement.report.breaks import could_be_chance
from reports import TABLES, findings_in, opened, report_of, settle, unfold, visit
from warehouses import write_dataset

BANDS = {"60-69": 1, "70-79": 3, "80+": 10}
YEARS = range(2001, 2020)
TREND = {"analyses": {"trend": {"method": "trend_break", "draws": 100}}}
OUTLOOK = {"analyses": {"outlook": {"method": "lee_carter", "arima": [0, 1, 0]}}}
# The words that go into a chart's picture.
PAINTED = """async () => {
  const words = [];
  Plotly.toImage = () => document.createElement("canvas").toDataURL();
  CanvasRenderingContext2D.prototype.fillText = (word) => words.push(word);
  await pictureOf(byId("life_expectancy"));
  return words;
}"""


def steady(year):
    return 0.98 ** (year - 2001)


def bent(before, after):
    return lambda year: (1 - (before if year < 2010 else after)) ** (year - 2010)


def write(folder, causes, settings=None, years=YEARS, bands=BANDS, sexes="f", people=1e6):
    """Each cause's rate is 0.5% at ages 60-69, times its function of the year."""
    if len(causes) == 1:  # a lone cause with a name would be an extract
        causes = {"all causes": next(iter(causes.values()))}
    cells = [
        {"year": year, "sex": sex, "age": age}
        for year, sex, age in itertools.product(years, sexes, bands)
    ]
    deaths = [
        cell | {"code": cause, "deaths": 0.005 * people * bands[cell["age"]] * level(cell["year"])}
        for cell in cells
        for cause, level in causes.items()
    ]
    write_dataset(folder, deaths, [cell | {"exposure": people} for cell in cells], settings)


CASES = {
    "straight": {"causes": {"heart": steady, "lung": steady}, "settings": TREND},
    "slower": {"causes": {"heart": bent(0.03, 0.01)}, "settings": TREND},
    "faster": {"causes": {"heart": bent(0.01, 0.03)}, "settings": TREND},
    "reversed": {"causes": {"heart": bent(0.02, -0.01)}, "settings": TREND},
    "stepped": {
        "causes": {"heart": lambda year: steady(year) * (1.1 if year >= 2010 else 1)},
        "settings": TREND,
    },
    "one_cause_stalls": {"causes": {"heart": bent(0.04, 0), "lung": steady}, "settings": TREND},
    "given_year": {
        "causes": {"heart": bent(0.04, 0)},
        "settings": {"analyses": {"trend": TREND["analyses"]["trend"] | {"breakpoint": 2011}}},
    },
    # Only the heart improves. Coding then moves most lung deaths to dementia.
    "recoded": {
        "causes": {
            "heart": steady,
            "lung": lambda year: 0.2 if year >= 2008 else 2,
            "dementia": lambda year: 2 if year >= 2008 else 0.2,
        },
        "settings": {"coding_changes": [2008]},
    },
    "pandemic": {
        "causes": {"heart": lambda year: steady(year) if year < 2020 else 1.15 * steady(2019)},
        "years": range(2001, 2021),
        "settings": TREND,
    },
    "temporary": {"causes": {"heart": steady}, "bands": {"60-69": 1, "70-79": 3}, "sexes": "fm"},
    "one_year": {"causes": {"heart": lambda _: 3, "lung": lambda _: 1}, "years": [2019]},
    "one_band": {"causes": {"heart": steady}, "bands": {"0+": 3}},
    "village": {"causes": {"heart": steady, "lung": lambda _: 0.5}, "people": 100},
    "runaway": {
        "causes": {"heart": steady, "dementia": lambda year: 1.12 ** (year - 2019)},
        "settings": OUTLOOK,
    },
    "vanishing": {
        "causes": {"heart": steady, "lung": lambda year: 0.85 ** (year - 2001)},
        "settings": OUTLOOK,
    },
    "two_schemes": {
        "causes": {"I21": steady, "C34": steady, "U071": lambda year: year == 2020},
        "years": range(2018, 2021),
        "settings": {"schemes": ["broad", "chapters"]},
    },
    # A hundredth of the deaths: life expectancy at 60 comes to about 1,500 years.
    "extract": {
        "causes": {"asthma": lambda year: 0.01 * steady(year), "flu": lambda _: 0.002},
        "settings": OUTLOOK,
        "people": 1e8,
    },
    # The last year has only seven tenths of its deaths.
    "short_year": {
        "causes": {"heart": lambda year: steady(year) * (0.7 if year == 2019 else 1)},
        "settings": {"analyses": TREND["analyses"] | {"outlook": {"method": "forecast"}}},
    },
    "unnamed_covid": {
        "causes": {"I21": steady, "C34": steady, "U071": lambda year: year == 2020},
        "years": range(2018, 2021),
        "settings": {"schemes": ["broad"]},
    },
    "no_deaths_at_last": {"causes": {"heart": lambda year: year < 2019}},
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    root = tmp_path_factory.mktemp("findings")
    for name, case in CASES.items():
        write(root / "data" / name, **case)
    # The last of these has no exposures.
    cells = [
        {"population": place, "year": 2019, "sex": "f", "age": "0+"}
        for place in ("east", "west", "<i>north</i>")
    ]
    deaths = [cell | {"id": at} for at, cell in enumerate(cells)]
    write_dataset(root / "data" / "areas", deaths, [cell | {"exposure": 80} for cell in cells[:2]])
    return root / "report.html", report_of(root / "data", root / "report.html")


@pytest.fixture(scope="module")
def page(browser, written):
    with opened(browser, written[0], draws=False) as page:
        yield page


@pytest.fixture(scope="module")
def found(written):
    return findings_in(written[0])


@pytest.mark.parametrize(
    ("name", "topic", "words"),
    [
        ("straight", "Death rate", "an average of 2.0% a year"),
        ("straight", "Trend", "no break is found, and the rate fell by 2.0% a year"),
        ("slower", "Trend", "improvement slowed in 2010, from 3.0% a year to 1.0%."),
        ("faster", "Trend", "improvement quickened in 2010, from 1.0% a year to 3.0%."),
        ("reversed", "Trend", "fell by 2.0% a year before 2010, and then rose by 1.0% a year."),
        ("stepped", "Trend", "and then fell by 2.0% a year, after a step up of 10.0%."),
        ("one_cause_stalls", "Trend", "short of the causes’ own earlier trends: 100% of that from"),
        ("given_year", "Trend", "(that year was given; the search prefers 2010)"),
        ("recoded", "Causes", "From 2008 to 2019, clear of the listed coding changes,"),
        ("pandemic", "Life expectancy", "In 2020 (a pandemic year)"),
        (
            "pandemic",
            "Death rate",
            "in 2019, an average of 2.0% a year. Against 2019, it was 15.0%",
        ),
        ("pandemic", "Trend", "No trend is quoted, because of a warning. The trends of trend run"),
        ("temporary", "Life expectancy", "life expectancy between ages 60 and 80 was"),
        ("one_year", "Causes", "the largest cause was “Heart”, with 75% of"),
        ("one_band", "Death rate", "The crude death rate fell from 1,500 per 100,000 in 2001"),
        ("village", "Death rate", "a difference that chance could explain"),
        ("village", "Life expectancy", "(95% interval"),
        ("village", "Life expectancy", "too few people for this to be reliable"),
        ("vanishing", "Outlook", "No projection is quoted for females, because of a warning."),
        ("two_schemes", "Causes", "years, from “Covid-19”"),
        ("no_deaths_at_last", "Death rate", "in 2018"),
    ],
)
def test_finding_says_what_is_true(found, name, topic, words):
    assert words in found[name][topic]


def test_a_step_at_a_coding_change_is_no_gain_or_loss(found):
    assert found["recoded"]["Causes"].endswith("from “Heart”.")
    assert "loss" not in found["recoded"]["Causes"]


def test_a_projection_that_runs_away_has_no_figure_in_the_findings_or_the_charts(
    page, written, found
):
    assert found["runaway"]["Outlook"].startswith("No projection is quoted for females")
    ((first_flagged,),) = (
        written[1]
        .sql(
            "select min(year) from projected_life_expectancies "
            "where population = 'runaway' and basis = 'period' and runs_away"
        )
        .fetchall()
    )
    visit(page, "#population=runaway")
    unfold(page)
    plot = page.locator("#projection .plot").first
    assert max(plot.evaluate("plot => plot.data.flatMap((one) => one.x)")) == first_flagged - 1
    assert f"From {first_flagged} " in page.inner_text("#projection")
    assert "“Dementia”" in page.inner_text("#projected_causes")
    flagged = page.locator("#projected_causes h4:has-text('runs away') span:first-child")
    assert flagged.all_inner_texts() == ["Dementia"]


def test_no_figure_is_quoted_from_a_year_under_a_warning_or_from_a_fit_to_it(page, found):
    said = found["short_year"]
    assert said["Life expectancy"].startswith("In 2018, ")
    assert said["Trend"].startswith("No trend is quoted")
    assert said["Outlook"].startswith("No forecast is quoted")
    visit(page, "#population=short_year")
    unfold(page)
    assert "2019" in page.inner_text("article:visible .caution")
    assert page.locator(".headline h2:visible").all_inner_texts() == [
        "Life expectancy at 60, 2018",
        "Death rate, 2018",
    ]
    undermined = ":is(#gains, #forecast, #annuities, #what_if)"
    others = page.locator(f"figure:not({undermined}) h3, .numbers").all_inner_texts()
    assert "2019" not in " ".join(others)
    assert page.locator(f"{undermined} .caution").count() >= 4
    assert page.locator(f"{undermined} .numbers").count() == 0


def test_pictures_and_prints_name_the_population_the_sex_and_the_warnings(browser, written):
    with opened(browser, written[0], "#population=short_year", draws=False) as page:
        settle(page)
        warning = "The year may be incomplete."
        painted = " ".join(page.evaluate(PAINTED)).replace("- ", "-")
        assert all(words in painted for words in ("short_year. Females.", warning))
        assert warning not in page.inner_text("#life_expectancy")
        page.emulate_media(media="print")
        assert "short_year. Females." in page.inner_text("#life_expectancy")
        page.emulate_media(media="screen")
        visit(page, "#population=runaway")
        assert "Analysis “outlook”." not in page.inner_text("article:visible")
        page.emulate_media(media="print")
        assert "Analysis “outlook”." in page.inner_text("article:visible")


def test_figure_that_is_not_reliable_is_no_headline(page):
    visit(page, "#population=village")
    assert "Life expectancy" not in page.inner_text("article:visible .headlines")
    assert "too few people" in page.inner_text("#life_expectancy .caution")


def test_a_cause_leads_only_by_more_than_chance(page):
    visit(page, "#population=straight")
    assert "were about level" in page.inner_text("#leading h3")
    assert "about level with" in page.inner_text("article:visible .headlines")
    visit(page, "#population=one_year")
    assert page.inner_text("#leading h3").endswith("in 2019 was “Heart”")


def test_causes_of_a_pandemic_year_say_that_no_list_names_covid(page):
    visit(page, "#population=unnamed_covid")
    assert "does not name Covid-19" in page.inner_text("article:visible .headlines")
    for chart in ("leading", "gains", "rates", "what_if"):
        assert "No list of causes for this population names" in page.inner_text(f"#{chart}")


def test_nothing_is_said_that_the_data_cannot_bear(found):
    assert list(found["temporary"]) == ["Life expectancy", "Death rate"]
    assert list(found["one_band"]) == ["Death rate"]
    assert "against" not in found["one_year"]["Life expectancy"]
    assert "males" not in found["straight"]["Life expectancy"].replace("females", "")
    assert "gain" not in found["village"]["Causes"]
    assert "could not be put into words" not in str(found)


def test_an_extract_of_some_causes_has_rates_and_no_life_expectancy(page, found):
    said = found["extract"]
    assert list(said) == ["Life expectancy", "Death rate", "Causes"]
    assert not re.search(r"\d", said["Life expectancy"])
    assert said["Causes"].startswith("In 2019 the largest cause was “Asthma”, with 78%")
    visit(page, "#population=extract")
    assert "only some of the deaths" in page.inner_text("#death_rate .caution")
    assert page.locator("#life_expectancy, #what_if").count() == 0


@pytest.mark.parametrize("length", [10, 20])
def test_noise_about_a_straight_trend_is_called_a_break_at_most_one_time_in_twenty(length):
    rng, years = np.random.default_rng(length), np.arange(2000, 2000 + length)
    selected = called = 0
    for _ in range(200):
        candidates = search_breakpoints(years, -0.02 * years + rng.normal(0, 0.01, length))
        best = min(candidates, key=lambda fit: fit.bic)
        rows = [vars(fit) | {"is_selected": fit is best} for fit in candidates]
        selected += best.year is not None
        called += best.year is not None and not could_be_chance(rows, best.year)
    assert selected > 100
    assert called <= 10


def test_the_same_tables_give_the_same_bytes_with_any_threads(written, tmp_path):
    path, connection = written
    connection.execute("set threads = 7")
    write_report(connection, tmp_path / "again.html")
    connection.execute("reset threads")
    assert (tmp_path / "again.html").read_bytes() == path.read_bytes()


def test_each_table_that_the_exposure_depends_on_is_read():
    folder = Path(populations.__file__).parent
    paths = [*folder.glob("*.py"), *folder.rglob("*.sql")]
    code = " ".join(path.read_text(encoding="utf-8") for path in paths)
    assert set(TABLES) <= set(re.findall(r"(?:from|join) (\w+)", code))


def test_of_many_populations_only_the_chosen_is_shown_and_search_finds_it(browser, written):
    with opened(browser, written[0], draws=False) as page:
        page.fill("#search", "YEAR one")
        page.wait_for_selector("article:visible h1:text-is('one_year')")
        assert page.locator("#population option").all_inner_texts() == ["one_year"]
        assert page.locator("article:visible h1").all_inner_texts() == ["one_year"]
        assert page.url.endswith("#population=one_year&sex=female")
        page.fill("#search", "nowhere")
        assert page.locator("#population").is_disabled()


def test_beyond_the_limit_the_smallest_keep_their_findings_and_lose_their_charts(
    browser, written, found, tmp_path, monkeypatch
):
    monkeypatch.setattr(populations, "MOST_CHARTED", 2)
    write_report(written[1], path := tmp_path / "limited.html")
    assert findings_in(path) == found
    assert path.read_text(encoding="utf-8").count('<script type="application/octet-stream">') == 2
    with opened(browser, path, "#population=village", draws=False) as page:
        settle(page)
        assert page.locator("#uncharted").is_visible()
        assert "life expectancy at 60" in page.inner_text("article:visible")
        assert page.locator("figure").count() == 0


def test_a_datasets_warnings_head_its_own_populations_and_no_others(written):
    head, *articles = written[0].read_text(encoding="utf-8").split("<article ")
    said = "The population &#39;&lt;i&gt;north&lt;/i&gt;&#39; has deaths but no"
    assert said not in head
    warned = [re.search(r'"name": "(.*?)"', article)[1] for article in articles if said in article]
    assert warned == ["east", "west"]
