"""The manual's examples print what it shows, its links lead somewhere, and it leaves nothing out.

With DECREMENT_REWRITE=1, these tests write each example's output into its page.
"""

import os
import re
import runpy
import shutil

import pytest
import yaml

import decrement
from decrement.analyses.registry import METHODS
from decrement.commands.cli import _parser
from decrement.datasets.yml_keys import DatasetSettings
from decrement.expressions.aggregate_macros import AGGREGATES
from decrement.project.paths import PROJECT
from interface import command_facts, key_facts, python_facts
from manual import agree, commands, examples, outputs, with_outputs
from warehouses import run_decrement

DOCS = PROJECT / "docs"
README = PROJECT / "README.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]
TUTORIAL = DOCS / "tutorial.md"
# These write their own data, and build it.
ON_A_SCHEME = [DOCS / "experience.md", DOCS / "valuation.md"]


def read(page):
    return page.read_text(encoding="utf-8")


def on_demo(example):
    return not example.is_on_real_data and not example.is_on_districts


def on_real_data(example):
    return example.is_on_real_data


def each_page_that_runs(is_chosen):
    pages = [
        page
        for page in PAGES
        if page not in (README, TUTORIAL, *ON_A_SCHEME)
        and any(one.is_run and is_chosen(one) for one in examples(read(page)))
    ]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def check_outputs(page, folder, is_chosen):
    printed = outputs(list(filter(is_chosen, examples(read(page)))), folder)
    if os.environ.get("DECREMENT_REWRITE"):
        page.write_text(with_outputs(read(page), printed), encoding="utf-8")
        return
    stale = [
        f"{page.name}, line {example.line}, shows\n{example.shown}but prints\n{output}"
        for example, output in printed.items()
        if not agree(example.shown or "", output)
    ]
    assert not stale, "\n".join([*stale, "If the new output is right, set DECREMENT_REWRITE=1."])


@each_page_that_runs(on_demo)
def test_examples_on_the_demo_print_what_is_shown(page, demo_warehouse, tmp_path):
    (tmp_path / "warehouse").symlink_to(demo_warehouse)
    check_outputs(page, tmp_path, on_demo)


@each_page_that_runs(on_real_data)
def test_examples_on_real_data_print_what_is_shown(page, real_warehouse, tmp_path):
    (tmp_path / "warehouse").symlink_to(real_warehouse)
    check_outputs(page, tmp_path, on_real_data)


@pytest.mark.system
def test_examples_on_the_districts_print_what_is_shown(shared, tmp_path):
    page, data = DOCS / "compare-areas.md", tmp_path / "districts"
    shutil.copytree(shared / "cases" / "areas" / "districts", data, copy_function=shutil.copyfile)
    settings = next(example for example in examples(read(page)) if example.language == "yaml")
    (data / "dataset.yml").write_text(settings.code)
    assert run_decrement("build", data, "--warehouse", tmp_path / "warehouse").returncode == 0
    check_outputs(page, tmp_path, lambda example: example.is_on_districts)


@pytest.mark.system
def test_tutorial_goes_from_the_publishers_files_to_the_answers_shown(shared, tmp_path):
    for folder, pattern in {"netherlands": "who/*.zip", "usa": "hmd/USA.[DE]*"}.items():
        (tmp_path / "data" / folder).mkdir(parents=True)
        for path in (shared / "formats").glob(pattern):
            assert f"`{path.name}`" in read(TUTORIAL)
            shutil.copyfile(path, tmp_path / "data" / folder / path.name)
    check_outputs(TUTORIAL, tmp_path, lambda _: True)


@pytest.mark.system
@pytest.mark.parametrize("page", ON_A_SCHEME, ids=lambda page: page.name)
def test_examples_on_a_scheme_print_what_is_shown(page, tmp_path):
    check_outputs(page, tmp_path, lambda _: True)


def test_readme_shows_what_the_pages_that_run_its_examples_show():
    shown = {
        example.code: example.shown
        for page in PAGES
        if page != README
        for example in examples(read(page))
    }
    copies = {example: shown[example.code] for example in examples(read(README)) if example.is_run}
    if os.environ.get("DECREMENT_REWRITE"):
        README.write_text(with_outputs(read(README), copies), encoding="utf-8")
        return
    assert copies
    assert [example.shown for example in copies] == list(copies.values())


@pytest.mark.parametrize(
    ("printed", "agrees"),
    [
        ("male   2019  0.53", True),
        ("male 2019 0.54", True),
        ("male 2019 0.55", False),
        ("male 2019 -0.53", False),
        ("male 2020 0.53", False),
        ("female 2019 0.53", False),
        ("male 2019 0.53\nmale 2020 0.53", False),
    ],
)
def test_only_spacing_and_the_last_decimal_may_differ(printed, agrees):
    assert agree("male 2019 0.53", printed) == agrees


def test_a_page_with_a_wrong_output_fails(tmp_path, monkeypatch):
    monkeypatch.delenv("DECREMENT_REWRITE", raising=False)
    page = tmp_path / "page.md"
    page.write_text("# Sums\n\n```python\nprint(2 + 2)\n```\n\n```text\n5\n```\n")
    with pytest.raises(AssertionError, match=r"page\.md, line 3, shows"):
        check_outputs(page, tmp_path, on_demo)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_query_and_program_shows_its_output(page):
    assert [one.line for one in examples(read(page)) if one.is_run and not one.shown] == []


def test_commands_that_are_not_run_are_at_least_understood():
    scripts = [one.code for page in PAGES for one in examples(read(page)) if one.language == "sh"]
    ours = [words for script in scripts for words in commands(script) if "decrement" in words[0]]
    assert ours
    for words in ours:
        _parser().parse_args(words[1:])


def test_settings_shown_are_valid():
    blocks = [one for page in PAGES for one in examples(read(page)) if one.language == "yaml"]
    given = [yaml.safe_load(one.code) for one in blocks if "dataset" in (one.file or "dataset")]
    # The others are parts of a dbt project or of one file's entry.
    settings = [
        one for one in given if any(key in list(one) for key in DatasetSettings.model_fields)
    ]
    assert settings
    for one in settings:
        for analysis in (DatasetSettings.model_validate(one).analyses or {}).values():
            METHODS[analysis["method"]].model_validate(analysis)


def test_every_command_flag_key_function_and_argument_is_documented():
    manual = "\n".join(read(page) for page in PAGES if page.name != "tables.md")
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL))
    facts = [*command_facts(_parser()), *key_facts(DatasetSettings, "dataset.yml")]
    facts += [fact for method, keys in METHODS.items() for fact in key_facts(keys, method)]
    names = {*decrement.__all__, *AGGREGATES}
    for fact in facts:
        subject, *_ = re.split(r" (?:argument|is|takes|may) ", fact)
        names.update(re.split(r"[ .]", subject), re.findall(r" may be (.*)", fact))
    names.update(re.findall(r"\((?!self|_|backend)(\w+)\)", " ".join(python_facts())))
    assert sorted(names - set(re.findall(r"[\w-]+|(?<=')[.,](?=')", code))) == []


def test_table_reference_is_what_make_docs_writes():
    reference = runpy.run_path(DOCS / "write_tables.py")["reference"]
    assert read(DOCS / "tables.md") == reference()


def links(page):
    """The file and the heading of each link within the project."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_pages_and_headings_that_exist(page):
    for target, anchor in links(page):
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_a_link_leads_to_every_page():
    linked = {target for page in PAGES for target, _ in links(page) if target != page}
    assert set(PAGES) - linked == set()


def test_pages_that_the_source_names_exist():
    named = {
        name
        for folder in ("python", "models", "macros", "seeds", "benchmarks")
        for path in (PROJECT / folder).rglob("*")
        if path.suffix in (".py", ".sql", ".yml", ".js", ".html")
        for name in re.findall(r"docs/([\w-]+\.md)", read(path))
    }
    assert named
    assert named - {page.name for page in PAGES} == set()
