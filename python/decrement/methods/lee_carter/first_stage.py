"""The Lee-Carter model with coding changes (Villegas, Bajekal and Haberman, section 2.1)."""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.lee_carter.likelihood import (
    climb,
    deviance,
    fitted_deaths,
    relative_rates,
    share,
)
from decrement.methods.time_series.coding_jumps import coding_offsets

# An age with fewer deaths a year than this is thin: its beta may have no finite estimate.
THIN_AGE = 5
_PRIOR_DEATHS = 0.5
_COMPONENTS = 3


@dataclass(frozen=True)
class LeeCarterFit:
    """log rate = levels(age, regime of the year) + beta(age) · kappa(year), for one series."""

    levels: Floats  # (ages, regimes); minus infinity with no deaths
    regime: Ints  # (years,)
    beta: Floats  # (ages,); sums to 1, and is 0 at an age with no deaths
    kappa: Floats  # (years,); 0 in the last year that has one, and NaN in a year with no deaths
    status: str
    deviance: float
    iterations: int

    @property
    def alpha(self) -> Floats:
        return self.levels[:, -1]

    def rates(self, *, as_coded: bool) -> Floats:
        """(ages, years), under the coding of each year or of the last."""
        levels = self.levels[:, self.regime] if as_coded else self.alpha[:, None]
        return np.exp(levels) * relative_rates(self.beta, self.kappa)


def fit_lee_carter(
    deaths: Floats, exposure: Floats, years: Ints, coding_changes: tuple[int, ...], in_trend: Bools
) -> list[LeeCarterFit]:
    """Fit each series of `deaths` (series, ages, years) by Poisson maximum likelihood.

    `exposure` is (ages, years). Only the years `in_trend` shape the levels, beta and the jumps;
    each other year gets the kappa that fits it best. Each series needs deaths in the trend.
    """
    deaths = deaths * (exposure > 0)
    regime = _regimes(years, coding_changes, in_trend)
    regimes = np.eye(regime.max() + 1)[regime[in_trend]]
    counts = deaths[..., in_trend]
    # Where a whole year, or an age throughout a regime, has no deaths, the best fit is a rate of 0.
    has_year = counts.sum(axis=1) > 0
    at_risk = exposure[:, in_trend] * has_year[:, None] * (counts @ regimes @ regimes.T > 0)

    fits = []
    for index, (beta, kappa, status, steps) in enumerate(_maximise(counts, at_risk, regimes)):
        has_age, known = counts[index].sum(axis=1) > 0, has_year[index]
        total = beta[has_age].sum()
        beta, kappa = beta * has_age / total, kappa * total
        kappa[known] = _without_jumps(years[in_trend][known], kappa[known], coding_changes)
        relative = at_risk[index] * relative_rates(beta, kappa)
        with np.errstate(divide="ignore"):
            levels = np.log(share(counts[index] @ regimes, relative @ regimes))

        all_kappa = np.empty(len(years))
        all_kappa[in_trend] = np.where(known, kappa, np.nan)
        for year in np.flatnonzero(~in_trend):
            expected = exposure[:, year] * np.exp(levels[:, regime[year]])
            all_kappa[year] = _kappa_of_year(deaths[index, :, year], expected, beta)
        last = all_kappa[np.isfinite(all_kappa)][-1]
        fitted = fitted_deaths(counts[index], relative, regimes)
        fits.append(
            LeeCarterFit(
                levels=levels + beta[:, None] * last,
                regime=regime,
                beta=beta,
                kappa=all_kappa - last,
                status=status,
                deviance=max(float(deviance(counts[index], fitted)), 0),
                iterations=steps,
            )
        )
    return fits


def _regimes(years: Ints, coding_changes: tuple[int, ...], in_trend: Bools) -> Ints:
    """Number the regimes from 0. One with no year in the trend joins the one before."""
    given = np.searchsorted(sorted(coding_changes), years, side="right")
    return np.maximum(np.searchsorted(np.unique(given[in_trend]), given, side="right") - 1, 0)


def _without_jumps(years: Ints, kappa: Floats, coding_changes: tuple[int, ...]) -> Floats:
    """The likelihood leaves kappa's height in each regime open. Set it so that kappa is smooth."""
    is_within = np.diff(np.searchsorted(sorted(coding_changes), years, side="right")) == 0
    steps, spans = np.diff(kappa), np.diff(years)
    # Joining the regimes at the mean slope is all that a series too short for the spline gets.
    slope = steps[is_within].sum() / max(spans[is_within].sum(), 1)
    joined = np.append(0, np.cumsum(np.where(is_within, steps, slope * spans)))
    return joined - coding_offsets(years, joined, coding_changes)


def _maximise(
    deaths: Floats, exposure: Floats, regimes: Floats
) -> list[tuple[Floats, Floats, str, int]]:
    """Beta, kappa, status and iterations of each series, from the best of several starts."""
    common_kappa, common, is_settled = _common_beta(deaths, exposure, regimes)
    is_live = exposure > 0
    is_thin = deaths.sum(axis=2) < THIN_AGE * is_live.sum(axis=2)
    # Each cell of a thin age gains deaths at the rate that it would have if all ages moved alike.
    prior = _PRIOR_DEATHS * (is_thin[..., None] & is_live)
    steadied, at_risk = deaths + prior, exposure * (1 + share(prior, common))

    starts = [(np.ones(deaths.shape[:2]), common_kappa), *_components(steadied, at_risk, regimes)]
    summit = climb(
        np.concatenate([steadied] * len(starts)),
        np.concatenate([at_risk] * len(starts)),
        regimes,
        *(np.concatenate(part) for part in zip(*starts, strict=True)),
    )
    scores = np.where(summit.is_converged, summit.deviance, np.inf).reshape(len(starts), -1)
    # Of starts that reach one maximum the first is taken, so that rounding does not choose.
    best = (scores <= scores.min(axis=0) + 1e-6).argmax(axis=0) * len(deaths)

    chosen = []
    for index, row in enumerate(best + np.arange(len(deaths))):
        beta, kappa = summit.beta[row], summit.kappa[row]
        status = "converged" if summit.is_converged[row] else "not_converged"
        if status == "converged" and is_thin[index].any():
            fitted = fitted_deaths(
                deaths[index], exposure[index] * relative_rates(beta, kappa), regimes
            )
            gain = deviance(deaths[index], common[index]) - deviance(deaths[index], fitted)
            cost = (is_live[index].any(axis=1).sum() - 1) * np.log(is_live[index].sum())
            status = "thin_ages" if gain > cost else "common_beta"
        if status == "common_beta" and not is_settled[index]:
            status = "not_converged"
        if status in ("common_beta", "not_converged"):
            beta, kappa = np.ones_like(beta), common_kappa[index]
        chosen.append((beta, kappa, status, int(summit.iterations[row])))
    return chosen


def _common_beta(deaths: Floats, exposure: Floats, regimes: Floats) -> tuple[Floats, Floats, Bools]:
    """Kappa and fitted deaths when beta is 1 at every age, and whether their fitting converged."""
    by_year = deaths.sum(axis=1)
    effect = np.ones(by_year.shape)
    for _ in range(100):
        fitted = fitted_deaths(deaths, exposure * effect[:, None], regimes)
        correction = np.where(by_year > 0, share(by_year, fitted.sum(axis=1)), 1)
        if (is_settled := np.abs(correction - 1).max(axis=1) < 1e-10).all():
            break
        effect *= correction
    return np.log(effect), fitted, is_settled


def _components(deaths: Floats, exposure: Floats, regimes: Floats) -> list[tuple[Floats, Floats]]:
    """Starts from the leading singular vectors of the log rates, less their levels."""
    level = fitted_deaths(deaths, exposure, regimes)
    weight = np.sqrt(level.mean(axis=2))
    swing = np.log((deaths + _PRIOR_DEATHS) / (level + _PRIOR_DEATHS))
    ages, sizes, years = np.linalg.svd(swing * weight[..., None], full_matrices=False)
    return [
        (share(ages[..., rank] * sizes[:, rank, None], weight), years[:, rank])
        for rank in range(min(_COMPONENTS, sizes.shape[1]))
    ]


def _kappa_of_year(deaths: Floats, expected: Floats, beta: Floats) -> float:
    """The best kappa for one year, whose deaths would be `expected` at a kappa of 0."""
    deaths = deaths * (expected > 0)
    if not deaths.any():
        return np.nan
    kappa, longest_step = 0.0, 1 / np.abs(beta).max()
    for _ in range(100):
        fitted = expected * np.exp(beta * kappa)
        step = float(share(beta @ (deaths - fitted), beta**2 @ fitted))
        kappa += np.clip(step, -longest_step, longest_step)
        if abs(step) < 1e-10 * longest_step:
            return float(kappa)
    return np.nan
