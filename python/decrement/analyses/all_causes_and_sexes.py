"""The totals that official statistics give beside their parts: both sexes, and all causes."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from decrement.analyses.inputs import Analysis, Surface


def with_all_causes(surface: Surface) -> Surface:
    """The same, with the cause `all` first."""
    if surface.causes == ("all",):
        return surface
    deaths = np.concatenate([surface.deaths.sum(axis=0, keepdims=True), surface.deaths])
    return replace(surface, causes=("all", *surface.causes), deaths=deaths)


def sexes_of_each_stratum(analysis: Analysis) -> list[list[Surface]]:
    """The one or two surfaces of each stratum."""
    by_stratum = defaultdict(list)
    for surface in analysis.surfaces:
        by_stratum[surface.stratum].append(surface)
    return list(by_stratum.values())
