"""Small schemes for tests."""

import yaml
from pyarrow import csv

from decrement.datasets.landing import load
from decrement.demo.members import made_up_members, made_up_table
from input_files import write

HEADINGS = "id,birth_date,sex,entry_date,exit_date,exit_reason,pension"
A_DEATH = "dead,1940-01-01,M,2000-01-01,2020-06-30,death,1000"


def write_scheme(folder, rows, entry=None, headings=HEADINGS, **settings):
    """`rows` are separated by ` / `. The study is 2019 to 2021 unless `settings` says otherwise."""
    folder.mkdir(parents=True, exist_ok=True)
    if rows is not None:
        write(folder / "members.csv", f"{headings} / {rows}")
    members = [{"path": "members.csv", **(entry or {})}]
    given = {"members": members, "study": ["2019-01-01", "2021-12-31"], "analyses": {}} | settings
    kept = {key: value for key, value in given.items() if value is not None}
    (folder / "dataset.yml").write_text(yaml.safe_dump(kept, sort_keys=False))
    return folder


def write_book(folder, size, seed=0, members=None, **settings):
    """The made-up scheme of `decrement init --members`, with its table as `standard`."""
    folder.mkdir(parents=True, exist_ok=True)
    csv.write_csv(members or made_up_members(size, seed=seed), folder / "members.csv")
    csv.write_csv(made_up_table(), folder / "table.csv")
    usual = {
        "study": ["2015-01-01", "2019-12-31"],
        "strata": ["Poorer", "Middle", "Richer"],
        "tables": {"standard": {"path": "table.csv"}},
    }
    return write_scheme(folder, None, {"columns": {"stratum": "area"}}, **usual | settings)


def said(folder, severity):
    """The text of each of `check`'s problems of one severity."""
    problems = load(folder, is_build=False).problems
    return [str(problem) for problem in problems if problem.severity == severity]
