"""What a table's numbers are: deaths or people, and counts rather than rates or thousands."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from decrement.files.columns import Column, zip_columns
from decrement.files.grids import Table
from decrement.readers.cells import MEASURES, Measure
from decrement.readers.interface import NotCountsError, Request
from decrement.readers.parsing import headings
from decrement.readers.parsing.count_columns import read_count_columns
from decrement.readers.tables.observations import Observations
from decrement.readers.tables.roles import is_area, share
from decrement.readers.tables.titles import file_name, pairs, title_lines
from decrement.readers.tables.wide_tables import UNNAMED
from decrement.vocabulary import words
from decrement.vocabulary.ages import ALL_AGES, read_age
from decrement.vocabulary.labels import fold, is_total, listed, quoted
from decrement.vocabulary.numbers import Bounds
from decrement.vocabulary.problems import InputError

_MOST_MEASURES = 200
_GIVE_COUNTS = "Give numbers of deaths, and exposures."
_PER = re.compile(r"\b(per|je|pour|por) (cada )?(1[\d ,.]*000|million|thousand)")
_FRACTION = re.compile(r"\d[.,](\d{1,2}|\d{4,})$")
_BASES = (3, 5, 10)
_MANY_COUNTS = 20  # different ones, which are not all multiples by chance
_DASHES = frozenset("-–—")


def _describes_counts(seen: Observations, at: int) -> bool:
    """Whether a column says what the numbers are, as the measure dimension of SDMX does."""
    heading, values = seen.table.headings[at], seen.table.columns[at].values
    if (
        len(values) > _MOST_MEASURES
        or is_area(heading)
        or _is_multiplier(heading)
        or words.mentions("code", words.without(heading, "label"))
    ):
        return False
    if headings.is_unit(heading):
        return True
    # Beside a total, `widowed by death` is one of its parts.
    if any(map(is_total, values)) and not any(map(headings.measure_named, values)):
        return False
    if heading.startswith(UNNAMED) and (said := set(map(headings.measure_in, values)) - {None}):
        return headings.measure_in(seen.table.title) in (None, *said)
    has_counts = any(headings.measure_in(v) or words.is_one_of("number", v) for v in values)
    is_named = any(headings.measure_named(v) and headings.measure_in(v) for v in values)
    return is_named or (has_counts and any(map(headings.is_rate, values)))


def split_by_measure(
    seen: Observations, measure: Measure | None, request: Request
) -> Iterator[tuple[Measure | None, Observations]]:
    """The rows of each measure, less rates and other statistics. None if nothing says which."""
    columns = [at for at in (*seen.unused, *seen.added) if _describes_counts(seen, at)]
    for at in columns:
        seen = _without_rates(seen, at)
    # A column that is headed as the measure outweighs one such as the table's own name.
    columns.sort(key=lambda at: not headings.is_unit(seen.table.headings[at]))
    values = (seen.table.columns[at].values for at in columns)
    named = [_counted(found) for found in values]
    stated = next(filter(None, named), {})
    if measure:
        found: list[Measure | None] = [measure]
    else:
        _refuse_other_events(seen, columns if not stated else [])
        found = [*stated] or [_measure_by_clues(seen, request)]
    for counted in found:
        own, where = seen, {}
        for at in columns:
            column = own.table.columns[at]
            wanted = _counted(column.values).get(counted) if counted else None
            wanted = wanted or [text for text in column.values if words.is_one_of("number", text)]
            if wanted and len(wanted) < len(column.values):
                _report_choice(own, at, wanted, counted, request)
                own = own.take(column.where(wanted.__contains__))
                where[own.table.headings[at]] = wanted[0] if len(wanted) == 1 else wanted
        if counted:
            seen.account.measures[counted] = where
        yield counted, own


def _report_choice(
    seen: Observations, at: int, wanted: list[str], measure: Measure | None, request: Request
) -> None:
    heading, values = seen.table.headings[at], seen.table.columns[at].values
    seen.account.columns[f"{listed([*map(quoted, wanted)], 3)} in {quoted(heading)}"] = (
        measure or "counts"
    )
    others = [
        quoted(text) for text in values if text not in wanted and not headings.measure_named(text)
    ]
    if others:
        seen.account.left_out.append(f"{listed(others, 5)} in {quoted(heading)}")
    is_sure = any(headings.measure_named(t) or words.is_one_of("number", t) for t in wanted)
    # Under another heading, the labels left out may be parts of the same counts.
    is_sure &= headings.is_unit(heading) or all(
        words.mentions("of other events", t) for t in others
    )
    is_chosen = at in seen.added
    if others and not is_sure and not is_chosen and measure in request.measures:
        message = f"In {quoted(heading)}, only {quoted(wanted[0])} is read, as the {measure}."
        remedy = f"If others are, choose them in dataset.yml: `where: {{{heading}: ...}}`."
        request.warnings.append(seen.table.warning(message, remedy))
        seen.account.suggest("where")


def _counted(values: list[str]) -> dict[Measure, list[str]]:
    """The labels of each measure. `Deaths` leaves `Infant deaths` out."""
    found: dict[Measure, list[str]] = {}
    for measure in MEASURES:
        exact = [text for text in values if headings.measure_named(text) == measure]
        if labels := exact or [text for text in values if headings.measure_in(text) == measure]:
            found[measure] = labels
    if "exposure" in found:
        found["exposure"] = headings.nearest_to_exposure(found["exposure"])
    return found


def _without_rates(seen: Observations, at: int) -> Observations:
    heading, column = seen.table.headings[at], seen.table.columns[at]
    is_life_table = any(words.mentions("life table", text) for text in column.values)
    if is_life_table and not any(map(headings.measure_named, column.values)):
        message = (
            f"By its column {quoted(heading)} this is a life table, which holds no real counts."
        )
        raise NotCountsError(seen.table.error(message, _GIVE_COUNTS))
    rates = [text for text in column.values if headings.is_rate(text)]
    if len(rates) == len(column.values):
        message = f"The row's {heading} is {quoted(rates[0])}: these are rates, not counts."
        raise NotCountsError(seen.table.error(message, _GIVE_COUNTS, 0))
    seen.account.left_out += [f"{quoted(text)} in {quoted(heading)}" for text in rates]
    return seen.take(~column.where(rates.__contains__))


def _refuse_other_events(seen: Observations, columns: list[int]) -> None:
    for at in columns:
        values = seen.table.columns[at].values
        if all(words.mentions("of other events", text) for text in values):
            message = f"The table counts {quoted(values[0])}, which is neither deaths nor people."
            raise NotCountsError(seen.table.error(message, _GIVE_COUNTS, 0))


def _measure_by_clues(seen: Observations, request: Request) -> Measure | None:
    """What is counted where the heading is `value`, a year, an age or a sex."""
    table = seen.table
    if said := headings.measure_in(table.sheet or ""):
        return said
    if request.is_listed and len(request.measures) == 1:
        return request.measures[0]
    # The `mx` of a name may be Mexico.
    is_titled = headings.measure_in(table.title) and not headings.is_rate(table.title)
    is_counted = is_titled and not any(map(_FRACTION.search, table.columns[-1].values))
    if headings.is_rate(table.sheet or "") or (
        headings.is_rate(file_name(table)) and not is_counted
    ):
        message = "By its name, the table holds rates, not counts."
        raise NotCountsError(table.error(message, _GIVE_COUNTS))
    lines = title_lines(table)
    constants = [
        table.columns[at].at(0) for at in seen.unused if len(table.columns[at].values) == 1
    ]
    # The nearest title outweighs the file's name, if it is plain or the sheet has several tables.
    nearest = [line for line in lines[:1] if table.earlier or headings.measure_named(line)]
    # A heading such as `Age at death` is the last clue.
    clues = [*nearest, file_name(table), table.title, *lines, *constants, *table.headings[:-1]]
    # In `Deaths by age (Maori population)`, what comes first is what is counted.
    clues += [re.split(r"[(:,]| by ", line)[0] for line in lines]
    said = next(filter(None, map(headings.measure_in, clues)), None)
    if not said and any(words.mentions("of other events", line) for line in lines):
        message = f"By its title, {quoted(table.title)}, the table counts other events."
        raise NotCountsError(table.error(message, _GIVE_COUNTS))
    return said or ("deaths" if "code" in seen.roles else None)


def measure_by_ages(seen: Observations, request: Request) -> Measure:
    """Most deaths are of the old, and most people are not. Only a listed file is judged so."""
    ages = seen.table.columns[seen.roles["age"]] if "age" in seen.roles else None
    bands = {}
    for text, count in (seen.sums(ages) if ages else {}).items():
        with suppress(ValueError):
            if (band := read_age(text)) and band != ALL_AGES:
                bands[band] = count
    whole = sum(bands.values())
    young = sum(count for band, count in bands.items() if 5 <= band.age_from <= band.last_age < 40)
    old = sum(count for band, count in bands.items() if band.age_from >= 65)
    starts = [band.age_from for band in bands]
    measure: Measure | None = None
    if request.is_listed and 0 in starts and max(starts) >= 75:
        if young < 0.12 * whole and old > 0.45 * whole:
            measure = "deaths"
        elif young > 0.3 * whole and 0.02 * whole < old < 0.3 * whole:
            measure = "exposure"
    message = "Nothing says whether the table counts deaths or exposure."
    remedy = "Put 'deaths' or 'exposures' in its name, or list it under one of them in dataset.yml."
    if not measure:
        raise NotCountsError(seen.table.error(message, remedy))
    message += f" {old / whole:.0%} are aged 65 or over, so it is read as {measure}."
    request.warnings.append(seen.table.warning(message, remedy))
    seen.account.measures[measure] = {}
    return measure


def are_fractions(table: Table) -> bool:
    return share(table.columns[-1], _FRACTION.search) > 0.5


def refuse_rates_by_title(table: Table, is_unnamed: bool) -> None:
    """A title may be of a table that has rates beside its counts."""
    units = [text for name, text in pairs(table) if headings.is_unit(name)]
    if units and all(map(headings.is_rate, units)):
        message = f"The table's unit is {quoted(units[0])}: it holds rates, not counts."
        raise NotCountsError(table.error(message, _GIVE_COUNTS))
    title = fold(table.title)
    if (
        not headings.is_rate(title)
        or words.mentions("number", title)
        or re.search(r"deaths,? (and|&) ", title)
    ):
        return
    if _PER.search(title) or (is_unnamed and any(map(_FRACTION.search, table.columns[-1].values))):
        message = f"By its title, {quoted(title)}, the table holds rates, not counts."
        raise NotCountsError(
            table.error(message, f"{_GIVE_COUNTS} If these are, change the title.")
        )


def _scales(seen: Observations) -> Iterator[tuple[int, str, int | None]]:
    """Each sign that the counts are in thousands or millions: the scale, the sign and its row."""
    table = seen.table
    for at in (*seen.unused, *seen.added):
        heading, column = table.headings[at], table.columns[at]
        if headings.is_unit(heading) or heading.startswith(UNNAMED):
            for text, row in zip(column.values, column.first_rows(), strict=True):
                if scale := headings.scale_in(text):
                    sign = f"The row's {heading} is {quoted(text)}: thousands are not counts"
                    yield scale, sign, int(row)
        elif len(column.values) <= _MOST_MEASURES:
            # The label of a block may give its unit: `Males (thousands)`.
            for text, row in zip(column.values, column.first_rows(), strict=True):
                unit = re.search(r"[(\[][^()]*[)\]]$", text)
                if unit and not headings.is_rate(text) and (scale := _scale_of_unit(unit[0])):
                    yield scale, f"The row's label {quoted(text)} is not of single people", int(row)
    if scale := headings.scale_in(table.headings[-1]):
        yield scale, f"The column {quoted(table.headings[-1])} is not in single people", None
    for line in title_lines(table):
        if not headings.is_rate(line) and (scale := headings.scale_in(line, is_title=True)):
            yield scale, f"The title says {quoted(line)}: these are not single people", None


def _scale_of_unit(text: str) -> int | None:
    """A code in brackets, such as (1000), is no unit."""
    return None if re.fullmatch(r"\W\d+\W", text) else headings.scale_in(text, is_title=True)


def _is_multiplier(heading: str) -> bool:
    return headings.plain_heading(heading).startswith(("unitmult", "powercode", "scalarfactor"))


def _multiplier(text: str) -> float:
    power = re.fullmatch(r"([0-9])(?:[.,]0*)?", text)
    return 10 ** int(power[1]) if power else headings.scale_in(text) or 1


def _declared_scales(seen: Observations, request: Request) -> Column[float] | None:
    """What SDMX's UNIT_MULT, or its like, multiplies each row's count by."""
    for at in (at for at in (*seen.unused, *seen.added) if _is_multiplier(seen.table.headings[at])):
        heading = quoted(seen.table.headings[at])
        scales = seen.table.columns[at].map(_multiplier)
        if request.settings.scale and len(scales.values) > 1:
            message = f"The column {heading} has several units, and `scale` fits only one."
            remedy = "Remove `scale`: each row is then multiplied by its own unit."
            raise InputError(seen.table.error(message, remedy))
        if scales.values != [1]:
            seen.account.columns[heading] = "what each count is multiplied by"
            return scales.map(lambda scale: float(request.settings.scale or scale))
    return None


def _scale(seen: Observations, request: Request) -> float:
    sign = next(_scales(seen), None)
    # The entry of a file that holds both measures speaks for the one that it is listed under.
    if request.settings.scale and (sign or request.is_listed):
        if sign and sign[2] is not None:
            _refuse_mixed_scales(seen)
        return request.settings.scale
    if not sign:
        return 1
    scale, message, row = sign
    seen.account.settings["scale"] = scale
    remedy = f"To multiply them out, set `scale: {scale}` in the file's entry in dataset.yml."
    raise InputError(seen.table.error(f"{message}.", remedy, row))


def _refuse_mixed_scales(seen: Observations) -> None:
    for at in seen.unused:
        heading, column = seen.table.headings[at], seen.table.columns[at]
        if headings.is_unit(heading) and len(set(map(headings.scale_in, column.values))) > 1:
            message = f"The column {quoted(heading)} has several units, and `scale` fits only one."
            raise InputError(seen.table.error(message, "Choose the rows of one with `where`."))


def _dash_is_zero(seen: Observations, request: Request) -> bool:
    """So it is if the notes say so, or in a printed table that has no zero and no total."""
    table = seen.table
    counts = table.columns[-1]
    if words.mentions("dash is zero", " ".join([table.title, *table.below[:_MOST_MEASURES]])):
        return True
    has_totals = any(any(map(is_total, table.columns[at].values)) for at in seen.roles.values())
    if has_totals or "0" in counts.values:
        return False
    seen.account.suggest("labels", value=dict.fromkeys(sorted(_DASHES & {*counts.values}), "0"))
    if not table.title:
        return False
    message = "The table writes no 0, so each dash is read as zero."
    remedy = "If a dash is a count withheld, set `labels: {value: {'-': suppressed}}`."
    request.warnings.append(
        table.warning(message, remedy, int(counts.where(_DASHES.__contains__).argmax()))
    )
    return True


def _report_thousandths(seen: Observations, request: Request) -> None:
    """Whole people written in thousands have three decimals. Years lived may have any number."""
    table = seen.table
    sample = table.columns[-1].values[:_MOST_MEASURES]
    found = [text for text in sample if re.fullmatch(r"\d+\.\d{3}", text)]
    # A number such as 1.234 gets its own warning, about its separator.
    is_decimal = any(len(text) > 7 or text.startswith("0") for text in found)
    if (
        is_decimal
        and len(found) > 0.8 * len(sample)
        and not request.settings.scale
        and not headings.is_person_time(table.headings[-1])
    ):
        message = f"The counts have three decimals, as {found[0]} has, so may be in thousands."
        remedy = "If they are, set `scale: 1000` in the file's entry in dataset.yml, or else 1."
        request.warnings.append(table.warning(message, remedy))
        seen.account.settings["scale"] = 1_000


def parse_counts(seen: Observations, request: Request) -> Observations:
    """Give the rows their counts, as numbers of single people."""
    scales = _declared_scales(seen, request)
    if scales is None:
        scales = Column.constant(_scale(seen, request), len(seen.table))
        _report_thousandths(seen, request)
    texts: Column[str] = seen.table.columns[-1]
    if not _DASHES.isdisjoint(texts.values) and _dash_is_zero(seen, request):
        texts = texts.map(lambda text: "0" if text in _DASHES else text)
    parsed = read_count_columns(seen.table, [texts], request.warnings, request.settings.decimal)
    if parsed.guessed_mark:
        seen.account.settings["decimal"] = parsed.guessed_mark
    if scales.values == [1]:
        return replace(seen, count=parsed.count, bounds=parsed.bounds)
    bounds = zip_columns(parsed.bounds, scales).map(
        lambda pair: pair[0] and Bounds(pair[0].low * pair[1], pair[0].high * pair[1])
    )
    return replace(seen, count=np.round(parsed.count * scales.amounts(float), 6), bounds=bounds)


def rounding_of(seen: Observations) -> int:
    """The base to which counts were rounded for privacy, if all are multiples of it. Else 0."""
    counts = np.unique(seen.count[seen.count > 0][: _MANY_COUNTS**2])
    base = int(np.gcd.reduce(counts.astype(np.int64))) if not (counts % 1).any() else 0
    notes = [seen.table.title, *seen.table.below[:_MOST_MEASURES], *seen.table.metadata.notes]
    is_plain = base in _BASES and len(counts) >= _MANY_COUNTS
    if not is_plain and not (base > 1 and words.mentions("rounded", " ".join(notes))):
        return 0
    base = max((usual for usual in (*_BASES, 100, 1_000) if base % usual == 0), default=0)
    if base:
        seen.account.columns["each count"] = f"rounded to a multiple of {base}"
    return base
