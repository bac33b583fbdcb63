"""The whole dbt project, seeds and Python models too, run in memory without dbt."""

import runpy
from types import SimpleNamespace

from decrement.project.paths import PROJECT
from decrement.project.properties import described
from decrement.project.sql_models import SqlModels


class ProjectInMemory(SqlModels):
    """Each model is built, with what it needs, on first use."""

    def _build(self, model: str) -> None:
        seed = PROJECT / "seeds" / f"{model}.csv"
        if seed.exists():
            types = described("seeds")[model].get("config", {}).get("column_types", {})
            self.connection.read_csv(str(seed), dtype=types).create(model)
        elif path := next((PROJECT / "models").glob(f"*/{model}.py"), None):
            dbt = SimpleNamespace(
                ref=lambda name: self.connection.table(self.ref(name)),
                source=lambda *names: self.connection.sql(f"from {self.source(*names)}"),
            )
            runpy.run_path(str(path))["model"](dbt, self.connection).create(model)
        else:
            super()._build(model)
