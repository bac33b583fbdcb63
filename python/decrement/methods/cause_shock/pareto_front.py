"""The Pareto front of two costs, over cuts with a floor and a budget (equations 5 to 7)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from decrement.methods.arrays import Floats
from decrement.methods.cause_shock.feasible_edges import (
    DECIMALS,
    Costs,
    Limits,
    Paths,
    search_edges,
    undominated,
)

# Evenly spaced along the front. The corners that stand out most from them are added.
_POINTS = 50
_MOST_CORNERS = 25
_DIFFERENCE = 1e-6
# Costs, in years, that differ by less than this are the same.
_SAME = 1e-8
# Where the front is steep, the same on one axis is this much on the other.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class ParetoFront:
    """Its points run from the least first cost to the least second cost."""

    costs_of: Costs
    limits: Limits
    paths: Paths
    cuts: Floats  # (points, causes)
    costs: Floats  # (points, 2)
    is_converged: bool

    @property
    def knee(self) -> int:
        """The point farthest from the chord between the ends, with both axes scaled to them."""
        return int(np.abs(self.bulge).argmax())

    @property
    def bulge(self) -> Floats:
        """How far each point is beyond that chord. Negative where it falls short of it."""
        return np.asarray((1 - _scaled(self.costs).sum(axis=1)) / np.sqrt(2))

    def room_to_improve(self, costs: Floats, which: int) -> float:
        """How far cost `which` could fall with the other no higher. NaN if it cannot be as low."""
        limit = costs[1 - which]
        start = self.paths.best(which, limit + _SAME / 2)
        if start is None:
            return np.nan
        best = _descend(self.costs_of, self.limits, start, which, limit)
        room = costs[which] - self.costs_of(best[None])[0, which]
        return 0.0 if abs(room) < _NEGLIGIBLE else float(room)


def pareto_front(costs_of: Costs, limits: Limits) -> ParetoFront:
    """Search the edges for starts, then minimise the second cost with the first held, by SLSQP."""
    paths, is_converged = search_edges(costs_of, limits)
    starts = paths.cuts.reshape(-1, limits.causes)[paths.costs.reshape(-1, 2).argmin(axis=0)]
    ends = np.array([_descend(costs_of, limits, starts[which], which) for which in (0, 1)])
    # An end that is off the edges is joined to them, so that the front has no hole beside it.
    paths = paths.joined(Paths.along(np.array([*zip(starts, ends, strict=True), ends]), costs_of))
    cuts = np.array(
        [
            _descend(costs_of, limits, start, 1, level)
            for level in _levels(paths)
            if (start := paths.best(1, level)) is not None
        ]
    )
    costs = costs_of(cuts)
    kept = undominated(costs, _SAME)
    return ParetoFront(costs_of, limits, paths, cuts[kept], costs[kept], is_converged)


def _levels(paths: Paths) -> Floats:
    """The first cost at each corner of the front, and at even steps along it."""
    costs = paths.costs.reshape(-1, 2)
    rough = costs[undominated(costs)]
    corners = paths.costs[:, [0, -1]].reshape(-1, 2)
    corners = corners[undominated(corners)]
    corners = corners[corners[:, 1] <= np.interp(corners[:, 0], *rough.T) + _SAME]
    distance = np.append(0, np.linalg.norm(np.diff(_scaled(rough), axis=0), axis=1).cumsum())
    even = np.interp(np.linspace(0, distance[-1], _POINTS), distance, rough[:, 0])
    shortfall = corners[:, 1] - np.interp(corners[:, 0], even, np.interp(even, *rough.T))
    return np.union1d(even, corners[shortfall.argsort()[:_MOST_CORNERS], 0])


def _scaled(costs: Floats) -> Floats:
    extent = np.ptp(costs, axis=0)
    return np.asarray((costs - costs.min(axis=0)) / np.where(extent > 0, extent, 1))


def _descend(
    costs_of: Costs, limits: Limits, start: Floats, which: int, other_at_most: float = np.inf
) -> Floats:
    """Minimise one cost from `start`, which is kept unless something feasible is better."""
    steps = _DIFFERENCE * np.eye(limits.causes)

    @lru_cache(maxsize=8)
    def measure(point: bytes) -> tuple[Floats, Floats]:
        # One call gives the costs and their gradients, as a call costs more than its points do.
        cut = np.frombuffer(point)
        costs = costs_of(np.vstack([cut, cut + steps, cut - steps]))
        above, below = np.split(costs[1:], 2)
        return costs[0], np.ascontiguousarray((above - below).T) / (2 * _DIFFERENCE)

    constraints = [
        {
            "type": "ineq",
            "fun": lambda cut: limits.budget - cut.sum(),
            "jac": lambda cut: -(cut**0),
        },
        {
            "type": "ineq",
            "fun": lambda cut: other_at_most - measure(cut.tobytes())[0][1 - which],
            "jac": lambda cut: -measure(cut.tobytes())[1][1 - which],
        },
    ]
    before = measure(start.tobytes())[0]
    found = scipy.optimize.minimize(
        lambda cut: measure(cut.tobytes())[0][which],
        start,
        jac=lambda cut: measure(cut.tobytes())[1][which].copy(),
        method="SLSQP",
        bounds=[(0, limits.deepest)] * limits.causes,
        constraints=constraints if np.isfinite(other_at_most) else constraints[:1],
        options={"ftol": _SAME / 100, "maxiter": 50},
    )
    if before[1 - which] <= other_at_most + _SAME and not found.fun < before[which] - _SAME:
        return start
    cut = np.clip(found.x.round(DECIMALS), 0, limits.deepest)
    if cut.sum() > limits.budget:
        cut *= limits.budget / cut.sum()
    return cut if costs_of(cut[None])[0, 1 - which] <= other_at_most + _SAME else start
