"""The processes that a build starts."""

import subprocess
import sys

from warehouses import environment


def test_workers_do_not_run_the_script_that_starts_them(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from decrement.building.workers import start_workers\n"
        "print('started', flush=True)\n"
        "with start_workers(1) as workers:\n"
        "    print(workers.submit(pow, 2, 10).result())\n"
    )
    run = subprocess.run([sys.executable, script], env=environment(), capture_output=True)
    assert run.stdout.split() == [b"started", b"1024"], run.stderr
