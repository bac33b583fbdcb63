"""The trade between average life expectancy and the gap between strata (section 5.3).

The shocks are the same at every age and in every stratum. We walk the edges of the feasible set,
and SLSQP refines the best start at 50 gaps along the front, at its corners and at its ends. That is
no proof of the global optimum: where many causes are alike, only a sample of the corners is
visited. The knee is the point farthest from the chord between the ends, with both axes scaled to
them. Where the front sags below that chord the knee is no good trade (`front_sags`).
"""

from dataclasses import dataclass, replace

import numpy as np

from decrement.analyses.cause_shock.counts import Counts
from decrement.analyses.cause_shock.scenarios import LOWEST_OPEN_RATE, central_rate, lacks_old_age
from decrement.analyses.cause_shock.settings import CauseShockPlan, Frontier
from decrement.analyses.inputs import Analysis, sex_label
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.cause_shock.feasible_edges import Limits
from decrement.methods.cause_shock.pareto_front import ParetoFront, pareto_front
from decrement.methods.life_tables.life_expectancy import life_expectancy

_GAP, _AVERAGE = 0, 1
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Lives:
    """The strata of one sex and year, from one age on."""

    odds: Floats  # (ages, strata, causes)
    age_from: Ints
    widths: Floats
    method: str

    def total_odds(self, cuts: Floats) -> Floats:
        """(ages, strata, points), for cuts of shape (points, causes)."""
        return self.odds @ (1 - cuts).T

    def costs(self, total_odds: Floats) -> Floats:
        """(points, 2): the gap, and minus the average life expectancy."""
        rates = central_rate(total_odds)
        if np.isinf(self.widths[-1]):
            rates[-1] = np.maximum(rates[-1], LOWEST_OPEN_RATE)
        years = life_expectancy(rates, self.age_from, self.widths, self.method)[0]
        return np.column_stack([years[-1] - years[0], -years.mean(axis=0)])

    def is_bounded(self, total_odds: Floats) -> bool:
        is_closed = np.isfinite(self.widths[-1])
        return bool(is_closed or central_rate(total_odds[-1]).min() >= LOWEST_OPEN_RATE)


def add_frontiers(
    analysis: Analysis,
    plan: CauseShockPlan,
    counts: Counts,
    odds: Floats,
    shocks: dict[str, Floats],
    results: Results,
) -> None:
    # Strata of unknowns come last, and are no part of the gap.
    ranked = slice(len(plan.ranked_strata))
    odds = np.where(lacks_old_age(counts, odds)[:, None], np.nan, odds)
    for name, frontier in plan.frontiers.items():
        year = counts.years.tolist().index(frontier.year)
        for band in np.flatnonzero(np.isin(counts.age_from, analysis.life_expectancy_at)):
            cells = np.s_[band:, ranked, :, year]
            lives = Lives(
                odds[cells], counts.age_from[band:], counts.widths[band:], analysis.life_table
            )
            keys = {"sex": counts.sex, "frontier": name, "at_age": counts.age_from[band]}
            scenarios = {"fitted": np.ones_like(lives.odds)}
            scenarios |= {scenario: shock[cells] for scenario, shock in shocks.items()}
            if reason := _add_frontier(lives, frontier, counts.causes, scenarios, keys, results):
                results.about(sex=counts.sex).warn(
                    "no_frontier",
                    f"{counts.label}: {name} has no front at age {lives.age_from[0]}, as {reason}.",
                    "Choose another `year`, raise `floor`, or pool strata.",
                )


def _add_frontier(
    lives: Lives,
    frontier: Frontier,
    causes: tuple[str, ...],
    scenarios: dict[str, Floats],
    keys: dict[str, str | int],
    results: Results,
) -> str | None:
    """Add the rows of one front, or say why there is none."""
    if np.isnan(lives.odds).any():
        return f"some stratum has nobody of that age, or nobody old, in {frontier.year}"
    # Budget spent on a cause that nobody dies of would change nothing, and only mislead.
    kills = lives.odds.any(axis=(0, 1))
    if not kills.any():
        return "nobody dies"
    cuttable = replace(lives, odds=lives.odds[..., kills])
    deepest = 1 - frontier.floor
    limits = Limits(int(kills.sum()), deepest, min(frontier.budget, deepest * len(causes)))
    front = pareto_front(lambda cuts: cuttable.costs(cuttable.total_odds(cuts)), limits)
    if not lives.is_bounded(cuttable.total_odds(front.cuts)):
        return "its shocks leave almost no deaths in the open band"

    if not front.is_converged:
        results.about(sex=str(keys["sex"])).warn(
            "front_not_converged",
            f"{sex_label(str(keys['sex']))}: the search for {keys['frontier']} at age "
            f"{keys['at_age']} did not converge, so some mix of shocks may beat its points.",
            "Use a scheme with fewer causes.",
        )
    if front.bulge[front.knee] < -_ROUNDING and len(front.cuts) > 1:
        results.about(sex=str(keys["sex"])).note(
            "front_sags",
            f"{sex_label(str(keys['sex']))}: the knee of {keys['frontier']} "
            f"at age {keys['at_age']} falls short of the chord between the front's ends, "
            "so it is no better a trade than they.",
            "Choose a point on the front by the gap that you would accept.",
        )
    point = np.arange(len(front.cuts))
    results.add(
        "shock_frontiers",
        **keys,
        year=frontier.year,
        point=point + 1,
        gap=front.costs[:, _GAP],
        average_life_expectancy=-front.costs[:, _AVERAGE],
        is_knee=point == front.knee,
    )
    shocks = np.ones((len(point), len(causes)))
    shocks[:, kills] = np.maximum(1 - front.cuts, frontier.floor)
    results.add(
        "shock_frontier_shocks", **keys, point=point[:, None] + 1, cause=causes, shock=shocks
    )
    for scenario, shock in scenarios.items():
        results.add(
            "shock_frontier_scenarios",
            **keys,
            year=frontier.year,
            scenario=scenario,
            is_feasible=_is_feasible(shock[..., kills], limits),
            **_position(lives, shock, front),
        )
    return None


def _is_feasible(shock: Floats, limits: Limits) -> bool:
    """Whether the front could have chosen this shock, (ages, strata, causes)."""
    cut = 1 - shock[0, 0]
    is_uniform = np.abs(shock - shock[0, 0]).max() <= _ROUNDING
    is_within = cut.min() >= -_ROUNDING and cut.max() <= limits.deepest + _ROUNDING
    return bool(is_uniform and is_within and cut.sum() <= limits.budget + _ROUNDING)


def _position(lives: Lives, shock: Floats, front: ParetoFront) -> dict[str, float]:
    total_odds = (lives.odds * shock).sum(axis=-1, keepdims=True)
    if not lives.is_bounded(total_odds):
        return {}
    (costs,) = lives.costs(total_odds)
    return {
        "gap": costs[_GAP],
        "average_life_expectancy": -costs[_AVERAGE],
        "life_expectancy_shortfall": front.room_to_improve(costs, _AVERAGE),
        "excess_gap": front.room_to_improve(costs, _GAP),
    }
