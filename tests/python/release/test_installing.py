"""Decrement installed outside the checkout, with its dependencies, as a user would."""

import subprocess
import sys

import pytest

from decrement.project.paths import PROJECT
from warehouses import environment

pytestmark = pytest.mark.system


def run(*command, cwd):
    """Only what is imported is compiled, and outside the installation."""
    variables = environment() | {"PYTHONPATH": "", "PYTHONPYCACHEPREFIX": str(cwd / "bytecode")}
    result = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def contents(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


def test_wheel_and_git_install_a_command_that_builds_and_writes_nothing_beside_its_code(tmp_path):
    venv = tmp_path / "venv"
    pip, command = venv / "bin" / "pip", venv / "bin" / "decrement"
    run(sys.executable, "-m", "venv", venv, cwd=tmp_path)
    run(pip, "wheel", "--no-deps", PROJECT, cwd=tmp_path)
    files = []
    for package in (*tmp_path.glob("*.whl"), f"git+{PROJECT.as_uri()}"):
        run(pip, "uninstall", "--yes", "decrement", cwd=tmp_path)
        options = ["--no-compile", "--constraint", PROJECT / "requirements.lock"]
        run(pip, "install", *options, package, cwd=tmp_path)
        files.append(set(venv.glob("lib/*/site-packages/decrement/**/*")))
    assert files[0] == files[1] != set()

    installed = contents(venv)
    assert "synthetic demo" in run(command, "build", cwd=tmp_path)
    assert "demo" in run(command, "query", "from what_if('demo', 'circulatory', 0.8)", cwd=tmp_path)
    assert (tmp_path / "warehouse" / "report.html").is_file()
    assert contents(venv) == installed
