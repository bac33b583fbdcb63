"""Small datasets for tests, and a quick way to build them."""

import csv
import hashlib
import os
import subprocess
import sys

import duckdb
import yaml

from decrement.building.in_memory import ProjectInMemory
from decrement.datasets.landing import load
from decrement.datasets.raw_tables import raw_tables
from decrement.project.paths import PROJECT, WORKSPACE
from decrement.project.sql_models import analysis_methods
from decrement.vocabulary.problems import InputError


class Models(ProjectInMemory):
    """The project's models on one data folder, each built on first use, without dbt's start-up."""

    def __init__(self, folder):
        landing = load(folder)
        if landing.errors:
            raise InputError(*landing.errors)
        super().__init__(raw_tables(landing))
        # As in a build. On small data a second thread only costs time.
        self.connection.execute("set threads = 1; set enable_progress_bar = false")

    def ref(self, model):
        """A name such as `trend_break.data_quality` is one of that method's own tables."""
        if "." in model:
            return self.render("{{{{ fitted('{}', '{}') }}}}".format(*model.split(".")))
        return super().ref(model)

    def table(self, model, where="true"):
        """The rows of a model, as dicts, in the order of its columns."""
        return self.rows(f"from {self.ref(model)} where {where} order by all")

    def column(self, model, column, where="true"):
        return [row[column] for row in self.table(model, where)]

    def failures(self, dbt_test):
        """The rows that one of tests/dbt finds at fault."""
        return self.rows((PROJECT / "tests" / "dbt" / f"{dbt_test}.sql").read_text())

    def failures_after(self, damage, dbt_test):
        """The same, after SQL that damages the tables. The damage is then undone."""
        self.failures(dbt_test)
        self.connection.begin()
        try:
            self.connection.execute(damage)
            return self.failures(dbt_test)
        finally:
            self.connection.rollback()


class BuiltModels(Models):
    """The same interface to the models, private ones too, that dbt built in a warehouse."""

    def __init__(self, warehouse):
        self.connection = duckdb.connect(warehouse / WORKSPACE / "build.duckdb", read_only=True)
        self.built, self.methods = set(), analysis_methods()
        for (name,) in self.connection.sql("show tables from decrement_raw").fetchall():
            self.connection.execute(f"create temp view raw_{name} as from decrement_raw.{name}")

    def _build(self, model):
        pass


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def write_dataset(folder, deaths, exposures, settings=None, **side_files):
    """Write lists of dicts as a dataset. It has no analyses unless `settings` says so."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in {"deaths": deaths, "exposures": exposures, **side_files}.items():
        write_csv(folder / f"{name}.csv", rows)
    settings = {"analyses": {}} | (settings or {})
    (folder / "dataset.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return folder


def environment(project=PROJECT):
    """Points a command at this checkout, and at none of the developer's own folders."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith("DECREMENT_")}
    return kept | {"PYTHONPATH": str(project / "python")}


def decrement_command(*arguments):
    return [sys.executable, "-m", "decrement", *map(str, arguments)]


def run_decrement(*arguments, project=PROJECT, **options):
    """Run the command line as a user would."""
    command, variables = decrement_command(*arguments), environment(project)
    return subprocess.run(command, capture_output=True, text=True, env=variables, **options)


def output_hashes(warehouse):
    """The hash of each published file."""
    paths = [*warehouse.glob("[!.]*.*"), *warehouse.glob("parquet/*")]
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
