"""An iteration converges, or says that it did not.

A fit that can go on without a series gives that series a status. The others raise `NotConverged`,
which ends their analysis with a warning.
"""

from collections.abc import Callable, Iterator

import scipy


class NotConverged(ArithmeticError):
    """Its text is a clause, such as "the baseline's trend did not converge in 30 steps"."""


def steps(most: int, what: str) -> Iterator[int]:
    """For a loop that breaks once it has converged. To run out of steps is an error."""
    yield from range(most)
    raise NotConverged(f"{what} did not converge in {most} steps")


def solve(rising: Callable[[float], float], low: float, high: float, what: str) -> float:
    """Where `rising` crosses 0, by Brent's method, or else the nearer of its two bounds."""
    if rising(low) >= 0:
        return low
    if rising(high) <= 0:
        return high
    root, search = scipy.optimize.brentq(rising, low, high, full_output=True, disp=False)
    if not search.converged:
        raise NotConverged(f"{what} did not converge in {search.iterations} steps")
    return float(root)
