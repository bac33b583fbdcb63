"""Set the projection's annuities beside those of the plainest model: all causes, a random walk."""

from dataclasses import dataclass, replace

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.empty_bands import fill_empty_bands
from decrement.analyses.lee_carter.projected_tables import cohort_years
from decrement.analyses.lee_carter.projection import Projection, simulate_kappas
from decrement.analyses.lee_carter.settings import LeeCarterPlan
from decrement.analyses.lee_carter.strata import model_causes
from decrement.analyses.lee_carter.trends import Trends, fit_trends
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.life_tables.annuity import annuity_due

_TOLERABLE_DIFFERENCE = 0.02


def all_causes(surface: Surface) -> Surface:
    return replace(surface, causes=("all",), deaths=surface.deaths.sum(axis=0, keepdims=True))


@dataclass(frozen=True)
class Difference:
    surface: Surface
    basis: str
    at_age: int
    year: int
    own: float
    of_walk: float

    @property
    def size(self) -> float:
        return abs(self.own / self.of_walk - 1)

    def __str__(self) -> str:
        return (
            f"the {self.basis} annuity at {self.at_age} in {self.year} is {self.own:.2f} against "
            f"{self.of_walk:.2f} ({self.own / self.of_walk - 1:+.1%})"
        )


class RandomWalk:
    """The model of one sex, and the annuities of its strata that are too far from it."""

    def __init__(self, trends: Trends, plan: LeeCarterPlan, years: Ints, life_table: str) -> None:
        self._own, self._years, self._terms = trends, years, (life_table, plan.interest)
        walk = plan.model_copy(update={"arima": {"all": (0, 1, 0)}})
        # Coding changes move deaths between causes, so their sum has none.
        self._trends = fit_trends(all_causes(trends.reference), (), walk, int(trends.years[-1]))
        self._kappas = simulate_kappas(self._trends, int(years[0]))

    def compare(
        self, surface: Surface, annuities: dict[tuple[str, int], Floats]
    ) -> list[Difference]:
        """`annuities` are the projection's, by basis and age."""
        trends = self._trends
        pooled = trends.reference if surface is self._own.reference else all_causes(surface)
        models = fill_empty_bands(pooled, trends, model_causes(pooled, trends))
        projection = Projection(models, self._kappas, 0)
        (period,) = projection.rates(np.arange(len(self._years), dtype=float)[None])
        far = []
        for (basis, age), own in annuities.items():
            rates = period
            if basis == "cohort":
                (rates,) = projection.rates(cohort_years(surface, age, period))
            older = surface.age_from >= age
            bands = surface.age_from[older], surface.widths[older]
            of_walk = annuity_due(rates[older], *bands, *self._terms)
            for at in np.flatnonzero(np.abs(own / of_walk - 1) > _TOLERABLE_DIFFERENCE):
                year = int(self._years[at])
                far.append(Difference(surface, basis, age, year, own[at], of_walk[at]))
        return far

    def report(self, differences: list[Difference], results: Results) -> None:
        if not differences:
            return
        soonest = min(differences, key=lambda far: (far.year, -far.size))
        largest = max(differences, key=lambda far: far.size)
        source = "sum of causes" if len(self._own.reference.causes) > 1 else "choice of model"
        results.about(**soonest.surface.keys).warn(
            "annuity_differs",
            f"{soonest.surface.label}: the {source} takes annuities over "
            f"{_TOLERABLE_DIFFERENCE:.0%} from those of an all-cause random walk. "
            f"At first {soonest}. The largest difference is {largest.size:.1%}, in {largest.year}.",
            "Value annuities with a `forecast` analysis, or compare with `scheme: total` and "
            "`arima: [0, 1, 0]`.",
        )
