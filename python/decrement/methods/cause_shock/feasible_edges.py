"""Search the edges of the feasible shocks for those that come near the Pareto front.

Life expectancy is convex in the shocks, so the best of them spend the budget on few causes, and a
local optimiser alone stops at whichever corner is nearest. This search gives it good starts.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints

# From cuts, (points, causes), to (points, 2) costs, of which less is better. A cut is 1 − shock.
Costs = Callable[[Floats], Floats]

# Cuts are rounded, so that a corner reached by two routes is the same corner.
DECIMALS = 12
_COARSE_STEPS = 8
_FINE_STEPS = 32
# These bound the work where many causes are alike, and every mix of them is near the front.
_CORNERS_A_ROUND = 16
_SPARE_ROUNDS = 10
_BATCH = 500


@dataclass(frozen=True)
class Limits:
    """Each cut is from 0 to `deepest`, and together they are at most `budget`."""

    causes: int
    deepest: float
    budget: float


@dataclass(frozen=True)
class Paths:
    """Evenly spaced points on straight lines through the feasible cuts."""

    cuts: Floats  # (lines, points, causes)
    costs: Floats  # (lines, points, 2)

    @classmethod
    def along(cls, lines: Floats, costs_of: Costs, steps: int = _FINE_STEPS) -> "Paths":
        """`lines` is (lines, 2, causes), the two ends of each."""
        cuts = np.linspace(lines[:, 0], lines[:, 1], steps + 1, axis=1)
        costs = in_batches(costs_of, cuts.reshape(-1, lines.shape[-1]))
        return cls(cuts, costs.reshape(len(lines), steps + 1, 2))

    def joined(self, other: "Paths") -> "Paths":
        return Paths(np.vstack([self.cuts, other.cuts]), np.vstack([self.costs, other.costs]))

    def best(self, which: int, other_at_most: float = np.inf) -> Floats | None:
        """The cut with the least of one cost, given a limit on the other.

        It interpolates where a line crosses the limit. The nearest point would do no good there,
        as it may be on the worse of two lines that run side by side.
        """
        cost, excess = self.costs[..., which], self.costs[..., 1 - which] - other_at_most
        is_within = excess <= 0
        if not is_within.any():
            return None
        line, point = np.nonzero(is_within[:, :-1] != is_within[:, 1:])
        before, after = (line, point), (line, point + 1)
        share = excess[before] / (excess[before] - excess[after])
        least = np.unravel_index(np.where(is_within, cost, np.inf).argmin(), cost.shape)
        crossings = self.cuts[before] + share[:, None] * (self.cuts[after] - self.cuts[before])
        values = np.append(cost[least], cost[before] + share * (cost[after] - cost[before]))
        return np.array(np.vstack([self.cuts[least], crossings])[values.argmin()])


def undominated(costs: Floats, margin: float = 1e-12) -> Ints:
    """The rows that no other beats on both costs, in order of the first."""
    order = np.lexsort((costs[:, 1], costs[:, 0].round(DECIMALS)))
    second = costs[order, 1]
    best_before = np.minimum.accumulate(np.concatenate([[np.inf], second[:-1]]))
    return np.asarray(order[second < best_before - margin])


def in_batches(costs_of: Costs, cuts: Floats) -> Floats:
    return np.vstack([costs_of(cuts[at : at + _BATCH]) for at in range(0, len(cuts), _BATCH)])


def search_edges(costs_of: Costs, limits: Limits) -> tuple[Paths, bool]:
    """Walk from corner to corner for as long as an edge holds a point that nothing seen beats.

    Also gives whether the walk ended for that reason.
    """
    origin = np.zeros(limits.causes)
    # One row of `edges` for each point, so that an edge lasts while any of its points does.
    edges, costs = np.array([[origin, origin]]), costs_of(origin[None])
    waiting, visited = origin[None], set()
    # A round can add one cause to a mix, so this is enough to reach any corner.
    for _ in range(limits.causes + _SPARE_ROUNDS):
        for corner in _spread(waiting):
            visited.add(corner.tobytes())
            new = _edges_from(corner, limits)
            edges = np.vstack([edges, np.repeat(new, _COARSE_STEPS + 1, axis=0)])
            costs = np.vstack([costs, *Paths.along(new, costs_of, _COARSE_STEPS).costs])
            kept = undominated(costs)
            edges, costs = edges[kept], costs[kept]
        corners = _distinct(edges.reshape(-1, limits.causes))
        waiting = corners[[corner.tobytes() not in visited for corner in corners]]
        if not waiting.size:
            break
    # An edge from a corner of the front may be on it for less than one coarse step.
    best_corners = _spread(corners[undominated(in_batches(costs_of, corners))])
    edges = np.vstack([edges, *(_edges_from(corner, limits) for corner in best_corners)])
    paths = Paths.along(_distinct(edges), costs_of)
    useful = np.unique(undominated(paths.costs.reshape(-1, 2)) // (_FINE_STEPS + 1))
    return Paths(paths.cuts[useful], paths.costs[useful]), not waiting.size


def _distinct(rows: Floats) -> Floats:
    return np.array(list({row.tobytes(): row for row in rows}.values()))


def _spread(corners: Floats) -> Floats:
    """A round's worth of corners, from the first to the last."""
    count = min(len(corners), _CORNERS_A_ROUND)
    return np.asarray(corners[np.linspace(0, len(corners) - 1, count).round().astype(int)])


def _edges_from(corner: Floats, limits: Limits) -> Floats:
    """An edge moves all the budget that it can from one cause to another, or to or from none."""
    spent = np.append(corner, limits.budget - corner.sum())
    room = np.append(limits.deepest - corner, np.inf)
    amount = np.minimum(spent[:, None], room)
    np.fill_diagonal(amount, 0)
    source, target = np.nonzero(amount > 10.0 ** (2 - DECIMALS))
    unit = np.eye(limits.causes + 1)[:, :-1]
    moves = amount[source, target, None] * (unit[target] - unit[source])
    # The corner itself leads, so that there is an edge even with no room to move.
    ends = np.abs(np.vstack([corner, corner + moves]).round(DECIMALS))
    return np.stack([np.broadcast_to(corner, ends.shape), ends], axis=1)
