"""Ages that only the rest of their column can explain: lower bounds, and bands turned to dates."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import combinations, groupby, pairwise, product

import numpy as np

from decrement.files.columns import Amounts, Column, sum_by, zip_columns
from decrement.files.grids import Table
from decrement.readers.parsing.headings import LABEL_IT, plain_heading
from decrement.vocabulary import ages
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import is_total, is_unknown, quoted
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.years import date_parts

# Only a band that starts at 12 or under can pass for a date.
_MOST_DATES = 6
# So many multiples of five, with nothing between, are no accident of a sparse table.
CLEARLY_BOUNDS = 8
# Among the old, no age has this many times the people or deaths of the one before.
_JUMP = 1.5
_OLD = 80
_LEAST_FOR_A_JUMP = 200
_NUMBER = re.compile(r"[0-9]{1,2}(\.0)?")
_FEWEST_GROUPS, _MOST_GROUPS = 5, 30
# Deaths at 20 are under ten times those of a child's year. Those of the old are hundreds.
_STEEP = 20


def _overlap(band: AgeBand, other: AgeBand) -> bool:
    return band.age_from <= other.last_age and other.age_from <= band.last_age


def restore_dates(texts: Collection[str]) -> dict[str, str]:
    """The band behind each date, such as 1-4 for `01-Apr`, if just one set fits the other bands."""
    known = set()
    options = {}
    for text in texts:
        try:
            known.add(ages.read_age(text))
        except ValueError:
            pairs = combinations(sorted({part % 100 for part in date_parts(text)}), 2)
            if bands := [AgeBand(*pair) for pair in pairs if pair[0] <= 12]:
                options[text] = bands
    if not 0 < len(options) <= _MOST_DATES:
        return {}
    others = [band for band in known if band and band != ALL_AGES]
    fits = []
    for chosen in product(*options.values()):
        starts = {band.age_from for band in (*others, *chosen)}
        ends = {band.last_age for band in (*others, *chosen)}
        pairs_ = [*combinations(set(chosen), 2), *product(chosen, others)]
        if not any(_overlap(*pair) for pair in pairs_) and all(
            band.last_age + 1 in starts
            and (band.age_from - 1 in ends or band.age_from == min(starts))
            for band in chosen
        ):
            fits.append(chosen)
    return dict(zip(options, map(str, fits[0]), strict=True)) if len(fits) == 1 else {}


def _read_age(text: str) -> AgeBand | None:
    with suppress(ValueError):
        return ages.read_age(text)
    if date_parts(text):
        raise ValueError("is a date: a spreadsheet may have changed a band such as 1-4 into it")
    return ages.read_age(text)


def read_ages(table: Table, texts: Column[str], warnings: list[Problem]) -> Column[AgeBand | None]:
    """Parse a column that has a row for each of the table's."""
    if restored := restore_dates(texts.values):
        changes = ", ".join(f"{quoted(text)} as {band}" for text, band in restored.items())
        message = f"A spreadsheet turned age bands into dates. They are read back: {changes}."
        row = int(texts.where(restored.__contains__).argmax())
        warnings.append(table.warning(message, "Format the ages as text.", row))
        texts = texts.map(lambda text: restored.get(text, text))
    texts = _with_plain_open_band(_with_dashes(texts))
    bands = table.parse(texts, "age", _read_age, f"{ages.REMEDY} {LABEL_IT.format('age')}")
    if shortened := _without_upper_ends(bands.values):
        given, read = next(reversed(shortened.items()))
        message = f"Each age band ends where the next starts, so {given} is read as {read}."
        warnings.append(table.warning(message, "To be sure, write bands that do not overlap."))
    return bands.map(lambda band: band and shortened.get(band, band))


def _with_dashes(texts: Column[str]) -> Column[str]:
    """Bands written as codes, such as 0004 and 8599, if several of the column are."""
    ends = {
        text: (int(text[:2]), int(text[2:]))
        for text in texts.values
        if re.fullmatch(r"[0-9]{4}", text)
    }
    are_bands = all(
        first % 5 in (0, 1) and last % 5 == 4 and first < last for first, last in ends.values()
    )
    if len(ends) < 3 or not are_bands:
        return texts
    # 99 ends the open band, unless that of the centenarians follows.
    top = 0 if any("100" in text for text in texts.values if text not in ends) else 99
    bands = {text: f"{age}+" if end == top else f"{age}-{end}" for text, (age, end) in ends.items()}
    return texts.map(lambda text: bands.get(text, text))


def _with_plain_open_band(texts: Column[str]) -> Column[str]:
    """`over 85` is 85+ after a band that ends at 84, and 86+ after one that ends at 85."""
    doubtful = {text: age for text in texts.values if (age := ages.age_exceeded(text))}
    ends = set()
    for text in texts.values if doubtful else ():
        with suppress(ValueError):
            ends.add((ages.read_age(text) or ALL_AGES).age_to or 0)
    last = max(ends, default=0)
    return texts.map(
        lambda text: f"{last + 1}+" if doubtful.get(text) in (last, last + 1) else text
    )


def check_group_numbers(
    table: Table, at: int, deaths: Amounts | None, warnings: list[Problem]
) -> None:
    """Ages 1 to 20 may number the age groups. The heading, or the rise of `deaths`, shows it."""
    texts, heading = table.columns[at], table.headings[at]
    given = [text for text in texts.values if not is_total(text) and not is_unknown(text)]
    numbers = sorted(
        {int(text.removesuffix(".0")) for text in given if _NUMBER.fullmatch(text)} - {99}
    )
    is_run = len(numbers) >= _FEWEST_GROUPS and numbers[-1] - numbers[0] <= len(numbers)
    if not is_run or len(numbers) < len(given) - 1 or numbers[0] > 2 or numbers[-1] > _MOST_GROUPS:
        return
    is_named = re.search(r"gr[ou]*p|band|class|cat|code|id$|gp$|klass", plain_heading(heading))
    is_steep = False
    if deaths is not None:
        number = texts.map(
            lambda text: int(text.removesuffix(".0")) if _NUMBER.fullmatch(text) else None
        )
        sums = dict(
            zip(number.values, sum_by(number.index, deaths, len(number.values)), strict=True)
        )
        ordered = [sums[group] for group in numbers]
        is_steep = max(ordered[-4:]) > _STEEP * max(
            np.median(ordered[1 : len(ordered) // 3 + 1]), 1
        )
    if not is_named and not is_steep:
        return
    message = (
        f"The ages under {quoted(heading)} run from {numbers[0]} to {numbers[-1]}, and look like "
        "the numbers of age groups, not years of age."
    )
    remedy = (
        f"Give each its band in dataset.yml, as in `labels: {{age: {{{numbers[0]}: 0, "
        f"{numbers[1]}: 1-4}}}}`. If they are years of age, set `columns: {{age: {heading}}}`."
    )
    if is_named and is_steep:
        raise InputError(table.error(message, remedy))
    warnings.append(table.warning(message, remedy))


def _without_upper_ends(found: Collection[AgeBand | None]) -> dict[AgeBand, AgeBand]:
    """Life tables write 0-1, 1-5, 5-10 for 0, 1-4, 5-9. Empty unless every band is like that."""
    bands = sorted((band for band in found if band and band != ALL_AGES), key=lambda b: b.age_from)
    if len(bands) > 1 and bands[0] == AgeBand(0, 0) and bands[1].age_from == 1:
        bands = bands[1:]  # under 1
    if len(bands) < 3 or any(
        not band.age_from < band.last_age == after.age_from for band, after in pairwise(bands)
    ):
        return {}
    return {
        band: AgeBand(band.age_from, band.age_to - 1)
        for band in bands
        if band.age_to and band.age_to > band.age_from
    }


def _bands_from_bounds(found: Collection[tuple[AgeBand, bool]]) -> dict[AgeBand, AgeBand]:
    """Widen bare numbers that go up in fives or tens. Empty if they are single ages."""
    bare = sorted(band.age_from for band, is_bare in found if is_bare)
    starts = sorted({band.age_from for band, _ in found})
    if len(starts) < 2 or not bare or bare[-1] < 5 or any(age % 5 for age in bare if age > 5):
        return {}
    if bare == list(range(bare[0], 6)) and len(bare) > 1 and starts[-1] <= 6:
        return {}
    ends: dict[int, int | None] = {start: after - 1 for start, after in pairwise(starts)}
    return {AgeBand(age, age): AgeBand(age, ends.get(age)) for age in bare}


def widen_lower_bounds(
    table: Table,
    age: Column[AgeBand | None],
    is_bare: Column[bool],
    keys: Sequence[Column[object]],
    warnings: list[Problem],
) -> Column[AgeBand | None]:
    """Read 0, 1, 5, 10 ... 85 as bands, the last open. `keys` are the population and the year."""
    bare = {band.age_from for band, flag in zip_columns(age, is_bare).values if band and flag}
    if max(bare, default=0) < 5:
        return age
    rows = zip_columns(*keys, age, is_bare)
    found: dict[object, dict[int, set[tuple[AgeBand, bool]]]] = defaultdict(
        lambda: defaultdict(set)
    )
    for population, year, band, flag in rows.values:
        if band and band != ALL_AGES:
            found[population][year or 0].add((band, flag))

    widened = {}
    for population, by_year in found.items():
        overall = _bands_from_bounds(set().union(*by_year.values()))
        years = sorted(by_year)
        eras = [frozenset(bands) for bands, _ in groupby(by_year[year] for year in years)]
        # Bands that change and never change back are a change of layout, not missing rows.
        has_eras = 1 < len(eras) == len(set(eras)) <= 4
        for year in years:
            own = _bands_from_bounds(by_year[year])
            use_own = has_eras and (overall or len(own) >= CLEARLY_BOUNDS)
            widened[population, year] = own if use_own else overall
        if has_eras and any(widened[population, year] for year in years):
            message = (
                "The ages are lower bounds that change over the years. Each year's own are used."
            )
            warnings.append(
                table.warning(message, "To be sure, write bands such as 80-84 and 85+.")
            )
    if (
        not any(widened.values())
        and len(bare) > 2
        and not any(age + 1 in bare for age in bare if age)
    ):
        message = f"The ages {', '.join(map(str, sorted(bare)))} are read as single years of age."
        warnings.append(table.warning(message, "If they start bands, write those, as in 18-44."))
    return rows.with_values(
        widened.get((population, year or 0), {}).get(band, band) if flag else band
        for population, year, band, flag in rows.values
    )


def open_last_age(
    table: Table, age: Column[AgeBand | None], count: Amounts, warnings: list[Problem]
) -> Column[AgeBand | None]:
    """Read the 90 of 88, 89, 90 as 90+ if it holds far more than 89 does."""
    bands = [band for band in age.values if band and band != ALL_AGES]
    last = max(bands, key=lambda band: band.last_age, default=ALL_AGES)
    before = AgeBand(last.age_from - 1, last.age_from - 1)
    if last.age_to != last.age_from or last.age_from < _OLD or before not in bands:
        return age
    sums = dict(zip(age.values, sum_by(age.index, count, len(age.values)), strict=True))
    if sums[last] < max(_JUMP * sums[before], _LEAST_FOR_A_JUMP):
        return age
    is_last = age.equals(last)
    message = f"The last age, {last}, has far more than {before}, so it is read as {last}+."
    warnings.append(table.warning(message, f"To be sure, write {last}+.", int(is_last.argmax())))
    return age.put(is_last, AgeBand(last.age_from, None))
