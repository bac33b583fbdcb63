"""Find the year in which a log-linear trend breaks (Yiu, Kleinow and Streftaris, section 4).

The candidates are no break, and a continuous or a discontinuous one in each year but the first two
and last two. BIC counts the variance as a parameter, as R does. The new trend starts in the year of
the break: equation 5 prints t > ε, which does not give the paper's Table 2.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import TAIL

TERMS = ("slope_before", "slope_change", "jump")
_TERMS_OF_FORM = {"none": 1, "continuous": 2, "discontinuous": 3}
# An exact fit would have a BIC of minus infinity; with this floor the simplest exact fit wins.
_LEAST_VARIANCE = 1e-20


@dataclass(frozen=True)
class Candidate:
    form: str  # none, continuous or discontinuous
    year: int | None
    bic: float
    # (TERMS, 3): the estimate and its 95% t limits (Table 3). NaN for a term that the form lacks.
    estimates: Floats


def search_breakpoints(years: Ints, log_rates: Floats) -> list[Candidate]:
    """Fit equations 3 to 5 by least squares, at each year but the first two and the last two."""
    inner = years[2:-2].tolist()
    return [
        *_fit(years, log_rates, "none", [None]),
        *_fit(years, log_rates, "continuous", inner),
        *_fit(years, log_rates, "discontinuous", inner),
    ]


def _fit(years: Ints, log_rates: Floats, form: str, breaks: list[int | None]) -> list[Candidate]:
    """One form, at all of the `breaks` at once."""
    time = years - np.array([year or years[0] for year in breaks])[:, None]
    terms, count = _TERMS_OF_FORM[form], len(years)
    columns = [np.ones(time.shape), time, np.maximum(time, 0), time >= 0]
    design = np.stack(columns[: 1 + terms], axis=-1)
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ log_rates
    squares = ((log_rates - (design @ coefficients[..., None])[..., 0]) ** 2).sum(axis=1)
    variance = np.maximum(squares / count, _LEAST_VARIANCE)
    # The level and the variance count as parameters, as they do in R.
    bics = count * (np.log(2 * np.pi * variance) + 1) + (terms + 2) * np.log(count)

    freedom = count - 1 - terms
    errors = np.sqrt(squares[:, None] / freedom) * np.linalg.norm(inverse, axis=-1)
    margins = stdtrit(freedom, 1 - TAIL) * errors[..., None] * [0, -1, 1]
    estimates = np.full((len(breaks), len(TERMS), 3), np.nan)
    estimates[:, :terms] = (coefficients[..., None] + margins)[:, 1:]
    return [Candidate(form, *fit) for fit in zip(breaks, bics.tolist(), estimates, strict=True)]
