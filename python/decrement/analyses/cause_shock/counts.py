"""Lay the strata of each sex out on one grid, as deaths and survivors."""

from dataclasses import dataclass

import numpy as np

from decrement.analyses.cause_shock.settings import CauseShockPlan
from decrement.analyses.inputs import Analysis, sex_label
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats, Ints

# Life expectancy in the open band is 1 / rate, so each stratum needs this many deaths a year in it.
_FEWEST_OPEN_DEATHS = 5
# An open band that starts younger makes life expectancy depend on the population's age structure.
_HARMLESS_OPEN_AGE = 85
# Survivors for each death, where a rate of 2 or more leaves none of the initial exposure.
_FEWEST_SURVIVORS = 1e-3


@dataclass(frozen=True)
class Counts:
    """One sex. A stratum has no exposure in a year for which it has no data.

    A stratum with too few old people has an open band of its own, and nobody in the bands above.
    """

    sex: str
    strata: tuple[str, ...]
    causes: tuple[str, ...]
    years: Ints
    age_from: Ints
    widths: Floats  # infinite in an open band
    deaths: Floats  # (ages, strata, causes, years)
    exposure: Floats  # (ages, strata, years), central
    last_band: Ints  # (strata,)
    is_whole: Bools  # (years,): whether the strata together are known
    # The bands before any were merged, and their deaths and exposure.
    given_age_from: Ints
    given_deaths: Floats
    given_exposure: Floats

    @property
    def label(self) -> str:
        return sex_label(self.sex)

    @property
    def age_to(self) -> Floats:
        return self.age_from + self.widths - 1

    @property
    def has_band(self) -> Bools:
        """(ages, strata)."""
        return np.arange(len(self.age_from))[:, None] <= self.last_band

    @property
    def is_merged(self) -> Bools:
        """(ages, strata): an open band that is wider than the band of that age elsewhere."""
        is_last = np.arange(len(self.age_from))[:, None] == self.last_band
        return np.asarray(is_last & ~self.has_band[-1])

    @property
    def own_age_to(self) -> Floats:
        """(ages, strata)."""
        return np.where(self.is_merged, np.inf, self.age_to[:, None])

    @property
    def survivors(self) -> Floats:
        return _survivors(self.deaths.sum(axis=2), self.exposure)

    @property
    def trials(self) -> Floats:
        """Initial exposure."""
        return np.asarray(self.survivors + self.deaths.sum(axis=2))

    @property
    def people(self) -> Floats:
        """Initial exposure in the bands that the strata share, each stratum's own left unmerged."""
        deaths, exposure = (
            np.add.reduceat(values, np.arange(len(self.age_from)))
            for values in (self.given_deaths.sum(axis=2), self.given_exposure)
        )
        return np.asarray(_survivors(deaths, exposure) + deaths)

    @property
    def has_data(self) -> Bools:
        """(strata, years)."""
        return np.asarray((self.trials > 0).any(axis=0))


def _survivors(deaths: Floats, exposure: Floats) -> Floats:
    return np.asarray(np.maximum(exposure - deaths / 2, _FEWEST_SURVIVORS * deaths))


def merge_oldest(values: Floats, last_band: Ints, bands: int) -> Floats:
    """Cut (ages, strata, ...) to `bands`, with each stratum's oldest summed into its last."""
    merged = np.zeros((bands, *values.shape[1:]))
    for stratum, last in enumerate(last_band):
        merged[: last + 1, stratum] = np.add.reduceat(values[:, stratum], np.arange(last + 1))
    return merged


def counts_by_sex(analysis: Analysis, plan: CauseShockPlan, results: Results) -> list[Counts]:
    first = analysis.surfaces[0]
    sexes = sorted({surface.sex for surface in analysis.surfaces})
    years = np.unique(np.concatenate([surface.years for surface in analysis.surfaces]))
    deaths = np.zeros(
        (len(first.age_from), len(sexes), len(plan.strata), len(first.causes), len(years))
    )
    exposure = np.zeros_like(deaths[..., 0, :])
    for surface in analysis.surfaces:
        # Beside real strata, `all` is their sum, and is not in the plan.
        if surface.stratum in plan.strata:
            place = (slice(None), sexes.index(surface.sex), plan.strata.index(surface.stratum))
            has_year = np.isin(years, surface.years)
            deaths[place][..., has_year] = surface.deaths.swapaxes(0, 1)
            exposure[place][..., has_year] = surface.exposure

    last_band = np.full(exposure.shape[1:3], len(first.age_from) - 1)
    if first.last_age_to is None:
        asked = int((first.age_from <= (np.inf if plan.open_age is None else plan.open_age)).sum())
        reported = np.flatnonzero(np.isin(first.age_from[:asked], analysis.life_expectancy_at))
        last_band = _last_with_enough(deaths.sum(axis=3), exposure, int(reported[-1]), asked - 1)
        for sex, of_sex in zip(sexes, last_band, strict=True):
            open_ages = dict(zip(plan.strata, first.age_from[of_sex], strict=True))
            _report_merged(sex, open_ages, first.age_from[asked - 1], results)
    bands = int(last_band.max()) + 1
    whole_years = {whole.sex: whole.years for whole in analysis.surfaces if whole.stratum == "all"}
    return [
        Counts(
            sex=sex,
            strata=tuple(plan.strata),
            causes=first.causes,
            years=years,
            age_from=first.age_from[:bands],
            widths=np.add.reduceat(first.widths, np.arange(bands)),
            deaths=merge_oldest(deaths[:, index], last_band[index], bands),
            exposure=merge_oldest(exposure[:, index], last_band[index], bands),
            last_band=last_band[index],
            is_whole=np.isin(years, whole_years.get(sex, [])),
            given_age_from=first.age_from,
            given_deaths=deaths[:, index],
            given_exposure=exposure[:, index],
        )
        for index, sex in enumerate(sexes)
    ]


def _last_with_enough(deaths: Floats, exposure: Floats, lowest: int, highest: int) -> Ints:
    """(sexes, strata): the oldest open band with deaths enough, and survivors in every year."""
    # No merging can help a series with no deaths at all.
    has_data = (exposure > 0).any(axis=0) & (deaths.sum(axis=(0, -1))[..., None] > 0)
    last = np.full(exposure.shape[1:3], lowest)
    for band in range(lowest + 1, highest + 1):
        dying, exposed = deaths[band:].sum(axis=0), exposure[band:].sum(axis=0)
        has_survivors = ((exposed > dying / 2) | ~has_data).all(axis=-1)
        has_deaths = dying.sum(axis=-1) >= _FEWEST_OPEN_DEATHS * has_data.sum(axis=-1)
        last[has_survivors & has_deaths] = band
    return last


def _report_merged(sex: str, open_ages: dict[str, int], asked: int, results: Results) -> None:
    if merged := {stratum: age for stratum, age in open_ages.items() if age < asked}:
        bands = [
            f"{age}+" if name == "all" else f"{age}+ in {name}" for name, age in merged.items()
        ]
        results.about(sex=sex).report(
            "note" if min(merged.values()) >= _HARMLESS_OPEN_AGE else "warning",
            "open_band_merged",
            f"{sex_label(sex)}: the oldest ages have too few deaths or people, so the open band is "
            f"{', '.join(bands)}, not {asked}+.",
            "Pool small strata, or set `open_age` to that age.",
        )
