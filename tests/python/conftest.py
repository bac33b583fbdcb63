import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from decrement.building.garbage_collection import collect_seldom
from decrement.demo import write_demo
from warehouses import BuiltModels, Models, run_decrement

collect_seldom()
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[2]
SHARED = (ROOT / os.environ.get("DECREMENT_SHARED", "../shared")).resolve()
BUILDS = {"real": ["--data", SHARED / "data"], "demo": []}


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data").is_dir():
        _go_without(f"no real data in {SHARED}: set DECREMENT_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        _go_without("no Chromium: install it, and put it on PATH")
    with sync_playwright() as playwright:
        # Playwright's own flags already turn off the browser's background networking.
        flags = ["--disable-gpu", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


def _go_without(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def pytest_addoption(parser):
    parser.addoption(
        "--no-dbt",
        action="store_true",
        help="give `real` and `demo` only the models that the tests ask for, without a dbt build",
    )


def _build(folder, *arguments):
    """Of the processes that run tests side by side, the first to ask builds for all."""
    folder.mkdir(exist_ok=True)
    failure = folder / "failure.txt"
    with FileLock(folder / "lock"):
        if not failure.exists():
            result = run_decrement("build", *arguments, cwd=folder)
            failure.write_text(f"Failed: {result.stderr}" if result.returncode else "", "utf-8")
    assert failure.read_text("utf-8") == ""
    return folder / "warehouse"


def _builds_needed(item):
    endings = ["_warehouse"] if item.config.getoption("--no-dbt") else ["_warehouse", ""]
    return {name for name in BUILDS for ending in endings if name + ending in item.fixturenames}


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker("system")


def pytest_collection_modifyitems(items):
    """Files that need no build go first, and run while the builds do."""
    waiting = {item.path for item in items if _builds_needed(item)}
    items.sort(key=lambda item: item.path in waiting)


@pytest.fixture(scope="session", autouse=True)
def start_build(request, tmp_path_factory):
    """Gives a build's future. Those that the chosen tests need start at once."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if hasattr(request.config, "workerinput") else root
    os.environ["TEST_RUN_FOLDER"] = str(root)
    with ThreadPoolExecutor(1) as background:

        @cache
        def start(name):
            return background.submit(_build, root / name, *BUILDS[name])

        for name in sorted(set().union(*map(_builds_needed, request.session.items))):
            if name == "demo" or (SHARED / "data").is_dir():
                start(name)
        yield start


@pytest.fixture(scope="session")
def real_warehouse(shared, start_build):
    """The folder that a build of the real datasets published to."""
    return start_build("real").result()


@pytest.fixture(scope="session")
def demo_warehouse(start_build):
    """The folder that a build with no data published to."""
    return start_build("demo").result()


@pytest.fixture(scope="session")
def real(request, shared):
    """The models of the real datasets."""
    if request.config.getoption("--no-dbt"):
        return Models(shared / "data")
    return BuiltModels(request.getfixturevalue("real_warehouse"))


@pytest.fixture(scope="session")
def demo(request, tmp_path_factory):
    """The models of the demo."""
    if request.config.getoption("--no-dbt"):
        folder = tmp_path_factory.mktemp("data") / "demo"
        folder.mkdir()
        write_demo(folder)
        return Models(folder)
    return BuiltModels(request.getfixturevalue("demo_warehouse"))


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Local Spark, for tests marked `system`. Its workers can import the code and the tests."""
    from decrement.building.spark.session import start_spark

    with pytest.MonkeyPatch.context() as patch:
        folders = [str(ROOT / "python"), str(ROOT / "tests" / "python" / "support")]
        patch.setenv("PYTHONPATH", os.pathsep.join(folders))
        return start_spark("local[2]", tmp_path_factory.mktemp("spark"))
