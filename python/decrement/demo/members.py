"""A made-up pension scheme, in which larger pensions and better-off areas live longer."""

import numpy as np
import pyarrow as pa

from decrement.methods.arrays import Floats

FIRST_YEAR = 2015
AREAS = {"Poorer": 1.15, "Middle": 1.0, "Richer": 0.87}
# The table's force of mortality at 65, and the growth of its logarithm with age.
_AT_65 = {"female": 0.007, "male": 0.011}
_GROWTH = 0.105
_TABLE_AGES = np.arange(50, 121)


def made_up_table() -> pa.Table:
    sex = np.repeat(list(_AT_65), len(_TABLE_AGES))
    age = np.tile(_TABLE_AGES, len(_AT_65))
    hazard = _force(sex, age) * np.expm1(_GROWTH) / _GROWTH
    return pa.table({"sex": sex, "age": age, "death_probability": (-np.expm1(-hazard)).round(6)})


def made_up_members(size: int, years: int = 5, seed: int = 0) -> pa.Table:
    """Those in payment from the start of FIRST_YEAR, and one in five who retire later."""
    random = np.random.default_rng(seed)
    sex = random.choice(list(_AT_65), size)
    wealth = random.normal(size=size)
    area = np.digitize(wealth + 1.5 * random.normal(size=size), [-0.8, 0.8])
    is_new = random.random(size) < 0.2
    # Times are in years from the study's start.
    retires = np.where(is_new, random.uniform(0, years, size), -35 * random.beta(1.5, 3, size))
    born, starts = retires - random.uniform(60.1, 65, size), np.maximum(retires, 0)
    multiple = 0.95 * np.exp(-0.18 * wealth) * np.array(list(AREAS.values()))[area]
    hazard = random.exponential(size=size) / (multiple * _force(sex, starts - born))
    dies = starts + np.log1p(_GROWTH * hazard) / _GROWTH
    is_alive = dies >= years

    def dates(times: Floats) -> np.ndarray:
        return np.datetime64(f"{FIRST_YEAR}-01-01") + np.floor(times * 365.2).astype("m8[D]")

    return pa.table(
        {
            "id": np.arange(1, size + 1),
            "birth_date": dates(born),
            "sex": sex,
            "entry_date": dates(retires),
            "exit_date": pa.array(dates(dies), mask=is_alive),
            "exit_reason": pa.array(np.full(size, "death"), mask=is_alive),
            "pension": np.exp(8.6 + 0.9 * wealth).round(2),
            "area": np.array(list(AREAS))[area],
        }
    )


def _force(sex: np.ndarray, age: np.ndarray) -> Floats:
    level = np.where(sex == "female", _AT_65["female"], _AT_65["male"])
    return np.asarray(level * np.exp(_GROWTH * (age - 65)))
