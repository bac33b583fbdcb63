"""The examples in each release's manual run on today's code, and today's demo.

Their figures are not compared, since a correction may move them.
"""

import duckdb
import pytest
import yaml

from decrement.analyses.registry import METHODS
from decrement.commands.cli import _parser
from decrement.datasets.yml_keys import DatasetSettings
from manual import commands, examples, outputs
from releases import RELEASES, check_out


@pytest.fixture(scope="module", params=RELEASES)
def manual(request, tmp_path_factory):
    """The examples of each page."""
    folder = check_out(request.param, tmp_path_factory.mktemp("manual"), "README.md", "docs")
    return {
        page.name: examples(page.read_text(encoding="utf-8"))
        for page in sorted(folder.rglob("*.md"))
    }


def in_language(manual, language):
    found = [example for page in manual.values() for example in page]
    return [example for example in found if example.language == language]


def is_on_demo(example):
    return example.language != "sql" or "'demo'" in example.code


def test_examples_on_the_demo_give_rows(manual, demo_warehouse, tmp_path):
    printed = {}
    # The tutorial builds from the publishers' files.
    for name in sorted(manual.keys() - {"tutorial.md"}):
        (tmp_path / name).mkdir()
        (tmp_path / name / "warehouse").symlink_to(demo_warehouse)
        printed |= outputs(list(filter(is_on_demo, manual[name])), tmp_path / name)

    assert {"python", "sql"} <= {example.language for example in printed}
    for example, output in printed.items():
        assert "Empty DataFrame" not in output, example.code
        if example.language == "sql" and example.shown:
            assert output.splitlines()[0].split() == example.shown.splitlines()[0].split()


def test_commands_are_understood_and_queries_on_other_data_compile(manual, demo_warehouse):
    scripts = [commands(example.code) for example in in_language(manual, "sh")]
    ours = [words[1:] for script in scripts for words in script if "decrement" in words[0]]
    for words in ours:
        _parser().parse_args(words)

    queries = [words[1] for words in ours if words[0] == "query"]
    queries += [
        example.code
        for example in in_language(manual, "sql")
        if example.is_run and not is_on_demo(example)
    ]
    assert queries
    with duckdb.connect(demo_warehouse / "decrement.duckdb", read_only=True) as client:
        for query in queries:
            assert client.sql(query).columns


def test_settings_are_valid(manual):
    blocks = [yaml.safe_load(example.code) for example in in_language(manual, "yaml")]
    # The others are parts of a dbt project.
    datasets = [block for block in blocks if block.keys() & DatasetSettings.model_fields.keys()]
    assert datasets
    for settings in datasets:
        for analysis in (DatasetSettings.model_validate(settings).analyses or {}).values():
            METHODS[analysis["method"]].model_validate(analysis)
