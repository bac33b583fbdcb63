"""The charts' queries run for many views at once, and each view gets its own rows."""

import base64
import json
import re
import zlib

from decrement.project.published import open_warehouse
from decrement.report.charts import read_sql
from decrement.report.populations import read_entries


def pasted(query, choice):
    def literal(parameter):
        value = choice[parameter[1]]
        return f"$text${value}$text$" if isinstance(value, str) else json.dumps(value)

    return re.sub(r"chosen\.(\w+)", literal, read_sql("queries", query))


def assert_each_view_has_the_rows_of_its_sql(warehouse):
    """Gives the queries that had rows."""
    with_rows = set()
    with open_warehouse(warehouse) as db:
        db.execute("set threads = 1")
        for entry in list(read_entries(db)):
            charts = json.loads(zlib.decompress(base64.b64decode(entry.packed)))["views"]
            for view in (view for views in charts.values() for view in views):
                for query, columns in view["tables"].items():
                    alone = db.sql(pasted(query, view["choice"]))
                    rows = alone.fetchall()
                    assert list(columns) == alone.columns
                    assert list(zip(*columns.values(), strict=True)) == rows, (query, view)
                    with_rows.update([query] if rows else [])
    return with_rows


def test_every_view_of_the_real_populations_has_the_rows_of_its_own_sql(real_warehouse):
    assert {"contributions", "stripes", "scenarios"} <= assert_each_view_has_the_rows_of_its_sql(
        real_warehouse
    )


def test_every_view_of_the_demo_has_the_rows_of_its_own_sql(demo_warehouse):
    assert {"annuities", "cohort_rates"} <= assert_each_view_has_the_rows_of_its_sql(demo_warehouse)
