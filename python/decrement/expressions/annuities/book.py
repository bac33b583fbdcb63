"""A book's rows of the step `years_ahead`, as arrays, to see how rates move its value."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.life_tables.annuity import Schedule
from decrement.methods.valuation.closing import LAST_AGE

# The rows that a Book takes. It follows the steps of `cash_flows`.
ROWS = """
    select
        years_ahead.* exclude (stratum, sex, amount_band, age, spouse_sex, is_in_term)
    from years_ahead
"""
# Its lives, in the order of `life`.
LIVES = "from in_force where population = ? order by stratum, sex, amount_band, age"
_NUDGE = 1e-6


class Book:
    """Arrays are (years, lives), or (2, years, lives) for the member and then the spouse."""

    def __init__(self, lives: pa.Table, rows: pa.Table, terms: dict[str, float]) -> None:
        self.strata, self.sexes, self.bands, self.amounts, age = (
            lives[name].to_numpy() for name in ("stratum", "sex", "amount_band", "amount", "age")
        )
        duration, life = rows["duration"].to_numpy(), rows["life"].to_numpy() - 1

        def spread_out(name: str, otherwise: float) -> Floats:
            values = np.full((duration.max() + 1, len(lives)), otherwise, dtype=float)
            values[duration, life] = rows[name].to_numpy()
            return values

        self.forces = np.stack([spread_out(f"{x}_after", np.inf) for x in ("member", "spouse")])
        self.durations = np.arange(self.forces.shape[1])[:, None]
        gaps = np.array([0, int(terms["spouse_age_gap"])])[:, None, None]
        self.ages: Ints = np.clip(age + self.durations - gaps, 0, LAST_AGE)
        self._share = terms["spouse_share"]
        names = ("payment", "interest_so_far", "force_of_interest")
        payment, so_far, force = (spread_out(name, -np.inf).max(axis=1)[:, None] for name in names)
        frequency, in_advance = int(terms["frequency"]), bool(terms["in_advance"])
        self._schedule = Schedule(payment, so_far, force, frequency, in_advance)

    def groups(self) -> Iterator[tuple[dict[str, str], Bools]]:
        """The keys and the lives of each stratum and sex, and of all together."""
        for stratum in dict.fromkeys([*self.strata, "all"]):
            in_stratum = (self.strata == stratum) | (stratum == "all")
            for sex in [*dict.fromkeys(self.sexes[in_stratum]), "all"]:
                yield (
                    {"stratum": stratum, "sex": sex},
                    in_stratum & ((self.sexes == sex) | (sex == "all")),
                )

    def value(self, own: Bools, errors: Floats | float = 0) -> float:
        """Of some lives, with `errors` in the logs of their forces."""
        member, spouse = self.forces[..., own] * np.exp(errors)
        annuity = self._schedule.annuity
        values = annuity(member)
        if self._share:
            values = values + self._share * (annuity(spouse) - annuity(member + spouse))
        return float(values.sum(axis=0) @ self.amounts[own])

    def slopes(self) -> Floats:
        """The derivative of the value by the log of each force."""
        member, spouse = self.forces
        slopes = np.stack([self._by_force(member), np.zeros_like(spouse)])
        if self._share:
            both = self._by_force(member + spouse)
            slopes += self._share * np.stack([-both, self._by_force(spouse) - both])
        return np.asarray(slopes * np.nan_to_num(self.forces, posinf=0) * self.amounts)

    def _by_force(self, forces: Floats) -> Floats:
        """A year's force takes from every later year's payments, and from some of its own."""
        values = self._schedule.annuity(forces)
        nudged = self._schedule.annuity(forces + _NUDGE) * np.exp(_NUDGE * self.durations)
        later = values.sum(axis=0) - values.cumsum(axis=0)
        return np.asarray((nudged - values) / _NUDGE - later)
