"""Read a dataset's own standard population."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from decrement.readers.side_tables import SideRow, read_side_table
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.problems import InputError, Problem

Weights = dict[AgeBand, float]


@dataclass(frozen=True)
class Standard:
    file: str
    by_sex: dict[str, Weights]

    def shortfall(self, sex: str, ages: AgeBand) -> str | None:
        """Why the rates of one sex and age range cannot be standardised, if they cannot."""
        weights = self.by_sex.get(sex)
        if not weights:
            return f"{self.file} has no weights for the sex {sex!r}."
        first, last = min(weights), max(weights)
        ages_to = 999 if ages.age_to is None else ages.age_to
        if first.age_from > ages.age_from or (last.age_to is not None and last.age_to < ages_to):
            return (
                f"{self.file} has weights for {AgeBand(first.age_from, last.age_to)}, not {ages}."
            )
        if not any(
            weight > 0
            and band.age_from <= ages_to
            and (band.age_to is None or band.age_to >= ages.age_from)
            for band, weight in weights.items()
        ):
            return f"The weights of {self.file} are all 0 at ages {ages}."
        return None


def read_standard(path: Path) -> Standard:
    rows = read_side_table(path, ["age", "weight"], ["sex"])
    if not rows:
        raise InputError(Problem("error", "It has no rows.", "Give each age a weight.", path.name))
    grouped: dict[str, list[SideRow]] = defaultdict(list)
    for row in rows:
        grouped[row.sex("sex") if row.text("sex") else "all"].append(row)
    by_sex = {sex: _weights(members) for sex, members in grouped.items()}
    if "all" in by_sex:
        by_sex = {"female": by_sex["all"], "male": by_sex["all"]} | by_sex
    elif len(by_sex) == 2:
        if by_sex["female"].keys() != by_sex["male"].keys():
            message = "The two sexes have different age bands."
            raise InputError(rows[0].problem(message, "Give both the same bands."))
        by_sex["all"] = {
            band: by_sex["female"][band] + by_sex["male"][band] for band in by_sex["male"]
        }
    return Standard(rows[0].file, by_sex)


def _weights(rows: list[SideRow]) -> Weights:
    rows = sorted(rows, key=lambda row: row.age("age").age_from)
    bands = [row.age("age") for row in rows]
    if all(band.age_to in (band.age_from, None) for band in bands):
        bands = _from_lower_bounds(bands)
    for row, (below, band) in zip(rows[1:], pairwise(bands), strict=True):
        if (
            below.age_to is None
            or below.age_to + 1 != band.age_from
            or below.age_from == band.age_from
        ):
            message = f"The age {row.text('age')!r} does not follow on from {below}."
            raise InputError(row.problem(message, "Give each age once, with no gap or overlap."))
    for row in rows:
        if row.number("weight") < 0:
            message = f"The weight {row.text('weight')} is negative."
            raise InputError(row.problem(message, "Give a count or a share of 0 or more."))
    return {band: row.number("weight") for band, row in zip(bands, rows, strict=True)}


def _from_lower_bounds(bands: list[AgeBand]) -> list[AgeBand]:
    """Read 0, 1, 5, … 85 as bands. Single ages with one missing are left to fail as a gap."""
    starts = [band.age_from for band in bands]
    steps = [later - earlier for earlier, later in pairwise(starts) if earlier >= 5]
    if 1 in steps:
        return [*bands[:-1], AgeBand(starts[-1], None)] if starts[-1] >= 85 else bands
    closed = [AgeBand(earlier, later - 1) for earlier, later in pairwise(starts)]
    return [*closed, AgeBand(starts[-1], None)]
