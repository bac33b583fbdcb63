"""Close a table: from an open band's one rate to a rate at each age up to 120.

The band's rate is a mean over its people, whose ages depend on the rates in turn. So each function
here solves one equation: the mean of a tail, over the people that this tail leaves alive, is the
band's rate.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit, logit

from decrement.methods.arrays import Floats
from decrement.methods.convergence import solve

LAST_AGE = 120
_ANCHOR_AGES = 5
# The slopes of national tables lie well within these.
_SLOPES = (0.09, 0.17)
_WHAT = "the curve at the oldest ages"

# From the rates of the open band's ages, the exposure at each.
Exposure = Callable[[Floats], Floats]


def kannisto_tail(below: Floats, first_age: int, rate: float, exposure: Exposure) -> Floats:
    """Rates from `first_age` to 120, on a logistic curve that gives the open band its `rate`.

    The curve runs on from `below`, the rates of the single ages before `first_age`, unless that
    would take a slope which no population has. It levels off at 1, or higher where the data does.
    """
    anchors = below[-_ANCHOR_AGES:]
    ceiling = max(1, 2 * rate, 2 * anchors.max())
    anchor = logit(anchors / ceiling).mean()
    distance = np.arange(LAST_AGE + 1 - first_age) + (len(anchors) + 1) / 2

    def curve(level: float, slope: float) -> Floats:
        return np.asarray(ceiling * expit(level + slope * distance))

    slope = solve(lambda slope: _miss(curve(anchor, slope), rate, exposure), *_SLOPES, _WHAT)
    if slope not in _SLOPES:
        return curve(anchor, slope)
    # The band's rate lies between those of its first age and its last.
    lowest, highest = logit(rate / ceiling) - slope * distance[[-1, 0]]
    level = solve(lambda level: _miss(curve(level, slope), rate, exposure), lowest, highest, _WHAT)
    return curve(level, slope)


def scaled_tail(tail: Floats, rate: float, exposure: Exposure) -> Floats:
    """`tail`, multiplied so as to give the open band its `rate`."""
    lowest, highest = np.log(rate / tail.max()), np.log(rate / tail.min())
    shift = solve(lambda shift: _miss(tail * np.exp(shift), rate, exposure), lowest, highest, _WHAT)
    return np.asarray(tail * np.exp(shift))


def _miss(tail: Floats, rate: float, exposure: Exposure) -> float:
    people = exposure(tail)
    return float(np.log(tail @ people / (rate * people.sum())))
