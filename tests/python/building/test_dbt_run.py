"""When a build that failed is tried again."""

import pytest

from decrement.building import dbt_run

# Stands in for dbt. Its steps fail with these messages, unless they are retried on one thread.
_DBT = """
import json, sys
if sys.argv[1] == "retry --threads 1":
    sys.exit(print("Published in here"))
for message in {}:
    data = dict(msg=message, node_info=dict(unique_id="model.decrement.indicators"))
    print(json.dumps(dict(info=dict(name="RunResultError"), data=data)))
"""
STARVED, WRONG = "Out of Memory Error: failed to pin block", "Binder Error: no such column"


@pytest.mark.parametrize(
    ("messages", "left"),
    [([STARVED, STARVED], []), ([STARVED, WRONG], [STARVED, WRONG]), ([WRONG], [WRONG])],
)
def test_only_steps_that_all_ran_out_of_memory_run_again(messages, left, tmp_path, monkeypatch):
    monkeypatch.setattr(dbt_run, "_DBT", _DBT.format(messages))
    outcome = dbt_run.run_dbt(None, tmp_path, "", False, lambda _: None)
    assert [failure.message for failure in outcome.failures] == left
    assert outcome.published == (not left)
