"""Run the project's SQL models without dbt, so that `check` applies the build's own rules."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import duckdb
import jinja2
import pyarrow as pa

from decrement.project.bounded import bounded_connection
from decrement.project.paths import PROJECT

# With no more, half of a query's time would go on starting threads and scans of Arrow.
_FEW_ROWS = 200_000


@cache
def _template(text: str) -> jinja2.Template:
    return jinja2.Template(text, undefined=jinja2.StrictUndefined)


@cache
def _macro_file() -> jinja2.Template:
    paths = sorted((PROJECT / "macros" / "sql").glob("*.sql"))
    return _template("".join(path.read_text(encoding="utf-8") for path in paths))


@cache
def with_macros(template: str) -> str:
    """The SQL of a query that uses the macros in macros/sql, and no model."""
    if "{" not in template:  # Jinja would take a millisecond or two to find that out.
        return template.removesuffix("\n")
    return _template(template).render(vars(_macro_file().module))


def analysis_methods() -> list[str]:
    return list(vars(_macro_file().module)["analysis_methods"]().split())


class SqlModels:
    """An in-memory database in which a model is built, with what it needs, on first use."""

    def __init__(
        self,
        raw: Mapping[str, pa.Table],
        methods: Sequence[str] = (),
        connection: duckdb.DuckDBPyConnection | None = None,
    ) -> None:
        """With `methods`, `data_quality` and `fit_diagnostics` gather only from those."""
        self.methods = methods or analysis_methods()
        self.connection = connection or duckdb.connect()
        self.built: set[str] = set()
        is_small = sum(map(len, raw.values())) <= _FEW_ROWS
        if is_small:
            self.connection.execute("set threads = 1")
        for name, table in raw.items():
            if is_small:
                self.connection.from_arrow(table).create(f"raw_{name}")
            else:
                self.connection.register(f"raw_{name}", table)

    def ref(self, model: str) -> str:
        """Build `model` if need be, and give the name of its table."""
        if model not in self.built:
            self._build(model)
            self.built.add(model)
        return model

    def source(self, source: str, table: str) -> str:
        return f"raw_{table}" if source == "raw" else f"{source}.{table}"

    def render(self, template: str) -> str:
        """The SQL of a model or a query that uses `ref` and `source`."""
        dbt = {"ref": self.ref, "source": self.source, "config": lambda **_: ""}
        macros = vars(_macro_file().make_module(dbt))
        chosen = {"analysis_methods": lambda: " ".join(self.methods)}
        return _template(template).render(macros | dbt | chosen)

    def rows(self, template: str, *parameters: object) -> list[dict[str, Any]]:
        """The result of a query that uses `ref` and `source`."""
        result = self.connection.execute(self.render(template), parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def _build(self, model: str) -> None:
        (path,) = (PROJECT / "models").glob(f"*/{model}.sql")
        sql = self.render(path.read_text(encoding="utf-8"))
        self.connection.execute(f"create table {model} as {sql}")


@contextmanager
def bounded_models(raw: Mapping[str, pa.Table]) -> Iterator[SqlModels]:
    with bounded_connection() as connection:
        yield SqlModels(raw, connection=connection)
