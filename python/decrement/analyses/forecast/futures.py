"""The rates and life expectancies of one stratum and sex, in the years up to `project_to`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import lognormal_limits
from decrement.methods.forecast.ages import middle_ages
from decrement.methods.forecast.cause_shares import ShareTrends
from decrement.methods.forecast.intervals import Errors, carried_on, diagonals, lifetime_slopes
from decrement.methods.forecast.spread import Spread
from decrement.methods.life_tables.life_expectancy import life_expectancy

_NOTABLE_YEARS = 0.5


@dataclass(frozen=True)
class Measure:
    """A figure for each year, and its (ages, years) slopes in that year's log rates."""

    value: Floats
    slopes: Floats


@dataclass(frozen=True)
class SurfaceForecast:
    surface: Surface
    years: Ints
    all_rates: Floats  # (ages, years ahead), which go on past `years`
    spread: Spread

    @property
    def rates(self) -> Floats:
        return self.all_rates[:, : len(self.years)]

    @cached_property
    def errors(self) -> Errors:
        ages = middle_ages(self.surface.age_from, self.surface.widths)
        return Errors.of_periods(self.spread, ages, len(self.years))

    def standardised(self) -> Measure:
        parts = self.surface.future_weights[:, None] * self.rates
        return Measure(parts.sum(axis=0), parts)

    def add_rates(self, trends: ShareTrends | None, results: Results) -> None:
        """Of all causes, and of each cause if there are `trends` of their shares."""
        self._add_causes(["all"], np.ones((1, 1, 1)), np.zeros(()), np.zeros(()), results)
        if trends:
            self._add_causes(list(self.surface.causes), *trends.ahead(self.years), results)

    def _add_causes(
        self, causes: list[str], shares: Floats, chance: Floats, drift: Floats, results: Results
    ) -> None:
        surface, errors, rates = self.surface, self.errors, shares * self.rates
        variance = (errors.loadings**2).sum(axis=0) + errors.independent + chance + drift
        results.add(
            "forecast_rates",
            **surface.cells(self.years),
            cause=np.array(causes)[:, None, None],
            rate=rates,
            **lognormal_limits(rates, variance),
        )
        parts = surface.future_weights[:, None] * rates
        total = parts.sum(axis=1)
        slopes = parts / np.maximum(total, 1e-300)[:, None]
        variance = np.array([(errors.effects(cause) ** 2).sum(axis=0) for cause in slopes])
        variance += (slopes**2 * chance).sum(axis=1) + (slopes * np.sqrt(drift)).sum(axis=1) ** 2
        results.add(
            "forecast_standardised_rates",
            **surface.keys,
            cause=np.array(causes)[:, None],
            year=self.years,
            rate_per_100k=total,
            **lognormal_limits(total, variance),
        )

    def add_period(self, at_age: int, method: str, results: Results) -> Measure:
        surface = self.surface
        first = int(np.searchsorted(surface.age_from, at_age))
        ages, widths = surface.age_from[first:], surface.widths[first:]

        def lived(rates: Floats) -> Floats:
            return np.asarray(life_expectancy(rates[first:], ages, widths, method)[0])

        slopes = np.pad(lifetime_slopes(self.rates[first:], widths), [(first, 0), (0, 0)])
        value, limits = lived(self.rates), self.errors.limits(lived, self.rates, slopes)
        self._add_lifetime("period", at_age, value, limits, results)
        return Measure(value, slopes)

    def add_cohort(self, at_age: int, basis: Floats | None, results: Results) -> None:
        """`basis` is the valuation rates. Without them, only closed bands can follow a cohort."""
        surface, years = self.surface, len(self.years)
        if surface.last_age_to is not None:
            single = np.repeat(self.all_rates, surface.widths.astype(int), axis=0)
        elif basis is not None:
            # The last age of the basis is the one that nobody lives through.
            single = basis[:-1]
        else:
            return
        single = single[at_age - surface.age_from[0] :]
        ages, widths = at_age + np.arange(len(single)), np.ones(len(single))
        rates = diagonals(carried_on(single, years + len(ages)), years)

        def lived(rates: Floats) -> Floats:
            return np.asarray(life_expectancy(rates, ages, widths, "constant_force")[0])

        errors = Errors.of_cohorts(self.spread, ages.astype(float), years)
        limits = errors.limits(lived, rates, lifetime_slopes(rates, widths))
        self._add_lifetime("cohort", at_age, lived(rates), limits, results)

    def report_open_band(self, at_age: int, period: float, basis: Floats, results: Results) -> None:
        """An open band's 1 / rate rises in step with its improvement, which fades with age."""
        surface, last = self.surface, len(self.years) - 1
        rates = basis[at_age - surface.age_from[0] : -1, last]
        ages, widths = at_age + np.arange(len(rates)), np.ones(len(rates))
        lived = float(life_expectancy(rates, ages, widths, "constant_force")[0])
        if period - lived > _NOTABLE_YEARS:
            results.about(**surface.keys).note(
                "open_band_flatters_period",
                f"{surface.label}: period life expectancy at {at_age} in {self.years[last]} is "
                f"{period:.1f} with one rate for {surface.age_from[-1]}+, as in the observed "
                f"series, but {lived:.1f} on the single ages that give the cohort figures.",
                "For the second, use `annuity` with `basis := 'period'`. Or give older bands.",
            )

    def _add_lifetime(
        self, basis: str, age: int, value: Floats, limits: tuple[Floats, Floats], results: Results
    ) -> None:
        results.add(
            "forecast_life_expectancies",
            **self.surface.keys,
            basis=basis,
            year=self.years,
            at_age=age,
            life_expectancy=value,
            ci_lower=limits[0],
            ci_upper=limits[1],
            up_to_age=self.surface.age_to[-1] + 1,
        )
