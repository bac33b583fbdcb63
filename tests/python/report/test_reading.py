"""The page as a reader meets it, on the real data. One page serves all, and draws no plots."""

import re

import pytest

from decrement.project.published import open_warehouse
from decrement.report.wording import figure
from reports import opened, unfold, visit

LEADING = "article:visible .headline:has-text('Leading cause')"


@pytest.fixture(scope="module")
def page(browser, real_warehouse):
    with opened(browser, real_warehouse / "report.html", draws=False) as page:
        yield page


@pytest.fixture(scope="module")
def db(real_warehouse):
    with open_warehouse(real_warehouse) as connection:
        yield connection


def test_a_pandemic_year_names_covid_and_is_set_against_2019(page):
    visit(page, "#population=england_wales_covid&sex=male")
    assert page.locator("#leading .numbers p").last.inner_text().endswith("Covid")
    assert page.get_by_role("slider", name="Covid").count() == 1
    assert page.inner_text("#rates h3").endswith("rose most for “Covid”")
    titles = page.locator("figure h3, article:visible .headline").all_inner_texts()
    assert "2017" not in " ".join(titles)
    assert "Other causes" not in " ".join(titles)
    assert "from 2019 to 2020" in page.inner_text("#life_expectancy h3")


def test_the_leading_cause_is_from_the_list_that_ranks_most_deaths(page, db):
    visit(page, "#population=england_deprivation&sex=male")
    ((share,),) = db.sql(
        "select sum(deaths) filter (cause = 'neoplasms') / sum(deaths) from mortality "
        "where population = 'england_deprivation' and scheme = 'five_causes' "
        "and sex = 'male' and year = 2016"
    ).fetchall()
    assert f"{share:.0%} of deaths, in the list “Five causes”" in page.inner_text(LEADING)


def test_two_populations_are_ranked_in_one_list(page):
    visit(page, "#population=england_deprivation&sex=male&beside=england_wales")
    assert "In the list “Eight causes”, which both have" in page.inner_text(LEADING)
    visit(page, "#population=england_deprivation&sex=male&beside=usa")
    assert "has none of these lists" in page.inner_text(LEADING)


def test_with_a_sex_chosen_every_sentence_is_of_that_sex(page, db):
    visit(page, "#population=england_deprivation&sex=male")
    ((rate,),) = db.sql(
        "select rate_per_100k from standardised_rates where population = 'england_deprivation' "
        "and stratum = 'all' and sex = 'male' and scheme = 'total' and ages = '0+' and year = 2016"
    ).fetchall()
    leads = page.locator(".lead:visible").all_inner_texts()
    assert f"to {rate:,.0f} in 2016" in " ".join(leads)
    assert all(re.search(r"\bmales\b", lead) and "females" not in lead for lead in leads)


def test_sentences_and_titles_round_alike(page):
    halves = [22.65, 0.25, 1104.5, 2.675, -0.04, -1.15, 1e-7]
    for decimals in (0, 1, 2):
        drawn = page.evaluate("([all, d]) => all.map((x) => figure(x, d))", [halves, decimals])
        assert drawn == [figure(value, decimals) for value in halves]


def test_a_rise_is_not_called_a_fall(page):
    rows = [
        {"age_from": age, "age_to": age + 4, "year": year, "percent": percent}
        for age, percent in ((30, -1), (70, 2))
        for year in (2001, 2002)
    ]
    numbers = page.evaluate("(rows) => heatMapChart({improvement_by_age: rows}).numbers", rows)
    assert numbers[1] == ["1.0% a year", "Fastest rise, at 30–34"]


@pytest.mark.parametrize(
    ("population", "words"),
    [
        ("england_wales", "improvement slowed in 2011.* of that from “Heart"),
        ("england_deprivation", "Q1 was worst off.* Its largest cause was"),
    ],
)
def test_the_first_screen_answers_the_first_questions(page, population, words):
    visit(page, f"#population={population}")
    answers = page.locator("article:visible .answers")
    assert re.search(words, answers.inner_text())
    box = answers.bounding_box()
    assert 0 < box["y"] < box["y"] + box["height"] < 800
    answers.get_by_text("See the charts").click()
    assert page.locator("section:has(h2:focus) figure").first.is_visible()


def test_a_missing_part_says_why(page):
    visit(page, "#population=usa_single_ages")
    said = page.inner_text("#omitted")
    assert "“Who gained” is left out. The data has no groups in an order" in said
    assert "“What comes next” is left out. No forecast was asked for." in said
    visit(page, "#population=england_wales_covid")
    assert "only 4 years, so no search for a break" in page.inner_text("#omitted")


@pytest.mark.parametrize("population", ["england_deprivation", "england_wales", "usa"])
def test_no_identifier_shows(page, population):
    visit(page, f"#population={population}&sex=female")
    unfold(page)
    texts = page.locator(":is(#charts, article:visible) :is(h3, h4, p, option, label)")
    drawn = page.locator(".plot").evaluate_all(
        "all => all.flatMap(({panel}) => panel.traces.flatMap((trace) => trace.hovertext ?? []))"
    )
    text = " ".join([*texts.all_text_contents(), str(drawn)])
    assert re.findall(r"\w+_\w+|NULL|[Ss]cheme \w+", text.replace("data_quality", "")) == []
