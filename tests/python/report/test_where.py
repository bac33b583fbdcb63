"""The part of the report that is about areas, in a browser."""

import re

import numpy as np
import pytest

from areas import COUNTY, ESP_2013, Area, counts, write_areas, write_county
from decrement.report.maps import draw_map
from reports import assert_sql_gives_the_rows, collisions, opened, report_of, settle, visit

# Too many to name in a plot. The first has twice the others' mortality.
TOWNS = {f"Town {at}": Area(at, 60_000 + 5000 * at, 1 if at else 2) for at in range(30)}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("where")
    analyses = {"steady": {"method": "small_area"}}
    write_county(folder / "county", where={"year": "2014"}, groupings=["region"], analyses=analyses)
    files = {
        name: {"path": f"{name}.csv", "where": {"year": "2014"}} for name in ("deaths", "exposures")
    }
    write_areas(folder / "towns", "stratum", TOWNS, strata=[], schemes=["chapters"], **files)
    return folder / "report.html", report_of(folder, folder / "report.html")


@pytest.fixture(scope="module")
def page(browser, written):
    with opened(browser, written[0], "#population=county", width=360) as page:
        settle(page)
        yield page


def rate(*names):
    deaths, exposure = counts([COUNTY[name] for name in names], [2014])
    return ESP_2013 @ (deaths.sum(1) / exposure)


def test_one_year_has_the_areas_and_no_time_series(page, written):
    drawn = page.locator("figure").evaluate_all("all => all.map((figure) => figure.id)")
    assert drawn == ["leading", "area_rates", "area_estimates", "area_grid", "what_if"]
    assert not re.search(r"\b(NaN|undefined|null|Infinity)\b", page.inner_text("main"))
    assert_sql_gives_the_rows(page, written[1])


def test_the_map_ranking_and_table_show_the_true_rates(page):
    ranked, funnel = page.locator("#area_rates .plot").evaluate_all("all => all.map((p) => p.data)")
    assert ranked[-1]["x"] == pytest.approx(sorted(map(rate, COUNTY), reverse=True), abs=0.01)
    inner, outer = (np.array(funnel[at]["y"]) for at in (4, 3))
    assert (np.sqrt(outer) - 1) / (np.sqrt(inner) - 1) == pytest.approx(3.09 / 1.96, abs=0.01)
    darkest = page.locator('#area_rates .map path[fill="#17466F"]')
    darkest.hover()
    assert darkest.text_content().startswith(f"<b>Oak: {rate('<b>Oak'):,.0f} (")
    assert "Ill-defined share" in page.inner_text("#area_grid thead")
    assert f"{rate('Elm'):,.0f}" in page.inner_text("#area_grid tr:has-text('Elm')")


def test_no_labels_collide_on_a_phone(page):
    assert collisions(page) == []


def test_the_picture_of_a_figure_can_hold_a_map(page):
    assert page.evaluate("pictureOf(byId('area_rates')).then((blob) => blob.size)") > 10_000


def test_a_smoothed_figure_says_so(page):
    page.select_option("#area_estimates select", index=1)
    assert page.inner_text("#area_estimates h3").startswith("Smoothed estimates: Life expectancy")
    assert "modelled estimates" in page.inner_text("#area_estimates")


def test_the_keyboard_opens_a_profile_that_has_its_own_address(page):
    page.focus("#area_grid a:text('Ash Vale')")
    page.keyboard.press("Enter")
    page.wait_for_selector("#profile h2:focus")
    assert page.url.endswith("#population=county&sex=all&area=Ash")
    headings = page.locator("#profile thead th").all_inner_texts()
    cells = page.locator("#profile tr:has(th:text-is('All causes')) > *").all_inner_texts()
    shown = {
        name: text.split("\n")[0].rstrip("†") for name, text in zip(headings, cells, strict=True)
    }
    assert shown["Region: Upland"] == f"{rate('Ash', 'Beech', 'Cedar'):,.0f}"
    assert shown["Deaths"] == f"{counts([COUNTY['Ash']], [2014])[0].sum():.0f}"
    assert shown["All areas"] == f"{rate(*COUNTY):,.0f}"
    assert shown["Ash Vale"] == f"{rate('Ash'):,.0f}" != shown["Smoothed"]
    page.go_back()
    page.wait_for_selector("section:has(#area_rates) h2:focus")


def test_many_areas_are_drawn_on_the_scale_of_their_axis_and_open_their_profiles(page):
    visit(page, "#population=towns")
    assert collisions(page) == []
    assert page.evaluate("pictureOf(byId('area_rates')).then((blob) => blob.size)") > 10_000
    ranked = page.locator("#area_rates .crowd").first
    ticks = ranked.locator("[text-anchor=end]").evaluate_all(
        "all => all.map((tick) => [tick.getAttribute('y') - 4, +tick.textContent.replace(',', '')])"
    )
    outlier = ranked.locator('path[stroke="#B2182B"]').get_attribute("d")
    x, y = map(float, re.fullmatch(r"M(\S+) (\S+)h0", outlier).groups())
    deaths, exposure = counts([TOWNS["Town 0"]], [2014])
    read_off = np.polyval(np.polyfit(*zip(*ticks, strict=True), 1), y)
    assert read_off == pytest.approx(ESP_2013 @ (deaths.sum(1) / exposure), abs=2)
    ranked.click(position={"x": x, "y": y})
    page.wait_for_selector("#profile h2:text-is('Town 0')")


def test_paper_lists_every_area_and_the_screen_only_the_first(page):
    visit(page, "#population=towns")
    for event, rows in (("beforeprint", 30), ("afterprint", 25)):
        page.evaluate("(name) => dispatchEvent(new Event(name))", event)
        assert page.locator("#area_grid tbody tr").count() == rows


def test_a_map_keeps_islands_on_both_sides_of_the_date_line_together():
    def square(west):
        return (
            f'{{"coordinates": [[[[{west}, 0], [{west + 1}, 0], [{west + 1}, 1], [{west}, 0]]]]}}'
        )

    drawn = draw_map({"west": square(178), "east": square(-180)})
    assert drawn.paths == {
        "west": "M0 500l500 0 0-500-500 500z",
        "east": "M1000 500l500 0 0-500-500 500z",
    }
