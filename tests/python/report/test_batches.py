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
            lines = zlib.decompress(base64.b64decode(entry.packed)).splitlines()
            checked = set()
            for view in (
                view for views in json.loads(lines[0])["views"].values() for view in views
            ):
                for query, line in view["lines"].items():
                    sql = pasted(query, view["choice"])
                    if (sql, line) in checked:
                        continue
                    checked.add((sql, line))
                    columns = json.loads(lines[line])
                    alone = db.execute(sql)
                    rows = alone.fetchall()
                    assert list(columns) == [name for name, *_ in alone.description]
                    assert list(zip(*columns.values(), strict=True)) == rows, (query, view)
                    with_rows.update([query] if rows else [])
    return with_rows


def test_every_view_of_the_real_populations_has_the_rows_of_its_own_sql(real_warehouse):
    assert {"contributions", "stripes", "scenarios"} <= assert_each_view_has_the_rows_of_its_sql(
        real_warehouse
    )


def test_every_view_of_the_demo_has_the_rows_of_its_own_sql(demo_warehouse):
    assert {"annuities", "cohort_rates"} <= assert_each_view_has_the_rows_of_its_sql(demo_warehouse)
