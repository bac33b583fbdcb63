"""The page as a reader meets it, on the real data. One page serves all, and draws no plots."""

import csv
import re

import pytest

from decrement.project.published import open_warehouse
from decrement.report.wording import figure
from reports import assert_sql_gives_the_rows, opened, settle, unfold, visit

LEADING = "article:visible .headline:has-text('Leading cause')"
IS_FOCUS_IN_SIGHT = """() => {
  const { left, width, top } = document.activeElement.getBoundingClientRect();
  return document.activeElement.contains(document.elementFromPoint(left + width / 2, top + 2));
}"""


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
        ("england_wales", "improvement slowed in 2011.* change is from “Heart"),
        ("england_deprivation", "Q1 was worst off.* Its largest named cause was “Circ"),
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


def place(page):
    settle(page)
    return {
        "menu": page.inner_text("#life_expectancy option:checked"),
        "slider": page.get_by_role("slider", name="Cancers").input_value(),
        "open": page.locator("details[open] > summary").all_inner_texts(),
    }


def test_choices_survive_another_sex_a_comparison_and_a_reload_and_back_undoes_them(page):
    visit(page, "#population=england_wales&sex=male")
    start = place(page)
    page.select_option("#life_expectancy select", label="At 65")
    page.click(".more > summary >> nth=0")
    page.wait_for_url(re.compile("open=why"))
    for _ in range(2):
        page.get_by_role("slider", name="Cancers").press("ArrowLeft")
    chosen = place(page)
    assert (chosen["menu"], chosen["slider"], len(chosen["open"])) == ("At 65", "-10", 1)

    top = page.locator("#what_if").bounding_box()["y"]
    page.click("#sexes >> text=Females")
    assert place(page) == chosen
    assert page.locator("#what_if").bounding_box()["y"] == pytest.approx(top, abs=2)
    assert "(+0." in page.inner_text("#what_if .numbers")
    page.select_option("#second", "usa")
    assert place(page) == chosen
    page.reload()
    assert place(page) == chosen

    def back():
        page.evaluate("new Promise((done) => { onhashchange = () => done(); history.back(); })")
        return place(page)

    assert (back(), page.input_value("#second")) == (chosen, "")
    assert (back(), page.inner_text("[aria-pressed=true]")) == (chosen, "Males")
    assert back() == chosen | {"slider": "0"}
    assert back() == start | {"menu": "At 65"}
    assert back() == start


def test_an_unknown_population_is_said_to_be_so(page):
    visit(page, "#population=<i>atlantis</i>&beside=lemuria")
    assert re.search("no population “<i>atlantis</i>”.* “lemuria”", page.inner_text("#unknown"))
    visit(page, "#population=usa")
    assert page.locator("#unknown").is_hidden()


def downloaded(page, chart):
    with page.expect_download() as download:
        page.click(f"#{chart} >> text=Download CSV")
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_and_sql_hold_the_second_population_and_the_sliders_results(page, db):
    visit(page, "#population=england_wales_covid&sex=male&beside=usa&change.covid=-100")
    populations = {row["population"] for row in downloaded(page, "life_expectancy")}
    assert populations == {"england_wales_covid", "usa"}
    assert_sql_gives_the_rows(page, db)
    assert "population = 'usa'" in page.text_content("#life_expectancy .workings")
    ((after,),) = db.sql(
        "select life_expectancy_after "
        "from what_if('england_wales_covid', 'covid', 0, scheme := 'with_covid') "
        "where sex = 'male' and year = 2020 and age_from = 0"
    ).fetchall()
    (born, _) = (row for row in downloaded(page, "what_if") if row["table"] == "what_if")
    assert float(born["life_expectancy_after"]) == pytest.approx(after, abs=1e-4)


def test_focus_is_never_under_what_sticks_to_the_top(page):
    visit(page, "#population=england_wales&sex=male")
    for width in (360, 1100):
        page.set_viewport_size({"width": width, "height": 500 if width == 360 else 800})
        page.focus("#what_if .workings summary")
        for _ in range(18):
            page.keyboard.press("Shift+Tab")
            assert page.evaluate(IS_FOCUS_IN_SIGHT)
