"""Write a report without dbt, and read it in a browser."""

import html
import re
from contextlib import contextmanager

import duckdb
import pytest
import yaml

from decrement.project.paths import PROJECT
from decrement.report import write_report
from warehouses import Models

(EXPOSURE,) = yaml.safe_load((PROJECT / "models" / "report.yml").read_text())["exposures"]
TABLES = [re.fullmatch(r"ref\('(\w+)'\)", ref)[1] for ref in EXPOSURE["depends_on"]]
# Each figure's queries, as a reader would copy them, and the rows that it was drawn from.
_WORKINGS = """() => [...document.querySelectorAll("figure")].flatMap((figure) => {
  figure.querySelector(".workings").dispatchEvent(new Event("toggle"));
  return [...figure.querySelectorAll(".workings pre")].map((code) => [
    code.parentElement.table in QUERIES,
    code.textContent,
    [...code.parentElement.querySelector("table").rows].slice(1)
      .map((row) => [...row.cells].map((cell) => cell.textContent)),
  ]);
})"""
# Each pair of a plot's labels that overlap, and each label that its plot cuts off.
_COLLISIONS = """() => [...document.querySelectorAll(".plot")].flatMap((plot) => {
  const frame = plot.getBoundingClientRect();
  const labels = [...plot.querySelectorAll("text")]
    .map((node) => [node.textContent, node.getBoundingClientRect()])
    .filter(([text, box]) => text && box.width);
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  const overlap = (a, b) => shared(a, b, "left", "right") > 0 && shared(a, b, "top", "bottom") > 3;
  return labels.flatMap(([text, box], at) => [
    ...labels.slice(at + 1).filter(([, other]) => overlap(box, other)).map(([other]) => other),
    ...(shared(box, frame, "left", "right") < box.width - 1 ? ["the edge"] : []),
  ].map((other) => `${plot.closest("figure").id}: ${text} with ${other}`));
})"""
# Drawing is most of a page's cost, so tests of its words and controls go without.
_NO_PLOTLY = """window.Plotly = {
  newPlot: async (plot, data, layout) => Object.assign(plot, {data, layout, on() {}}),
  purge() {},
}"""
_SETTLED = """() => new Promise((done, fail) => {
  const charts = document.getElementById("charts");
  const check = () => charts.ariaBusy === "false" && done();
  new MutationObserver(check).observe(charts, { attributes: true });
  setTimeout(() => fail(new Error("The charts were never drawn.")), 120_000);
  check();
})"""
_VISIT = """(address) => location.hash === address || new Promise((done) => {
  addEventListener("hashchange", () => done(), { once: true });
  location.hash = address;
})"""


def report_of(data, path):
    """Gives a database of the exposure's tables alone, so the report can have read no others."""
    models, connection = Models(data), duckdb.connect()
    for table in TABLES:
        rows = models.connection.table(models.ref(table)).to_arrow_table()
        connection.from_arrow(rows).create(table)
    write_report(connection, path)
    return connection


def findings_in(path):
    """By the title of the population, then by topic."""
    articles = path.read_text(encoding="utf-8").split("<article ")[1:]
    return {
        html.unescape(re.search("<h1>([^<]*)", article)[1]).strip(): {
            topic: html.unescape(text)
            for topic, text in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", article)
        }
        for article in articles
    }


def settle(page):
    page.evaluate(_SETTLED)


def collisions(page):
    settle(page)
    assert page.locator(".plot text").count()
    return page.evaluate(_COLLISIONS)


def visit(page, address):
    settle(page)
    page.evaluate(_VISIT, address)
    settle(page)


def unfold(page):
    """Open the charts for specialists, and draw them."""
    settle(page)
    page.evaluate("document.querySelectorAll('.more').forEach((one) => (one.open = true))")
    page.evaluate("drawWaiting()")
    settle(page)


@contextmanager
def opened(browser, path, address="", width=1100, *, draws=True):
    """A page that must log no error and ask for nothing but its own file."""
    page = browser.new_page(viewport={"width": width, "height": 800})
    errors, requests = [], []
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("request", lambda request: requests.append(request.url))
    if not draws:
        page.add_init_script(_NO_PLOTLY)
    try:
        page.goto(path.as_uri() + address, timeout=120_000)
        yield page
        assert errors == []
        own = ("data:", "blob:", path.as_uri())
        assert [url for url in requests if not url.startswith(own)] == []
    finally:
        page.close()


def assert_sql_gives_the_rows(page, connection, *, of_sliders=False):
    """The sliders' results are worked out in the page, and their SQL needs the macros."""

    def comparable(value):
        text = "" if value is None else str(value)
        try:
            return float(text)
        except ValueError:
            return text.lower() if isinstance(value, bool) else text

    workings = [rest for is_query, *rest in page.evaluate(_WORKINGS) if is_query != of_sliders]
    assert workings
    for sql, shown in workings:
        pasted = [list(map(comparable, row)) for row in connection.sql(sql).fetchall()]
        rows = [list(map(comparable, row)) for row in shown]
        if of_sliders:
            rows = [pytest.approx(row, abs=1e-4) for row in rows]
        assert pasted == rows, sql
