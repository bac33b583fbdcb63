"""The constants of `changing_trend`.

The variances were chosen on the large countries of the Human Mortality Database that
docs/validation.md names. `trend` is a prior from rich countries since 1950, and `width` was tried
only at 95% and up to ten years ahead. Those of `GROUP` were chosen on ten western countries beside
their sum, but for its slope, which England's quintiles of deprivation call for.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ByAge:
    """The standard deviations of three parts of a change in log rates."""

    shared: float = 0  # the same at every age
    smooth: float = 0  # alike at ages within `reach` years of each other
    reach: float = 20
    young: float = 0  # at the young ages alone


@dataclass(frozen=True)
class Variances:
    """The size of each term of one process. A term whose size is 0 is left out."""

    level: ByAge
    slope: ByAge = ByAge()  # lasts for ever
    turn: ByAge = ByAge()  # a slope that fades in `turn_years`
    turn_years: float = 10
    walk: ByAge = ByAge()
    shock: ByAge = ByAge()  # lasts one year
    # A wave is shared by births `wave_span` years apart, and by ages `wave_reach` apart.
    wave: float = 0
    wave_span: float = 16
    wave_reach: float = 12
    # The effect of one year of birth alone, which fades in `cohort_years`.
    cohort: float = 0
    cohort_years: float = 90


@dataclass(frozen=True)
class Process:
    """Log rates are `mean` less `sex_gap` for one sex, and `mean` plus it for the other."""

    mean: Variances
    sex_gap: Variances
    cell: float
    # The expected yearly fall in log rates, by age, before any data is seen.
    trend: tuple[tuple[float, float], ...] = ((0, 0),)
    # The standard deviation of a slope among young adults that their past gives no sign of.
    reversal: float = 0
    # Scales the intervals of a population of usual volatility.
    width: float = 1


POPULATION = Process(
    mean=Variances(
        level=ByAge(1, 0.15, 20, 0.4),
        slope=ByAge(0.0035, 0.0013, 12, 0.003),
        turn=ByAge(0.00645, 0.00747, 41.6, 0.014),
        turn_years=8.48,
        walk=ByAge(0.00464, 0.00815, 19.9, 0.027),
        shock=ByAge(0.00359, 0.0197, 37.2),
        wave=0.0472,
        wave_span=16.1,
        wave_reach=12.1,
        cohort=0.0149,
        cohort_years=91.6,
    ),
    sex_gap=Variances(
        level=ByAge(0.3, 0.05, 25, 0.15),
        turn=ByAge(0.0018, 0.003, 60, 0.0015),
        turn_years=15,
        walk=ByAge(0.0007, 0.0019, 23, 0.01),
        shock=ByAge(0.0004, 0.00177, 20),
        wave=0.07,
        wave_span=55,
        wave_reach=45,
    ),
    cell=0.0025,
    trend=((0, 0.042), (25, 0.018), (50, 0.016), (82, 0.016), (95, 0.007), (110, 0)),
    reversal=0.02,
    width=0.93,
)

# How a stratum differs from the whole, or a population from its reference. Its slope runs off.
GROUP = Process(
    mean=Variances(
        level=ByAge(0.5, 0.1, 30, 0.15),
        slope=ByAge(0.002, 0.002, 40),
        turn=ByAge(0.0025, 0.0045, 40, 0.0044),
        turn_years=15,
        walk=ByAge(0.0015, 0.004, 20, 0.018),
        shock=ByAge(0.003, 0.0033, 30),
    ),
    sex_gap=Variances(
        level=ByAge(0.1, 0.03, 30, 0.05),
        turn=ByAge(0.0016, 0.0024, 40),
        walk=ByAge(0.0016, 0.0016, 30),
    ),
    cell=0.004,
)

# The share of a pandemic's or a crisis's excess that each year keeps. From 2022 to 2024 it was
# about 0.3 at the old ages of ten European countries, and 0.5 in others, where it lingered.
EXCESS_FADE = 0.4
# The shape of one year's excess, whose size is found from its deaths.
EXCESS = ByAge(0.7, 0.7, 25, 0.7)
# The error in the logit of `EXCESS_FADE`. It allows anything from 0.1 to 0.8.
EXCESS_PACE = ByAge(0.8, 0.6, 30)
