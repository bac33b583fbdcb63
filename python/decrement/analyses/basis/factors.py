"""The rating factors of a basis: sex, each column of strata, and the band of amount."""

import numpy as np

from decrement.analyses.basis.inputs import Experience
from decrement.analyses.basis.settings import BasisPlan
from decrement.methods.arrays import Floats, Ints, sums_by
from decrement.methods.basis.rating import AMOUNT, Cells

_TAKEN = ("all", "sex", "age", AMOUNT)
# Ages are fitted in bands this wide, each at its mean age, which loses nothing of a slope.
_AGE_BAND = 5


class Factors:
    def __init__(self, experience: Experience, plan: BasisPlan) -> None:
        self._cells = cells = experience.cells
        self.names = {"sex": list(experience.sexes)}
        self._by_stratum: dict[str, Ints] = {}
        for heading, levels in plan.levels.items():
            factor = f"{heading} (stratum)" if heading in _TAKEN else heading
            own = [levels[stratum] for stratum in plan.strata]
            self.names[factor] = list(dict.fromkeys(own))
            self._by_stratum[factor] = _positions(own, self.names[factor])
        self.names[AMOUNT] = [f"{limit:.12g}" for limit in experience.amount_bands]
        self.counts = {factor: len(names) for factor, names in self.names.items()}

        self._shape = (len(plan.strata), self.counts["sex"], self.counts[AMOUNT])
        stratum = _positions(cells["stratum"].tolist(), list(plan.strata))
        sex = _positions(cells["sex"].tolist(), self.names["sex"])
        band = np.searchsorted(experience.amount_bands, cells["amount_band"])
        self._group = np.ravel_multi_index((stratum, sex, band), self._shape)
        self.of_cells = self.of_strata(stratum) | {"sex": sex, AMOUNT: band}
        self._money = cells["money"] if cells["money"].any() else cells["expected"]

    def of_strata(self, strata: Ints) -> dict[str, Ints]:
        return {factor: levels[strata] for factor, levels in self._by_stratum.items()}

    def cells(self) -> Cells:
        given = self._cells
        keys = np.column_stack([self._group, given["age"] // _AGE_BAND])
        _, first, cell = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        expected = sums_by(cell, given["expected"])
        return Cells(
            deaths=sums_by(cell, given["deaths"]),
            expected=expected,
            money=sums_by(cell, self._money),
            age=sums_by(cell, given["expected"] * given["age"]) / expected,
            levels={factor: levels[first] for factor, levels in self.of_cells.items()},
        )

    def money(self) -> Floats:
        """(strata, sexes, bands). A stratum and sex that has none takes the book's mix of bands."""
        money = sums_by(self._group, self._money, int(np.prod(self._shape)))
        by_group = money.reshape(self._shape)
        return np.asarray(by_group + 1e-9 * by_group.sum(axis=(0, 1)) + 1e-30)


def _positions(values: list[str], names: list[str]) -> Ints:
    places = {name: at for at, name in enumerate(names)}
    return np.array([places[value] for value in values], dtype=np.int64)
