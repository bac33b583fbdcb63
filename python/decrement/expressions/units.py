"""Warn of a number that is allowed, but was probably given in the wrong unit."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any

import ibis
import numpy as np

from decrement.methods.forecast.ages import usual_log_rates

# From these up, a percentage is likelier than the number as it stands.
_LEAST_ODD_FACTOR, _LEAST_ODD_YEARLY_RATE = 10, 0.2
# No population has a mean death rate above the first that is also the second times the usual.
_HIGHEST_MEAN_RATE, _MOST_TIMES_USUAL = 0.5, 10
_PER = np.array([100, 1_000, 10_000, 100_000])


def check_factors(factors: Iterable[Any]) -> None:
    for factor in sorted(set(_numbers(factors))):
        if factor >= _LEAST_ODD_FACTOR:
            fall = f", and for a fall of {factor:g}%, {1 - factor / 100:g}" if factor <= 100 else ""
            warn_caller(
                f"A `factor` of {factor:g} multiplies the death rate {factor:g} times. "
                f"For {factor:g}% of the rate, give {factor / 100:g}{fall}."
            )


def check_yearly_rates(argument: str, given: Any) -> None:
    """Of interest or increase: one, or a list."""
    rates = _numbers(given if np.iterable(given) and not isinstance(given, str) else [given])
    if abs(rate := max(rates, key=abs, default=0)) >= _LEAST_ODD_YEARLY_RATE:
        warn_caller(
            f"An `{argument}` of {rate:g} is {100 * rate:g}% a year. "
            f"For {rate:g}%, give {rate / 100:g}."
        )


def check_death_rates(table: ibis.Table) -> None:
    """`table` has `age_from`, and `rate` or both `deaths` and `exposure`."""
    has_counts = "exposure" in table.columns
    rate = table.deaths.sum() / table.exposure.sum().nullif(0) if has_counts else table.rate.mean()
    by_age = table.group_by("age_from").aggregate(mean=rate).drop_null().to_pyarrow()
    if not len(by_age) or (mean := by_age["mean"].to_numpy().mean()) <= _HIGHEST_MEAN_RATE:
        return
    times = mean / np.exp(usual_log_rates(by_age["age_from"].to_numpy() * 1.0)).mean()
    if times > _MOST_TIMES_USUAL:
        per = f"{_PER[np.abs(np.log(_PER / times)).argmin()]:,}"
        meant = (
            f"If `exposure` is in units of {per} people, multiply it by that."
            if has_counts
            else f"If they are per {per}, divide `rate` by that."
        )
        warn_caller(f"The rates average {mean:,.1f} deaths a year for each person. {meant}")


def _numbers(values: Iterable[Any]) -> list[float]:
    """They have passed the checks in SQL, and may be text."""
    return [float(value) for value in values if value is not None]


def warn_caller(message: str) -> None:
    """At the line that called the library, however deep in it the check is made."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("decrement."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
