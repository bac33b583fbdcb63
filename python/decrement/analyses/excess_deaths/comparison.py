"""What either model of excess deaths gives."""

from dataclasses import dataclass

from decrement.methods.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Comparison:
    """The deaths of one stratum and sex after the baseline, as (causes, years), and the usual."""

    keys: dict[str, str]
    causes: tuple[str, ...]  # `all` comes first
    years: Ints
    deaths: Floats
    expected: Floats
    lower: Floats  # the 95% limits of the deaths, had the baseline gone on
    upper: Floats
    has_baseline_deaths: Bools  # (causes,)
    deviance: Floats  # (causes,)
