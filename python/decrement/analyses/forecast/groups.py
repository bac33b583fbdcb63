"""The surfaces of a forecast, gathered by stratum on one unbroken run of years."""

from dataclasses import dataclass, replace

import numpy as np

from decrement.analyses.inputs import Analysis, Surface
from decrement.methods.arrays import Floats, Ints
from decrement.methods.forecast.crises import find_crises
from decrement.methods.forecast.forecast import Counts


@dataclass(frozen=True)
class Group:
    """One stratum, or all together. A sex or a year that it lacks has no exposure."""

    surfaces: tuple[Surface, ...]  # one for each sex of the forecast
    counts: Counts  # without the excluded years
    crises: tuple[int, ...] = ()  # the years that were excluded unasked, as deaths leapt in them

    @property
    def stratum(self) -> str:
        return self.surfaces[0].stratum

    @property
    def present(self) -> list[tuple[int, Surface]]:
        """The sexes that have people in a year that counts, each with its position."""
        return [pair for pair in enumerate(self.surfaces) if self.counts.exposure[pair[0]].any()]

    def up_to(self, year: int) -> "Group":
        return replace(self, counts=self.counts.up_to(year))


def gather(
    analysis: Analysis, excluded: tuple[int, ...], finds_crises: bool = False
) -> list[Group]:
    """All strata together, and then each in order. Empty if no sex has deaths that count.

    If it `finds_crises`, a stratum leaves out those of the whole, and its own.
    """
    found = {(surface.stratum, surface.sex): surface for surface in analysis.surfaces}
    first, last = (pick(pick(surface.years) for surface in found.values()) for pick in (min, max))
    years = np.arange(first, last + 1)
    wholes = [
        surface
        for surface in found.values()
        if surface.stratum == "all" and surface.deaths[..., ~np.isin(surface.years, excluded)].any()
    ]
    groups: list[Group] = []
    for stratum in dict.fromkeys(["all", *(stratum for stratum, _ in found)]) if wholes else ():
        surfaces = tuple(
            _on_years(found.get((stratum, whole.sex)) or _empty(whole, stratum), years)
            for whole in wholes
        )
        exposure = np.stack([surface.exposure for surface in surfaces])
        deaths = np.stack([surface.deaths.sum(axis=0) for surface in surfaces]) * (exposure > 0)
        counts = Counts(wholes[0].age_from, wholes[0].widths, years, deaths, exposure)
        crises = groups[0].crises if groups else ()
        if finds_crises:
            crises = tuple(sorted(crises + find_crises(counts.excluding(excluded + crises))))
        counts = counts.excluding(excluded + crises)
        if counts.exposure.any():
            groups.append(Group(surfaces, counts, crises))
    return groups


def latest_people(group: Group, whole: Group) -> Floats:
    """(sexes, ages): the group's exposure in the last year in which the whole had any."""
    years = len(whole.counts.years)
    own, everyone = (
        np.array([surface.exposure[:, :years] for surface in part.surfaces])
        for part in (group, whole)
    )
    last = ((everyone > 0) * np.arange(years)).argmax(axis=-1, keepdims=True)
    return np.take_along_axis(own, last, axis=-1)[..., 0]


def _empty(whole: Surface, stratum: str) -> Surface:
    return replace(whole, stratum=stratum, deaths=0 * whole.deaths, exposure=0 * whole.exposure)


def _on_years(surface: Surface, years: Ints) -> Surface:
    def spread(values: Floats, blank: float) -> Floats:
        filled = np.full((*values.shape[:-1], len(years)), blank)
        filled[..., surface.years - years[0]] = values
        return filled

    return replace(
        surface,
        years=years,
        deaths=spread(surface.deaths, 0.0),
        exposure=spread(surface.exposure, 0.0),
        weight_per_death=spread(surface.weight_per_death, np.nan),
    )
