"""Ages in a language that we do not know, which their digits alone make plain."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise

from decrement.vocabulary.ages import ALL_AGES, AgeBand, read_age
from decrement.vocabulary.labels import fold
from decrement.vocabulary.limits import OLDEST_AGE

_FEWEST_BANDS = 3
_MOST_LABELS = 200


def bands_from_digits(labels: Collection[str]) -> dict[str, str]:
    """The band of each label that is no age to us, if all then run on with no gap or overlap.

    poniżej 5 lat | 5-59 lat | 60-84 lata | 85 lat i więcej
    """
    bands: dict[str, AgeBand] = {}
    unknown: dict[str, AgeBand] = {}
    for label in labels if len(labels) <= _MOST_LABELS else ():
        with suppress(ValueError):
            if (band := read_age(label)) and band != ALL_AGES:
                bands[label] = band
            continue
        if numbers := [int(number[:9]) for number in re.findall(r"\d+", fold(label))]:
            if len(numbers) > 2 or not numbers[0] <= numbers[-1] <= OLDEST_AGE:
                return {}
            bands[label] = unknown[label] = AgeBand(numbers[0], numbers[-1])
    if not unknown:
        return {}
    # Of `under 1` and `1 year`, the first has more words.
    order = sorted(bands, key=lambda text: (bands[text].age_from, bands[text].last_age, -len(text)))
    order = [label for label in order if not _is_subtotal(bands[label], bands.values())]
    if len(order) < _FEWEST_BANDS:
        return {}
    first, second, before, last = (bands[order[at]] for at in (0, 1, -2, -1))
    if order[0] in unknown and first.age_from == first.age_to != 0:
        is_band = second.age_from != second.age_to and first.age_from % 5 == 4
        if is_band or second.age_from == first.age_from:
            bands[order[0]] = AgeBand(0, second.age_from - 1)
    if order[-1] in unknown and last.age_from == last.age_to:
        is_worded_alike = _wording(order[-1]) in map(_wording, order[:-1])
        if before.age_from != before.age_to or not is_worded_alike:
            bands[order[-1]] = AgeBand(last.age_from + _is_exceeded(last, bands, order), None)
    # A band may also end at the age that starts the next, as in 5-10, 10-15.
    gaps = {bands[after].age_from - bands[label].last_age for label, after in pairwise(order)}
    is_run = gaps <= {0, 1} and len({bands[label].age_from for label in order}) == len(order)
    return {label: str(bands[label]) for label in unknown} if is_run else {}


def _is_subtotal(band: AgeBand, bands: Collection[AgeBand]) -> bool:
    """As 0-4 is of 0 and 1-4. Their counts are compared later."""
    within = [
        b for b in bands if b != band and band.age_from <= b.age_from <= b.last_age <= band.last_age
    ]
    has_start = any(part.age_from == band.age_from for part in within)
    return has_start and any(part.age_to == band.age_to for part in within)


def _wording(label: str) -> str:
    return re.sub(r"[\d\s]", "", fold(label))


def _is_exceeded(last: AgeBand, bands: dict[str, AgeBand], order: list[str]) -> bool:
    """Whether the last is `over 84`, after bands such as 75-79 and 80-84."""
    earlier, before = bands[order[-3]], bands[order[-2]]
    return before.age_to == last.age_from and earlier.last_age < before.age_from
