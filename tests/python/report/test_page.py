"""The report in a browser."""

import csv
import itertools
import re
from collections import defaultdict

import duckdb
import numpy as np
import pytest

from decrement.project.published import open_warehouse
from decrement.report.charts import CHARTS, read_sql
from reports import (
    assert_sql_gives_the_rows,
    collisions,
    findings_in,
    opened,
    report_of,
    settle,
    unfold,
)
from warehouses import write_dataset

NAME = """O'Neill's "chosen.sex" $& </script><b>é"""
CAUSES = ["<b>Bold</b> &amp;", "</script><img/src>", "%{y} it's", "=1+1", "__proto__", "1990"]
OF_SCHEMES = ("members", "actual_", "liability", "rating_", "stresses", "named_scenarios")
OF_A_NATION = {name for name in CHARTS if not name.startswith((*OF_SCHEMES, "area_"))}
STRATA = ["<i>poor</i>", "<!-- rich"]
# Every mark in a cause's colour, with the name beside it.
COLOURS = """() => [...document.querySelectorAll(".plot")].flatMap((plot) => {
  const last = plot.data.at(-1);
  if (plot.closest("#strata_rates")) return [];
  if (plot.closest(".multiples")) {
    return [[plot.ariaLabel, last.line?.color ?? last.marker.color]];
  }
  if (last.orientation !== "h") return [];
  return last.hovertext.map((text, row) => [text.split(/:| reverts/)[0], last.marker.color[row]]);
})"""


def trace(page, chart, heading, index=-1):
    plot = page.locator(f'#{chart} .plot[aria-label="{heading}"]')
    return plot.evaluate("(plot, index) => plot.data.at(index)", index)


@pytest.fixture(scope="module")
def demo_page(browser, demo_warehouse):
    with opened(browser, demo_warehouse / "report.html", "#sex=male", width=360) as page:
        unfold(page)
        yield page


def test_demo_has_every_chart_each_drawn_and_labelled_synthetic(demo_page):
    figures = demo_page.locator("figure")
    assert set(figures.evaluate_all("all => all.map((one) => one.id)")) == OF_A_NATION
    assert demo_page.locator("figcaption .synthetic").count() == len(OF_A_NATION)
    assert demo_page.locator(".plot:not(:has(.trace, .hm image))").count() == 0
    assert "synthetic" in demo_page.title()
    assert not re.search(r"\b(NaN|undefined|null|Infinity)\b", demo_page.inner_text("main"))


def test_eliminated_causes_are_those_that_move_the_gap_most():
    effects = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4, "e": 0.5, "f": -0.6, "smallest": 0.7}
    gaps = {"fitted": 5} | {f"eliminate_{cause}": 5 - effect for cause, effect in effects.items()}
    db = duckdb.connect()
    db.execute(
        "create table causes as select 1 as population, 1 as scheme, unnest(?) as cause",
        [list(effects)],
    )
    db.execute(
        "create table shock_gaps as select 1 as population, 1 as sex, 1 as analysis, 1 as at_age, "
        "2019 as year, unnest(?) as scenario, unnest(?) as gap",
        [list(gaps), list(gaps.values())],
    )
    drawn = db.sql(re.sub(r"chosen\.\w+", "1", read_sql("queries", "shocked_gaps"))).fetchall()
    assert {scenario for scenario, *_ in drawn} == gaps.keys() - {"eliminate_a"}


def test_page_fits_a_phone(demo_page):
    assert demo_page.evaluate("document.documentElement.scrollWidth") == 360


def test_no_labels_collide_on_a_phone(demo_page):
    assert collisions(demo_page) == []


def test_each_charts_sql_gives_its_rows(demo_page, demo_warehouse):
    assert_sql_gives_the_rows(demo_page, open_warehouse(demo_warehouse))


def test_drawn_rates_are_the_published_ones_with_the_coding_change_marked(demo_page, demo):
    own = "stratum = 'all' and sex = 'male' and scheme = 'chapters' and ages = '0+'"
    rates = demo.column("standardised_rates", "rate_per_100k", f"{own} and cause = 'respiratory'")
    assert trace(demo_page, "rates", "Respiratory disease")["y"] == pytest.approx(rates, abs=0.001)
    marks = demo_page.locator("#rates .plot").first.evaluate("plot => plot.layout.shapes")
    assert [mark["x0"] for mark in marks] == [2000.5]


def test_stripes_are_capped_skip_the_coding_change_and_show_a_new_cause_as_worse(demo_page):
    stripes = trace(demo_page, "stripes", "Improvement stripes", 0)
    assert (stripes["zmin"], stripes["zmax"]) == (-5, 5)
    recoded, pandemic = stripes["x"].index(2001), stripes["x"].index(2020)
    assert [row[recoded] is None for row in stripes["z"]] == [False] + [True] * 13
    (covid,) = (row for row, texts in enumerate(stripes["hovertext"]) if "Covid" in texts[-1])
    assert stripes["z"][covid][pandemic] == -5


def test_a_cause_has_one_colour_and_no_other_cause_has_it(demo_page):
    colours = defaultdict(list)
    for name, colour in demo_page.evaluate(COLOURS):
        colours[name].append(colour)
    causes = demo_page.locator("#rates h4 span:first-child").all_inner_texts()
    assert len(colours["Cancers"]) >= 8
    assert all(len(set(colours[cause])) == 1 for cause in causes)
    assert len({colours[cause][0] for cause in causes}) == 14


def numbers(page, chart):
    texts = page.locator(f"#{chart} .numbers b").all_inner_texts()
    return [float(re.sub(r"[^\d.-]", "", text.replace("−", "-"))) for text in texts]


def test_sliders_move_by_keyboard_and_agree_with_what_if_and_annuity(demo_page, demo_warehouse):
    demo_page.select_option("#what_if select", label="Broad groups, with the annuity")
    sliders = demo_page.locator("#what_if")
    sliders.get_by_role("slider", name="Cancers").focus()
    for _ in range(4):
        demo_page.keyboard.press("ArrowLeft")
    sliders.get_by_role("slider", name="Respiratory disease").press("End")
    shown = demo_page.locator("#what_if .numbers p").evaluate_all("all => all.map((p) => p.value)")
    shocks = "[{cause: 'neoplasms', factor: 0.8}, {cause: 'respiratory', factor: 2.0}]"
    own = "where stratum = 'all' and sex = 'male'"
    with open_warehouse(demo_warehouse) as db:
        lives = db.sql(
            f"select life_expectancy_after from what_if('demo', {shocks}, scheme := 'broad') {own} "
            "and year = 2022 and age_from in (0, 65) order by age_from"
        ).fetchall()
        ((after, before),) = db.sql(
            "select annuity_factor, annuity_factor_before "
            f"from annuity('demo', shocks := {shocks}) {own}"
        ).fetchall()
        assert shown == pytest.approx([lives[0][0], lives[1][0], after], abs=1e-4)
        assert_sql_gives_the_rows(demo_page, db, of_sliders=True)
    sliders.get_by_text("Set all back to 0").click()
    assert numbers(demo_page, "what_if")[-1] == round(before, 2) != round(after, 2)


@pytest.mark.parametrize(("basis", "index"), [("period", 0), ("cohort", 1)])
def test_drawn_annuities_are_the_macros(demo_page, demo_warehouse, basis, index):
    drawn = trace(demo_page, "annuities", "Annuity factors", index)
    with open_warehouse(demo_warehouse) as db:
        factors = db.sql(
            f"select annuity_factor from annuity('demo', ages := {drawn['x']}, basis := '{basis}') "
            "where stratum = 'all' and sex = 'male' order by age"
        ).fetchall()
    assert drawn["y"] == pytest.approx([factor for (factor,) in factors], abs=1e-4)


def test_headlines_and_leading_causes_are_the_published_figures(demo_page, demo):
    own = "stratum = 'all' and sex = 'male'"
    (life,) = demo.column(
        "life_tables", "life_expectancy", f"{own} and year = 2022 and age_from = 0"
    )
    cohort = f"{own} and basis = 'cohort' and year = 2023 and at_age = 65"
    (left,) = demo.column("forecast_life_expectancies", "life_expectancy", cohort)
    headlines = demo_page.locator(".headline b").all_inner_texts()
    assert (headlines[0], headlines[3]) == (f"{life:.1f}", f"{left:.1f}")
    deaths = demo.rows(
        "select sum(deaths) as deaths from mortality where sex = 'male' and year = 2022 "
        "and scheme = 'chapters' and cause != 'other' group by cause order by 1 desc limit 10"
    )
    drawn = trace(demo_page, "leading", "Leading causes of death")["x"]
    assert drawn == pytest.approx([row["deaths"] for row in deaths], abs=0.5)


def test_heat_map_is_the_slope_of_five_years_of_log_rates(demo_page, demo):
    where = "stratum = 'all' and sex = 'male' and age_from = 70 and year between 1998 and 2002"
    slope = np.polyfit(range(5), np.log(demo.column("life_tables", "rate", where)), 1)[0]
    drawn = trace(demo_page, "heat_map", "Improvement by age and year")
    (row,) = (at for at, texts in enumerate(drawn["hovertext"]) if "70–74" in texts[0])
    assert drawn["z"][row][drawn["x"].index(2000)] == pytest.approx(
        -100 * np.expm1(slope), abs=0.05
    )


def test_chart_downloads_as_a_picture_with_ink_on_it(demo_page):
    with demo_page.expect_download() as download:
        demo_page.click("#forecast >> text=Download picture")
    assert download.value.suggested_filename == "demo-male-forecast.png"
    content = download.value.path().read_bytes()
    assert content.startswith(b"\x89PNG")
    assert len(content) > 30_000  # a blank one of that size takes a fifth of this


def test_demo_findings_give_back_its_truth(demo_warehouse):
    (found,) = findings_in(demo_warehouse / "report.html").values()
    assert found["Trend"].count("improvement slowed in 2011") == 2
    assert found["Trend"].count("of that from “Heart and circulatory disease”") == 2
    assert "(Q5 less Q1)" in found["Inequality"]


def test_real_findings_agree_with_the_papers(real_warehouse):
    found = findings_in(real_warehouse / "report.html")
    assert len(found) == 6
    # Yiu, Kleinow and Streftaris, Table 2.
    assert found["England and Wales, all causes, 1963-2020"]["Trend"].count("slowed in 2011") == 2
    assert "between ages 65 and 85" in found["England and Wales, 1958-2016"]["Outlook"]
    assert "could not be put into words" not in str(found)


def test_choosing_a_population_a_sex_and_a_view_draws_them(browser, real_warehouse):
    address = "#population=usa_single_ages"
    with opened(browser, real_warehouse / "report.html", address, draws=False) as page:
        assert page.locator("article:visible").count() == 1
        assert "Source: Human Mortality Database" in page.inner_text("#death_rate")
        page.select_option("#population", "england_wales_all_causes")
        page.click("#sexes >> text=Females")
        page.wait_for_selector("#life_expectancy :text-is('Females.')")
        page.select_option("#life_expectancy select", label="At 65")
        settle(page)
        connection = open_warehouse(real_warehouse)
        published = connection.sql(
            "select life_expectancy from life_tables where age_from = 65 and sex = 'female' "
            "and population = 'england_wales_all_causes' order by year"
        ).fetchnumpy()["life_expectancy"]
        drawn = trace(page, "life_expectancy", "Life expectancy at 65")["y"]
        assert drawn == pytest.approx(list(published), abs=1e-4)
        assert "Source: Office for National Statistics" in page.inner_text("#death_rate")
        assert_sql_gives_the_rows(page, connection)

        page.select_option("#second", "usa_single_ages")
        page.wait_for_selector(".headline .second:has-text('United States')")
        settle(page)
        assert page.url.endswith("&beside=usa_single_ages")
        american = connection.sql(
            "select life_expectancy from life_tables where age_from = 65 and sex = 'female' "
            "and population = 'usa_single_ages' order by year"
        ).fetchnumpy()["life_expectancy"]
        drawn = trace(page, "life_expectancy", "Life expectancy at 65", -2)["y"]
        assert drawn == pytest.approx(list(american), abs=1e-4)


@pytest.fixture(scope="module")
def odd_names(browser, tmp_path_factory):
    """Forty causes, of which the largest have names that look like markup."""
    root = tmp_path_factory.mktemp("names")
    cells = [
        {"population": NAME, "stratum": stratum, "year": year, "sex": "m", "age": age}
        for stratum, year, age in itertools.product(STRATA, (2018, 2019), ("0-79", "80+"))
    ]
    causes = [*CAUSES, *(f"Rare {number}" for number in range(34))]
    deaths = [
        cell | {"code": cause, "deaths": (50 - rank) * (2030 - cell["year"])}
        for cell in cells
        for rank, cause in enumerate(causes)
    ]
    settings = {"strata": STRATA, "source": "<script>source</script>"}
    write_dataset(root / "data", deaths, [cell | {"exposure": 1e6} for cell in cells], settings)
    connection = report_of(root / "data", root / "report.html")
    with opened(browser, root / "report.html") as page:
        unfold(page)
        yield page, connection


def test_names_stay_text_in_the_page_and_in_the_plots(odd_names):
    page, _ = odd_names
    assert page.inner_text("h1") == NAME
    assert "Source: <script>source</script>" in page.inner_text("article")
    assert f"from “{CAUSES[0]}”" in page.inner_text("#charts")
    assert page.locator("#rates h4 span:first-child").all_inner_texts()[1:7] == CAUSES
    ticks = page.locator("#stripes .ytick").all_text_contents()
    assert ticks[1:7] == CAUSES
    assert set(STRATA) <= set(page.locator("#inequality .annotation").all_text_contents())
    assert page.locator("main img, main i").count() == 0


def test_downloaded_csv_has_the_rows_and_no_formula(odd_names):
    page, _ = odd_names
    with page.expect_download() as download:
        page.click("#leading >> text=Download CSV")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["year"] == "2019"]
    assert [row["cause"] for row in rows[:4]] == [*CAUSES[:3], "'=1+1"]
    assert (rows[0]["population"], rows[0]["deaths"]) == (NAME, str(4 * 50 * 11))


def test_hover_text_stays_text(odd_names):
    plot = odd_names[0].locator("#stripes .plot")
    plot.evaluate("plot => Plotly.Fx.hover(plot, {xval: 2019, yval: 1})")
    assert plot.locator(".hovertext").text_content() == f"{CAUSES[0]}, 2019: +8.3%"


def test_sql_gives_the_rows_of_a_population_with_quotes_in_its_name(odd_names):
    assert_sql_gives_the_rows(*odd_names)


def test_forty_causes_become_fourteen_and_a_rest_that_add_up(odd_names):
    rates = (
        odd_names[0].locator("#rates .plot").evaluate_all("all => all.map((p) => p.data[0].y[0])")
    )
    assert len(rates) == 16
    assert rates[0] == pytest.approx(sum(range(11, 51)) * 12 / 10)
    assert sum(rates[1:]) == pytest.approx(rates[0])
