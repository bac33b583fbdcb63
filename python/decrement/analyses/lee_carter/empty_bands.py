"""Give a rate to each age band that nobody has been in lately, since 0 would lengthen lives."""

from dataclasses import replace

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.held_causes import recent_years
from decrement.analyses.lee_carter.strata import CauseModel, in_trend_of, model_causes
from decrement.analyses.lee_carter.trends import Trends
from decrement.methods.arrays import Floats


def recent_exposure(surface: Surface, trends: Trends) -> Floats:
    """By age. A band is empty where this is 0."""
    is_recent = recent_years(surface, in_trend_of(surface, trends), trends.coding_changes)
    return np.asarray(surface.exposure[:, is_recent].sum(axis=1))


def fill_empty_bands(
    surface: Surface, trends: Trends, models: dict[str, CauseModel]
) -> dict[str, CauseModel]:
    """An empty band follows the reference, at the ratio that the other bands have to it.

    Where the reference has no rate either, it follows the nearest band below, or else above.
    """
    exposure, reference = recent_exposure(surface, trends), trends.reference
    is_empty = exposure == 0
    if is_empty.all() or not is_empty.any():
        return models
    seen = np.flatnonzero(~is_empty)
    nearest = seen[(np.searchsorted(seen, np.arange(len(exposure)), side="right") - 1).clip(0)]
    guides = {} if surface is reference else model_causes(reference, trends)
    ages = np.searchsorted(reference.age_from, surface.age_from)
    is_guided = is_empty & (recent_exposure(reference, trends)[ages] > 0)

    filled = {}
    for cause, model in models.items():
        level, beta = model.level[nearest], model.beta[nearest]
        if cause in guides and (expected := guides[cause].level[ages] @ exposure):
            ratio = model.level @ exposure / expected
            level = np.where(is_guided, ratio * guides[cause].level[ages], level)
            beta = np.where(is_guided, guides[cause].beta[ages], beta)
        # A borrowed rate is taken to be as unsure as one that rests on a single death.
        ratios = replace(
            model.ratios,
            level_error=np.where(is_empty, 1, model.ratios.level_error),
            centre=model.ratios.centre * ~is_empty,
        )
        filled[cause] = replace(model, level=level, beta=beta, ratios=ratios)
    return filled
