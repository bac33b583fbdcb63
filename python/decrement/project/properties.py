"""What the dbt project's YAML declares: the one home of each table's columns and types."""

from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import yaml

from decrement.project.paths import PROJECT

_ARROW_TYPES = {
    "varchar": pa.string(),
    "boolean": pa.bool_(),
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "float": pa.float32(),
    "double": pa.float64(),
    "date": pa.date32(),
}


@cache
def described(kind: str) -> dict[str, dict[str, Any]]:
    """The properties of each of the project's `models` or `seeds`, by name."""
    paths = [path for path in (PROJECT / kind).rglob("*.yml") if path.parent.name != "local"]
    return {node["name"]: node for path in paths for node in _read(path).get(kind, [])}


@cache
def source_schemas(folder: str) -> dict[str, pa.Schema]:
    """The tables in models/<folder>/sources.yml. One with no columns has its namesake model's."""
    (source,) = _read(PROJECT / "models" / folder / "sources.yml")["sources"]
    return {
        table["name"]: _schema(table if "columns" in table else described("models")[table["name"]])
        for table in source["tables"]
    }


def table_keys() -> dict[str, list[str]]:
    """The columns that pick out a row of each published model."""
    configs = {name: model.get("config", {}) for name, model in described("models").items()}
    return {
        name: config["meta"]["key"]
        for name, config in sorted(configs.items())
        if config.get("access") == "public"
    }


def _read(path: Path) -> dict[str, Any]:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}


def _schema(table: dict[str, Any]) -> pa.Schema:
    return pa.schema({column["name"]: _type(column["data_type"]) for column in table["columns"]})


def _type(name: str) -> pa.DataType:
    return pa.list_(_type(name[:-2])) if name.endswith("[]") else _ARROW_TYPES[name]
