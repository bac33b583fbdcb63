"""`decrement.analyse`: one analysis of a data frame, by the readers and models of a build."""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ibis
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from decrement.analyses.registry import METHODS
from decrement.building.in_memory import ProjectInMemory
from decrement.datasets.landing import load
from decrement.datasets.raw_tables import raw_tables
from decrement.datasets.yml_keys import DatasetSettings
from decrement.expressions.warehouse import Warehouse
from decrement.project.paths import PROJECT
from decrement.project.properties import described, table_keys
from decrement.vocabulary.problems import InputError, choices

_POPULATION = "data"
_DATASET_KEYS = DatasetSettings.model_fields.keys() - {"analyses", "deaths", "exposures"}


def analyse(table: Any, method: str, *, exposures: Any = None, **settings: Any) -> Warehouse:
    """Run one method on a pandas, Arrow or ibis table that has the columns of a dataset.

    `table` holds deaths and exposure, or deaths alone if `exposures` is given. `settings` are keys
    of the method, or of dataset.yml. Bad input raises ValueError, and each warning of a build is a
    UserWarning. The result has a build's tables, with the population `data` and the analysis named
    after its method. Each is worked out when it is first asked for.
    """
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. {choices(method, METHODS)}")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch) / _POPULATION
        folder.mkdir()
        frames = (
            {"table": table} if exposures is None else {"deaths": table, "exposures": exposures}
        )
        for name, frame in frames.items():
            pq.write_table(_as_arrow(frame), folder / f"{name}.parquet")
        text = yaml.safe_dump(_dataset_yml(method, _plain(settings)))
        (folder / "dataset.yml").write_text(text, encoding="utf-8")
        landing = load(folder)
        if landing.errors:
            raise ValueError(_as_given(str(InputError(*landing.errors))))
        models = ProjectInMemory(raw_tables(landing), methods=[method])

    result = _Analysed(models)
    found = result.data_quality.filter(result.data_quality.severity == "warning").order_by("number")
    for row in found.to_pyarrow().to_pylist():
        warnings.warn(_as_given(f"{row['message']} {row['remedy']}"), stacklevel=2)
    return result


def _dataset_yml(method: str, settings: dict[str, Any]) -> dict[str, Any]:
    own = METHODS[method].model_fields.keys() - {"method"}
    for key in settings.keys() - own - _DATASET_KEYS:
        known = sorted(own | _DATASET_KEYS)
        raise ValueError(f"{method} has no setting {key!r}. {choices(key, known)}")
    analysis = {key: value for key, value in settings.items() if key not in _DATASET_KEYS}
    dataset = {key: value for key, value in settings.items() if key in _DATASET_KEYS}
    return dataset | {"analyses": {method: {"method": method, **analysis}}}


def _plain(value: Any) -> Any:
    """As YAML can write it. A file is named from the current folder."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, Path) or (isinstance(value, str) and _is_file(value)):
        return str(Path(value).absolute())
    return value.item() if isinstance(value, np.generic) else value


def _is_file(text: str) -> bool:
    return bool(re.fullmatch(r".{1,250}\.\w{3,7}", text)) and Path(text).is_file()


def _as_arrow(table: Any) -> pa.Table:
    if isinstance(table, ibis.Table):
        return table.to_pyarrow()
    if isinstance(table, pd.DataFrame):
        frame = table.reset_index(drop=not any(table.index.names)).rename(columns=str)
        # A column of ages may mix numbers with bands such as "85+".
        mixed = [name for name, kind in frame.dtypes.items() if kind in ("object", "category")]
        return pa.Table.from_pandas(frame.astype(dict.fromkeys(mixed, "string")))
    if not hasattr(table, "__arrow_c_stream__"):
        raise TypeError(f"Give a pandas, Arrow or ibis table, not {type(table).__name__}.")
    return pa.table(table)


def _as_given(message: str) -> str:
    """Speak of the user's frames and arguments, and not of the files that stood for them."""
    message = re.sub(rf"{_POPULATION}/dataset\.yml(, line \d+)?", "settings", message)
    return re.sub(rf"{_POPULATION}/(\w+)\.parquet", r"\1", message).replace(", line ", ", row ")


class _Analysed(Warehouse):
    def __init__(self, models: ProjectInMemory) -> None:
        self._backend = ibis.duckdb.from_connection(models.connection)
        self._models = models
        self._names = list(table_keys())
        self._checks = sorted((PROJECT / "tests" / "dbt").glob("*.sql"))

    def __getattr__(self, name: str) -> ibis.Table:
        if name == "backend":
            # Whoever asks for the connection, as `what_if` does, may query any table.
            for table in self._names:
                getattr(self, table)
            self.backend = self._backend
            return self.backend
        if name.startswith("_") or name not in self._names:
            return super().__getattr__(name)
        self._models.ref(name)
        self._check()
        columns = [column["name"] for column in described("models")[name]["columns"]]
        table = self._backend.table(name).select(columns)
        setattr(self, name, table)
        return table

    def close(self) -> None:
        self._backend.disconnect()

    def _check(self) -> None:
        """Run each of the build's tests as soon as the tables that it reads are there."""
        for path in list(self._checks):
            sql = path.read_text(encoding="utf-8")
            if set(re.findall(r"ref\('(\w+)'\)", sql)) <= self._models.built:
                if faults := self._models.rows(sql):
                    raise RuntimeError(f"The results failed the check {path.stem}, at {faults[0]}.")
                self._checks.remove(path)
