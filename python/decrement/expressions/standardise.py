"""Standardise any table of rates to any ages and standard.

Rates alone have no exposure to be pooled by. Where the standard is coarser, they share a closed
band by width, and the open band as the survivors of a Gompertz law.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import ibis
import numpy as np
import pyarrow as pa

from decrement.datasets.standard_population import Standard, Weights
from decrement.expressions.units import check_death_rates
from decrement.expressions.user_rates import checked_rates
from decrement.project.seeds import built_in_standards
from decrement.project.sql_models import SqlModels
from decrement.vocabulary.ages import AgeBand, parse_age
from decrement.vocabulary.problems import choices

# Gompertz survival, which shares 85+ among 85-89, 90-94 and 95+ much as ESP 2013 does.
_MODAL_AGE, _AGEING = 87, 0.11
_RATES = Path(__file__).with_name("standardise.sql")
_OF_COUNTS = ("deaths", "rate_per_100k", "standard_error", "is_reliable")
# A population and sex. Bands, and weights, may differ by these.
Owner = tuple[str, str]


def standardise(
    rates: Any,
    ages: str | None = None,
    standard: str | Mapping[str, float] | ibis.Table = "esp2013",
) -> ibis.Table:
    """The directly standardised rate of each set of keys in `rates`, as `life_table` takes them.

    `ages` is a range of whole bands such as "50-84", and by default all of them. `standard` is the
    name of a built-in one, weights by age such as {"0-64": 80, "65+": 20}, or a table like
    `standard_weights`. Causes are kept apart. A rate that lacks some of the bands is null.
    """
    table, keys = checked_rates(rates)
    if "ages" in keys:
        raise ValueError("The table has a column `ages`, as the result will. Rename it.")
    check_death_rates(table)
    owners = {
        name: table[name].cast("string").fill_null("") if name in keys else ibis.literal("")
        for name in ("population", "sex")
    }
    has_counts = "exposure" in table.columns
    width = (table.age_to - table.age_from + 1).fill_null(1).cast("float64")
    # Each set of keys goes through the warehouse's own SQL as if it were a stratum.
    cells = table.select(
        "age_from",
        "age_to",
        **owners,
        stratum=ibis.dense_rank().over(order_by=keys) if keys else 0,
        keys=ibis.struct({key: table[key] for key in keys}) if keys else 0,
        deaths=table.deaths if has_counts else table.rate * width,
        exposure=table.exposure if has_counts else width,
    ).to_pyarrow()
    models = SqlModels({"cells": cells, **_ranges_and_standard(cells, ages, standard, has_counts)})
    with models.connection as connection:
        rows = connection.sql(models.render(_RATES.read_text(encoding="utf-8"))).to_arrow_table()
    result = ibis.memtable(rows)
    values = _OF_COUNTS if has_counts else ("rate_per_100k",)
    result = result.select(*(result["keys"][key].name(key) for key in keys), "ages", *values)
    return result.order_by([*keys, "ages"])


def _ranges_and_standard(
    cells: pa.Table, ages: str | None, standard: Any, has_counts: bool
) -> dict[str, pa.Table]:
    bands: dict[Owner, list[AgeBand]] = defaultdict(list)
    distinct = cells.group_by(["population", "sex", "age_from", "age_to"]).aggregate([])
    for row in distinct.sort_by("age_from").to_pylist():
        bands[row["population"], row["sex"]].append(AgeBand(row["age_from"], row["age_to"]))
    if not bands:
        raise ValueError("The table has no rows. Check the spelling in its filters.")
    if isinstance(standard, ibis.Table):
        standard = standard.to_pyarrow().to_pylist()
    ranges, weighted = [], []
    for (population, sex), own in bands.items():
        span = AgeBand(own[0].age_from, own[-1].age_to) if ages is None else parse_age(str(ages))
        weights = _weights(standard, population, sex)
        if shortfall := Standard("the standard", {sex: weights}).shortfall(sex, span):
            raise ValueError(f"Narrow `ages`, or add weights: {shortfall}")
        inside = _within(own, span)
        if not has_counts:
            weights = _with_open_band_shared(weights, inside)
        owner = {"population": population, "sex": sex}
        ranges.append(owner | span._asdict() | {"ages": str(span)})
        weighted += [owner | band._asdict() | {"weight": share} for band, share in weights.items()]
    return {"ranges": pa.Table.from_pylist(ranges), "standard": pa.Table.from_pylist(weighted)}


def _with_open_band_shared(weights: Weights, bands: list[AgeBand]) -> Weights:
    """Cut the standard's open band where `bands` do. Its people thin out with age."""
    oldest = max(weights, key=lambda band: band.age_from)
    cuts = [band.age_from for band in bands if band.age_from > oldest.age_from]
    if oldest.age_to is not None or not cuts:
        return weights
    starts = np.array([oldest.age_from, *cuts])
    hazard = np.exp(_AGEING * (np.arange(starts[0], starts[-1] + 100) + 0.5 - _MODAL_AGE))
    people = np.add.reduceat(np.exp(hazard[0] - hazard), starts - starts[0])
    pieces = map(AgeBand, starts.tolist(), [*(cut - 1 for cut in cuts), None])
    shares = (weights[oldest] * people / people.sum()).tolist()
    closed = {band: weight for band, weight in weights.items() if band != oldest}
    return closed | dict(zip(pieces, shares, strict=True))


def _within(bands: list[AgeBand], span: AgeBand) -> list[AgeBand]:
    inside = [b for b in bands if span.age_from <= b.age_from and b.last_age <= span.last_age]
    if not _runs_on(inside) or AgeBand(inside[0].age_from, inside[-1].age_to) != span:
        raise ValueError(
            f"The ages {span} are not one run of the table's bands: {', '.join(map(str, bands))}."
        )
    return inside


def _runs_on(bands: list[AgeBand]) -> bool:
    return bool(bands) and all(a.last_age + 1 == b.age_from for a, b in pairwise(bands))


def _weights(standard: Any, population: str, sex: str) -> Weights:
    if isinstance(standard, str):
        known = built_in_standards()
        if standard not in known:
            raise ValueError(f"There is no standard {standard!r}. {choices(standard, known)}")
        return known[standard]
    if isinstance(standard, Mapping):
        pairs = [(parse_age(str(age)), float(weight)) for age, weight in standard.items()]
    else:
        # A table that holds one population's standard serves for every population.
        is_shared = len({row.get("population") for row in standard}) == 1
        pairs = [
            (AgeBand(row["age_from"], row["age_to"]), float(row["weight"]))
            for row in standard
            if is_shared or row["population"] == population
            if row.get("sex", sex or "all") == (sex or "all")
        ]
    pairs.sort(key=lambda pair: pair[0].age_from)
    if not _runs_on([band for band, _ in pairs]):
        raise ValueError(
            "The standard must give each age once, with no gap, for every population and sex in "
            "the table. Write its ages as bands, such as 0-4 and 85+."
        )
    if not all(0 <= weight < math.inf for _, weight in pairs):
        raise ValueError("The standard has a weight that is negative or not a number.")
    return dict(pairs)
