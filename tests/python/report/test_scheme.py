"""The report on a pension scheme."""

import re

import pytest

from members import write_book
from reports import assert_sql_gives_the_rows, collisions, findings_in, opened, report_of, settle

BASIS = {"method": "basis", "scenarios": {"<b>covid</b>": [{"add": 0.001}]}}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    data = write_book(folder / "scheme", 1500, analyses={"own": BASIS})
    return folder / "report.html", report_of(data, folder / "report.html"), data


def test_the_first_finding_is_the_study(written):
    path, _, data = written
    deaths = (data / "members.csv").read_text().count("death")
    topic, text = next(iter(findings_in(path)["scheme"].items()))
    assert topic == "Experience"
    assert re.match(rf"The study has {deaths} deaths .* by amounts .* by lives", text)


def test_the_page_opens_on_the_study_with_each_split(browser, written):
    path, connection, _ = written
    with opened(browser, path, width=375) as page:
        settle(page)
        assert page.locator("section h2").first.inner_text() == "The study"
        headings = page.locator("#actual_expected h4").all_inner_texts()
        assert headings == ["By age", "By year", "By size of pension", "By stratum"]
        assert "<b>covid</b>" in page.inner_text("#stresses")
        assert "no future improvement" in page.inner_text("#liability")
        assert page.locator("#rating_factors .plot").count() == 3
        assert not re.search(r"\b(NaN|undefined|null|Infinity)\b", page.inner_text("main"))
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        assert collisions(page) == []
        assert_sql_gives_the_rows(page, connection)
