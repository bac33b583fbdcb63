"""Tell the user where the fit had to depart from the model, or does not follow the data.

With few deaths the likelihood may have no maximum. The paper does not treat this, so these rules
are ours.

- A cause with no deaths at an age in a stratum has probability 0 there.
- One with none in the first or last years, with a chance under 1 in 10,000, is fitted in its own
  years and is 0 in the others (`cause_absent`).
- A trend with deaths in no more years than it has terms gets a standard normal prior, on time
  scaled from −1 to 1. Its coefficients are null and out of the tests (`thin_series`).
- A stratum whose open band has under five deaths a year, or a year with no survivors, has its
  oldest bands merged, at most down to the last of `life_expectancy_at` (`open_band_merged`). If
  they would still outlive 125 it has no life expectancy, and there is no gap or front
  (`nobody_old`).
- An empty band takes the rate below. At a rate above 2, almost everyone is taken to die.
- A shock that leaves a rate under 0.001 in the open band gives no life expectancy.
"""

import numpy as np

from decrement.analyses.cause_shock.counts import Counts
from decrement.analyses.cause_shock.settings import CauseShockPlan
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools
from decrement.methods.cause_shock.multinomial_logit import MultinomialFit

# A year's deaths from a cause are missed when the fit is out by all three of these.
_MISS_OF_CAUSE, _MISS_OF_ALL, _MISS_IN_DEVIATIONS = 0.15, 0.01, 5
_LIKELY_A_PERCENTAGE = 10


def report_large_shocks(plan: CauseShockPlan, results: Results) -> None:
    for name, shocks in plan.scenarios.items():
        largest = max((shock.value for shock in shocks), default=1)
        if largest >= _LIKELY_A_PERCENTAGE:
            results.warn(
                "large_shock",
                f"The scenario {name} multiplies a cause by {largest:g}.",
                "If that is a percentage, give the multiplier: 0.75 is a cut of 25%.",
            )


def report_no_old_age(counts: Counts, is_lacking: Bools, results: Results) -> None:
    if is_lacking.any():
        results.about(sex=counts.sex).warn(
            "nobody_old",
            f"{counts.label}: {', '.join(np.array(counts.strata)[is_lacking.any(axis=1)])} has too "
            "few old people for a life expectancy, and so there is no gap between strata either.",
            "Pool it with another stratum, or give `ages` that end in a closed band.",
        )


def report_fit(counts: Counts, fit: MultinomialFit, results: Results) -> None:
    for report in (_absent_causes, _thin_series, _odd_cells, _missed_years):
        report(counts, fit, results)


def _absent_causes(counts: Counts, fit: MultinomialFit, results: Results) -> None:
    for cause, in_span in zip(counts.causes, fit.terms.in_span, strict=True):
        if (counts.has_data.any(axis=0) & ~in_span).any():
            years = counts.years[in_span]
            results.about(sex=counts.sex, cause=cause).note(
                "cause_absent",
                f"{counts.label}: {cause} is fitted from {years[0]} to {years[-1]}. It has no "
                "deaths in the other years, and its probability there is 0.",
                "None, unless its codes are missing from those years.",
            )


def _thin_series(counts: Counts, fit: MultinomialFit, results: Results) -> None:
    is_thin = fit.terms.has_deaths & ~fit.terms.is_determined
    if is_thin.any():
        causes = ", ".join(np.array(counts.causes)[is_thin.any(axis=(0, 1))])
        results.about(sex=counts.sex).note(
            "thin_series",
            f"{counts.label}: {is_thin.sum()} series ({causes}) have deaths in too few years to "
            "fix a trend. It is drawn towards none, and their coefficients are null.",
            "Use a scheme with fewer causes, or older `ages`.",
            float(counts.deaths[is_thin].sum()),
        )


def _odd_cells(counts: Counts, _: MultinomialFit, results: Results) -> None:
    deaths = counts.deaths.sum(axis=2)
    if (is_empty := (counts.trials == 0) & counts.has_data & counts.has_band[..., None]).any():
        results.about(sex=counts.sex).note(
            "empty_bands",
            f"{counts.label}: {is_empty.sum()} cells have nobody in them. They have no fitted "
            "probability, and the life table uses that of the band below.",
            "Narrow `ages`, or lower `open_age`.",
        )
    if (is_capped := deaths > 2 * counts.exposure).any():
        results.about(sex=counts.sex).warn(
            "deaths_exceed_initial_exposure",
            f"{counts.label}: {is_capped.sum()} cells have a death rate above 2, and so more "
            "deaths than initial exposure. They are fitted as if almost everyone died.",
            "Lower `open_age`, or check the exposures.",
            float(deaths[is_capped].sum()),
        )


def _missed_years(counts: Counts, fit: MultinomialFit, results: Results) -> None:
    observed = counts.deaths.sum(axis=(0, 1))
    fitted = np.nansum(fit.probability * counts.trials[:, :, None], axis=(0, 1))
    allowed = np.maximum(_MISS_OF_CAUSE * observed, _MISS_OF_ALL * observed.sum(axis=0))
    miss = np.abs(fitted - observed)
    is_missed = miss > np.maximum(allowed, _MISS_IN_DEVIATIONS * np.sqrt(fitted + 1))
    if is_missed.any():
        cause, year = np.unravel_index((miss * is_missed).argmax(), miss.shape)
        results.about(sex=counts.sex).warn(
            "poor_fit",
            f"{counts.label}: a quadratic trend misses some years of "
            f"{', '.join(np.array(counts.causes)[is_missed.any(axis=1)])}. At worst it fits "
            f"{fitted[cause, year]:,.0f} deaths from {counts.causes[cause]} in "
            f"{counts.years[year]}, where there were {observed[cause, year]:,.0f}.",
            "Give `years` with no change of coding and no epidemic in them.",
            float(miss[is_missed].sum()),
        )
