"""The tables of projected rates, life expectancies and annuities of one stratum."""

import numpy as np
from numpy.typing import ArrayLike

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.fitted_tables import causes_and_sum, with_sum
from decrement.analyses.lee_carter.projection import Estimate, Projection
from decrement.analyses.lee_carter.runaways import moves_far, swamps
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.life_tables.annuity import annuity_due
from decrement.methods.life_tables.life_expectancy import life_expectancy

LONGEST_OPEN_BAND = 30
# A cohort that lives less than this share of its period's life expectancy meets rising rates.
_LEAST_COHORT_SHARE = 0.995


class ProjectedTables:
    """One stratum's projection over `years`, and the causes that run away in it."""

    def __init__(self, surface: Surface, projection: Projection, years: Ints) -> None:
        self._surface, self._projection, self._years = surface, projection, years
        self._causes = np.array(surface.causes)
        self._when = np.arange(len(years), dtype=float)[None]
        self._rates = projection.rates(self._when)

        weights = surface.future_weights
        total: Floats = np.zeros((), np.float32)
        by_cause = []
        for draws in projection.draws(self._when):
            total = total + draws
            by_cause.append(np.tensordot(weights.astype(np.float32), draws, 1))
        self._all_cause = Estimate(self._rates.sum(axis=0), total)
        standardised = weights @ self._rates
        # (causes and their sum, years)
        self.standardised = Estimate(
            with_sum(surface, standardised), with_sum(surface, np.array(by_cause))
        )
        is_swamping = swamps(self._rates, self._rates[..., 0], surface.widths).any(axis=1)
        self.runaways = set(self._causes[moves_far(standardised) | is_swamping].tolist())
        self.cohort_runaways: set[str] = set()
        # By age, the first year whose cohort lives less than its period and is not flagged for it.
        self.upturns: dict[int, int] = {}
        # By basis and age, each year's annuity factor.
        self.annuities: dict[tuple[str, int], Floats] = {}

    def add_rates(self, results: Results) -> None:
        surface, rates, all_cause = self._surface, self._rates, self._all_cause
        cells = surface.cells(self._years)
        lower, upper = self._projection.limits(self._when)
        named = self._causes != "all"
        results.add(
            "projected_rates",
            **cells,
            cause=self._causes[named, None, None],
            rate=rates[named],
            ci_lower=lower[named],
            ci_upper=np.where(rates > 0, upper, np.nan)[named],
        )
        results.add(
            "projected_rates", **cells, cause="all", rate=all_cause.value, **all_cause.limits
        )
        results.add(
            "projected_standardised_rates",
            **surface.keys,
            year=self._years,
            cause=causes_and_sum(surface)[:, None],
            rate_per_100k=self.standardised.value,
            **self.standardised.limits,
        )

    def add_lifetimes(
        self, at_age: int, method: str, interest: float, results: Results
    ) -> Estimate:
        """Add period and cohort values. Gives the period life expectancy by year."""
        surface = self._surface
        when = cohort_years(surface, at_age, self._all_cause.value)
        older = slice(int(np.searchsorted(surface.age_from, at_age)), None)
        table = surface.age_from[older], surface.widths[older], method
        keys: dict[str, ArrayLike] = {**surface.keys, "at_age": at_age, "year": self._years}
        along = self._projection.rates(when)
        unflagged = []
        for basis, by_cause, draws in (
            ("cohort", along, self._projection.all_cause_draws(when[older], older)),
            ("period", self._rates, self._all_cause.draws[older]),
        ):
            value = by_cause.sum(axis=0)[older]
            keys["basis"] = basis
            # The published life expectancy comes from these, by the ibis life table.
            results.add(
                "life_table_rates",
                **keys,
                age_from=surface.age_from[older, None],
                age_to=surface.age_to[older, None],
                method=method,
                rate=value,
            )
            lived = Estimate(*(life_expectancy(rates, *table)[0] for rates in (value, draws)))
            annuity = Estimate(*(annuity_due(rates, *table, interest) for rates in (value, draws)))
            self.annuities[basis, at_age] = annuity.value
            runs_away = swamps(by_cause[:, older], self._rates[:, older, 0], table[1])
            self.cohort_runaways.update(self._causes[runs_away.any(axis=1)].tolist())
            results.add(
                "projected_life_expectancies",
                **keys,
                **lived.limits,
                interest=interest,
                annuity_factor=annuity.value,
                **{f"annuity_{name}": limit for name, limit in annuity.limits.items()},
                runs_away=runs_away.any(axis=0),
            )
            unflagged.append(np.where(runs_away.any(axis=0), np.nan, lived.value))
        if (is_shorter := unflagged[0] < _LEAST_COHORT_SHARE * unflagged[1]).any():
            self.upturns[at_age] = int(self._years[is_shorter][0])
        return lived


def cohort_years(surface: Surface, at_age: int, rates: Floats) -> Floats:
    """When those aged `at_age` in each year meet each band. All-cause `rates` are (ages, years).

    That is the middle of the band, or in the open band after its life expectancy, 1 / rate, which
    allows for improvement there to first order. Younger bands are 0.
    """
    stay = np.round(2 / max(rates[-1, 0], 1 / LONGEST_OPEN_BAND))
    widths = np.where(np.isfinite(surface.widths), surface.widths, max(stay, 1))
    ahead = surface.age_from - at_age + (widths - 1) / 2
    when = ahead[:, None] + np.arange(rates.shape[1])
    return np.where(surface.age_from[:, None] >= at_age, when, 0)
