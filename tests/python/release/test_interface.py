"""A program written against a release keeps working.

Each file of `interfaces/` holds what `interface.facts` gave for one released commit. None is ever
edited: a new release adds its own.
"""

import re

import pytest

from decrement.analyses.registry import METHODS
from decrement.commands.cli import _parser
from decrement.datasets.yml_keys import DatasetSettings
from interface import facts
from releases import INTERFACES, RELEASES


@pytest.fixture(scope="module")
def today(demo_warehouse):
    return facts(_parser(), DatasetSettings, METHODS, demo_warehouse)


@pytest.fixture(params=RELEASES)
def released(request):
    return set((INTERFACES / f"{request.param}.txt").read_text(encoding="utf-8").splitlines())


def subject(fact):
    return re.split(r" (?:is|takes|has|may|can) ", fact)[0]


def test_all_that_was_released_is_still_there(released, today):
    assert sorted(fact for fact in released - today if not fact.endswith("is required")) == []
    # What was required may have become optional, but must not have gone.
    assert {subject(fact) for fact in released} <= {subject(fact) for fact in today}


def test_nothing_that_was_released_asks_for_more(released, today):
    def owner(fact):
        return re.sub(r"(\(\w+\)| --?[\w-]+| argument \d+|\.\w+)$", "", subject(fact))

    owners = set(map(owner, released))
    required = [fact for fact in today - released if fact.endswith("is required")]
    assert [fact for fact in required if owner(fact) in owners] == []
