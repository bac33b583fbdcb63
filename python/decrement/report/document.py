"""Lay the findings, the charts' data and the charting library out in one HTML file."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import duckdb
import jinja2
from markupsafe import Markup

from decrement.report.areas import describe_areas
from decrement.report.charts import CHARTS, read_sql
from decrement.report.populations import MOST_CHARTED, general_warnings, read_entries
from decrement.report.wording import standard_name

_PAGE = Path(__file__).parent / "page"
_SCRIPTS = (
    *("text.js", "address.js", "unpacking.js", "population.js", "plots.js", "rows.js", "areas.js"),
    *(f"charts/{path.name}" for path in sorted((_PAGE / "charts").glob("*.js"))),
    *("menus.js", "workings.js", "figures.js", "downloads.js", "parts.js"),
    *("headlines.js", "profile.js", "crowds.js", "drawing.js", "chooser.js"),
)
# With more populations than this, the page has a box to search them.
_FEW = 8


def write_report(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """`connection` finds the published tables by their bare names."""
    with _one_thread(connection):
        entries = list(read_entries(connection))
    ((version,),) = connection.sql("select max(version) from build_info").fetchall()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    queries = {query for chart in CHARTS.values() for query in chart.queries}
    library = files("plotly") / "package_data" / "plotly.min.js"
    page = environment.get_template("report.html").render(
        entries=entries,
        general_warnings=general_warnings(connection),
        areas=describe_areas(connection),
        are_many=len(entries) > _FEW,
        most_charted=MOST_CHARTED,
        standard_name=standard_name,
        version=version,
        queries={query: read_sql("queries", query) for query in queries},
        style=_own_code("report.css"),
        script=_own_code(*_SCRIPTS),
        library=Markup(library.read_text(encoding="utf-8")),
    )
    path.write_bytes(page.encode())


@contextmanager
def _one_thread(connection: duckdb.DuckDBPyConnection) -> Iterator[None]:
    """Sums then come out the same to the last bit, and small queries cost less."""
    ((threads,),) = connection.sql("select current_setting('threads')").fetchall()
    connection.execute("set threads = 1")
    try:
        yield
    finally:
        connection.execute(f"set threads = {threads}")


def _own_code(*names: str) -> Markup:
    return Markup("\n".join((_PAGE / name).read_text(encoding="utf-8") for name in names))
