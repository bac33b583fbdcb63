"""Find the year in which a log-linear trend breaks (Yiu, Kleinow and Streftaris, section 4).

The candidates are no break, and a continuous or a discontinuous one in each year but the first two
and last two. BIC counts the variance as a parameter, as R does. The new trend starts in the year of
the break: equation 5 prints t > ε, which does not give the paper's Table 2.
"""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints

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
    return [
        _fit(years, log_rates, "none", None),
        *(
            _fit(years, log_rates, form, int(year))
            for form in ("continuous", "discontinuous")
            for year in years[2:-2]
        ),
    ]


def _fit(years: Ints, log_rates: Floats, form: str, year: int | None) -> Candidate:
    # Imported here, so that only a process that fits spends the half second.
    from statsmodels.regression.linear_model import OLS

    time = years - (years[0] if year is None else year)
    terms = _TERMS_OF_FORM[form]
    design = np.column_stack([np.ones(len(time)), time, np.maximum(time, 0), time >= 0])
    fit = OLS(log_rates, design[:, : 1 + terms], hasconst=True).fit()
    variance = max(fit.ssr / fit.nobs, _LEAST_VARIANCE)
    # The level and the variance count as parameters, as they do in R.
    bic = fit.nobs * (np.log(2 * np.pi * variance) + 1) + (terms + 2) * np.log(fit.nobs)
    estimates = np.full((len(TERMS), 3), np.nan)
    estimates[:terms] = np.column_stack([fit.params, fit.conf_int()])[1:]
    return Candidate(form, year, float(bic), estimates)
