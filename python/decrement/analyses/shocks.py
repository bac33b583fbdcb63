"""`scenarios` in dataset.yml: names, each with a list of the shocks that `annuity` takes."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from decrement.analyses.settings import Name, Obstacle, OneOrMore, Scope, Settings
from decrement.vocabulary.problems import choices

# Every basis has these stresses.
BUILT_IN = ("fall_20", "run_off", "one_year")
_MOST_SCENARIOS = 50
_LAST_AGE = 120
_YEARS_AHEAD = 100


def _as_range(given: Any) -> str:
    text = "-".join(map(str, given)) if isinstance(given, list) else str(given).replace("–", "-")
    ends = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4})|\+)?", text)
    if not ends or int(ends[1]) > int(ends[2] or ends[1]):
        raise ValueError("write one number, a range such as 65-84, or an open one such as 2030+")
    return text


_Range = Annotated[str, BeforeValidator(_as_range)]
_Years = Annotated[int, Field(ge=1, le=1000)]


class Shock(Settings):
    cause: Name | None = None
    factor: Annotated[float, Field(ge=0, le=10)] | None = None
    add: Annotated[float, Field(ge=0, le=1)] | None = None
    ages: _Range | None = None
    years: _Range | None = None
    born: _Range | None = None
    sex: Name | None = None
    stratum: Name | None = None
    phase_in: _Years | None = None
    fade_out: _Years | None = None


Scenarios = dict[Name, Annotated[list[Shock], Field(min_length=1), OneOrMore]]


def check_scenarios(scenarios: Mapping[str, list[Shock]], scope: Scope, causes: Scope) -> None:
    """`causes` is the analysis whose causes they shock. Raises Obstacle."""
    if len(scenarios) > _MOST_SCENARIOS:
        message = f"It has {len(scenarios):,} scenarios, and the limit is {_MOST_SCENARIOS}."
        raise Obstacle(message, "Give fewer, or split them among several analyses.", "scenarios")
    for name, shocks in scenarios.items():
        if name in BUILT_IN:
            raise Obstacle(f"{name} is a built-in stress.", "Rename it.", "scenarios", name)
        for index, shock in enumerate(shocks):
            _check(shock, scope, causes, "scenarios", name, index)


def _check(shock: Shock, scope: Scope, causes: Scope, *keys: str | int) -> None:
    if shock.factor is None and shock.add is None:
        raise Obstacle("A shock does nothing.", "Give it a `factor`, or a rate to `add`.", *keys)
    if shock.factor is not None:
        if shock.cause is None:
            raise Obstacle("A shock has no `cause`.", "Name one, or write `cause: all`.", *keys)
        if causes.scheme == "total" and shock.cause.casefold() != "all":
            remedy = "Give a `reference`: a forecast that has causes."
            raise Obstacle(f"It has no causes, and so no {shock.cause!r}.", remedy, *keys)
        causes.cause_named(shock.cause, *keys, "cause", or_all=True)
    for key, known in {"sex": scope.sexes, "stratum": scope.strata}.items():
        if (given := getattr(shock, key)) not in (None, "all", *known):
            raise Obstacle(f"There is no {key} {given!r}.", choices(given, known), *keys, key)
    first_year = scope.valued_on.year if scope.valued_on else scope.years[-1] + 1
    reaches = {
        "ages": (scope.bands[0].age_from, _LAST_AGE),
        "years": (first_year, first_year + _YEARS_AHEAD),
        "born": (first_year - _LAST_AGE, first_year),
    }
    for key, (low, high) in reaches.items():
        if text := getattr(shock, key):
            ends = [int(number) for number in re.findall(r"\d+", text)]
            last = (
                high if text.endswith("+") else ends[-1] + (shock.fade_out or 0) * (key == "years")
            )
            if ends[0] > high or last < low:
                message = f"The shock's `{key}` is {text}, which reaches nobody."
                raise Obstacle(message, f"Give some from {low} to {high}.", *keys, key)
