"""The two warehouses, and the queries that set one against the other."""

from dataclasses import dataclass
from pathlib import Path

import duckdb
import jinja2
import pyarrow as pa

from decrement.project.published import attach_warehouse, warehouse_file

# Numbers that differ by a smaller share than this are the same.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Pair:
    """`old` and `new` name their databases, which are read-only."""

    connection: duckdb.DuckDBPyConnection
    old: str
    new: str
    # By database, the type of each column of each table.
    tables: dict[str, dict[str, dict[str, str]]]

    def query(self, name: str) -> pa.Table:
        """The result of a file beside this one. A release may lack a table: it asks `in_both`."""
        in_both = self.tables[self.old].keys() & self.tables[self.new].keys()
        databases = {"old": self.old, "new": self.new}
        sql = read_template(name).render(databases=databases, in_both=in_both, rounding=ROUNDING)
        return self.connection.sql(sql).to_arrow_table()


def read_template(name: str) -> jinja2.Template:
    return jinja2.Template(Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8"))


def attach_pair(connection: duckdb.DuckDBPyConnection, old: Path, new: Path) -> Pair:
    old_name = new_name = "old_warehouse"
    attach_warehouse(connection, old, old_name)
    if not warehouse_file(old).samefile(warehouse_file(new)):
        new_name = "new_warehouse"
        attach_warehouse(connection, new, new_name)
    tables = {name: _tables(connection, name) for name in {old_name, new_name}}
    return Pair(connection, old_name, new_name, tables)


def _tables(connection: duckdb.DuckDBPyConnection, database: str) -> dict[str, dict[str, str]]:
    """Views are left out, as they only repeat the tables."""
    query = """
        select table_name, map_from_entries(list((column_name, data_type) order by column_index))
        from duckdb_columns() semi join duckdb_tables() using (table_oid)
        where database_name = ? group by all order by all
    """
    return dict(connection.execute(query, [database]).fetchall())
