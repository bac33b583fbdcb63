"""Tell when a projection has gone too far to be believed."""

import numpy as np

from decrement.analyses.inputs import sex_label
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats
from decrement.vocabulary.problems import only

_RISE = 3
_FALL = 10
# Trends at ages that hardly anyone reaches are erratic, and change no result.
_FEWEST_SURVIVORS = 0.01


def moves_far(standardised: Floats) -> Bools:
    """For each row of projected standardised rates (causes, years)."""
    first, last = standardised[:, 0], standardised[:, -1]
    return (last > _RISE * first) | (last < first / _FALL)


def swamps(rates: Floats, first: Floats, widths: Floats) -> Bools:
    """(causes, n): whether a cause's rise alone doubles the all-cause rate of some band.

    `rates` is (causes, ages, n), and `first` is (causes, ages) in the first year projected.
    """
    all_cause = first.sum(axis=0)
    hazard_before = np.append(0, np.cumsum(all_cause[:-1] * widths[:-1]))
    is_reached = np.exp(-hazard_before) >= _FEWEST_SURVIVORS
    return np.asarray((rates > (first + all_cause)[..., None])[:, is_reached].any(axis=1))


def report_runaways(sex: str, projected: set[str], in_cohorts: set[str], results: Results) -> None:
    remedy = "Give those causes an `arima` order, or change `years`, `ages` or `scheme`."
    if projected:
        results.about(sex=sex, cause=only(projected)).warn(
            "projection_runs_away",
            f"{sex_label(sex)}, {', '.join(sorted(projected))}: the projection runs away. "
            f"By the last year its standardised rate grows {_RISE}-fold or falls {_FALL}-fold, "
            "or its rise doubles the all-cause rate at some age.",
            remedy,
        )
    if later := in_cohorts - projected:
        results.about(sex=sex, cause=only(later)).warn(
            "cohort_runs_away",
            f"{sex_label(sex)}, {', '.join(sorted(later))}: in the later years that cohorts live "
            "through, its rise doubles the all-cause rate at some age. Do not use the rows of "
            "projected_life_expectancies where runs_away is true.",
            remedy,
        )
