"""What a build shows while it runs."""

import json
import subprocess
import sys

import pytest

from decrement.building.dbt_run import Outcome, _follow
from decrement.building.fitting import _counting_down
from decrement.commands.build_output import _doing, showing_progress


def event(name, step, kind="model"):
    node = {"node_name": step, "resource_type": kind}
    return json.dumps({"info": {"name": name}, "data": {"total": 3, "node_info": node}})


# Each line that dbt's process prints, with what the bar then says.
BUILD = [
    ("Fits left: forecast 1200", "1,200 fits left, reading the data"),
    ("Fits left: joinpoint 2", "1,202 fits left, reading the data"),
    (event("LogStartLine", "forecast_fits"), "1,202 fits left, forecast_fits"),
    (event("LogStartLine", "source_as_declared", "test"), "1,202 fits left, forecast_fits"),
    # The others were kept from the last build.
    ("Fits left: forecast 1", "3 fits left, forecast_fits"),
    (event("LogModelResult", "forecast_fits"), "2 fits left, a check"),
    (event("LogStartLine", "joinpoint_fits"), "2 fits left, a check"),
    (event("LogTestResult", "source_as_declared", "test"), "2 fits left, joinpoint_fits"),
    ("Fits left: joinpoint 1", "1 fit left, joinpoint_fits"),
    (event("LogModelResult", "joinpoint_fits"), "publishing"),
    ("Published in here", "publishing"),
]


def follow(show):
    command = [sys.executable, "-c", "import sys; print(*sys.argv[1:], sep='\\n')"]
    lines = [line for line, _ in BUILD]
    with subprocess.Popen([*command, *lines], stdout=subprocess.PIPE, text=True) as process:
        assert _follow(process, Outcome(None), show).published


def test_the_step_is_one_that_is_running_and_the_fits_count_down():
    shown = []
    follow(lambda progress: shown.append(_doing(progress)))
    assert shown == [words for _, words in BUILD]


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    with showing_progress() as show:
        follow(show)
    drawn = capsys.readouterr().err
    assert all(words in drawn for words in ("━", "3/4", "publishing"))


def test_a_log_gets_plain_lines(monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    with showing_progress() as show:
        follow(show)
    steps = [f"Done {done} of 3 steps." for done in (1, 2, 3)]
    assert capsys.readouterr().err.splitlines() == ["Reading the data.", *steps]


@pytest.mark.parametrize(("is_followed", "counts"), [(True, [2, 1, 0]), (False, [])])
def test_fits_are_counted_only_for_the_command(is_followed, counts, monkeypatch, capsys):
    if is_followed:
        monkeypatch.setenv("DECREMENT_FOLLOWED", "1")
    assert list(_counting_down(enumerate, "forecast", ["a", "b"])) == [(0, "a"), (1, "b")]
    assert capsys.readouterr().out.splitlines() == [f"Fits left: forecast {n}" for n in counts]
