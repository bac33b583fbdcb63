"""The day on which people were counted, which settles the kind of their exposure."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from decrement.files.columns import zip_columns
from decrement.readers.cells import Cells
from decrement.readers.file_entry import ExposureKind
from decrement.readers.interface import Request
from decrement.readers.parsing import headings
from decrement.readers.tables.observations import Observations
from decrement.readers.tables.titles import title_lines
from decrement.vocabulary import words
from decrement.vocabulary.periods import DAYS_IN, Period

_DAYS: dict[ExposureKind, str] = {"january": "1 january", "december": "31 december"}
_DAY_OF_KIND = {"january": 0, "december": 365}
_MID_YEAR = 182
_BY_HEADING: dict[str, ExposureKind] = {"initialexposure": "initial", "centralexposure": "central"}
_MOST_NOTES = 200


def are_both_ends(periods: Collection[Period]) -> bool:
    days = {period.grain == "day" and min(period.number, 365) for period in periods}
    return days == {1, 365}


def choose_days(seen: Observations, periods: list[Period], request: Request) -> list[Period]:
    """Of people counted several times a year, keep both ends, or else the count at mid-year."""
    kind = request.settings.kind or request.kind
    is_yearly = len({period.year for period in periods}) == len(periods)
    if is_yearly and all(period.grain in ("year", "day") for period in periods):
        return periods
    if are_both_ends(periods) and kind in (None, "january"):
        seen.account.columns["1 January and 31 December"] = "the ends of the year, to average"
        return periods
    # A quarter's count is of its first day, unless the title speaks of its end.
    lag = 0 if words.mentions("end of period", seen.table.title) else 1

    def day(period: Period) -> int:
        """To within three days, since a leap day moves the later days of its year by one."""
        return int((period.number - lag) * DAYS_IN[period.grain]) // 3 * 3

    years = Counter(day(period) for period in periods if period.grain != "year")
    usual = [number for number, count in years.items() if 2 * count > max(years.values())]
    wanted = _DAY_OF_KIND.get(kind or "", _MID_YEAR)
    chosen = min(usual, key=lambda number: (abs(number - wanted) // 7, number))
    kept = [period for period in periods if period.grain == "year" or day(period) == chosen]
    if len(kept) < len(periods):
        first = next(period for period in kept if period.grain != "year")
        message = (
            "People are counted several times a year, and such counts do not add up. Only those "
            f"of {first.grain} {first.number} are read."
        )
        remedy = "To choose others, list them under `where`, and set `kind`."
        request.warnings.append(seen.table.warning(message, remedy))
        seen.account.left_out.append(f"counts other than those of {first.grain} {first.number}")
    return kept


def with_both_ends(exposures: Cells) -> Cells:
    """A count on 31 December closes its year, as that of a territory does before it changes."""
    if not are_both_ends(list(filter(None, exposures["period"].values))):
        return exposures
    # A total of all years adds up both ends.
    exposures = exposures.take(~exposures["period"].equals(None))
    periods = exposures["period"]
    closed = {period.year for period in periods.values if period.number > 1}
    return exposures.having(
        year=zip_columns(exposures["year"], periods).map(lambda p: p[0] + (p[1].number > 1)),
        territory=periods.map(
            lambda period: (
                "old" if period.number > 1 else "new" if period.year - 1 in closed else None
            )
        ),
        kind="january",
        part=None,
        period=None,
    )


def _clues(seen: Observations) -> Iterator[Sequence[str]]:
    """What may name the day, from the surest. A note with a year dates something else."""
    table = seen.table
    yield table.metadata.reference_periods
    constants = [column.at(0) for column in table.columns[:-1] if len(column.values) == 1]
    titles = [*title_lines(table), table.headings[-1], *filter(headings.measure_in, constants)]
    yield titles
    notes = [*table.metadata.notes, *table.below][:_MOST_NOTES]
    if not any(words.mentions("mid-year", text) for text in (*titles, *notes)):
        dated = re.compile(rf"(?:{words.pattern(*_DAYS.values()).pattern}) (?:de )?\d{{4}}")
        yield [dated.sub("", words.plain(note)) for note in notes]


def _kinds_said(seen: Observations, periods: Collection[Period]) -> set[ExposureKind]:
    if periods and all(period.grain != "year" for period in periods):
        if all(period.grain == "day" and period.number >= 365 for period in periods):
            return {"december"}
        is_start = words.mentions("start of period", seen.table.title)
        if all(period.number == 1 and (is_start or period.grain == "day") for period in periods):
            return {"january"}
        if any(period.number > 1 for period in periods):
            return set()
    said = (
        {kind for kind, day in _DAYS.items() if any(words.mentions(day, text) for text in texts)}
        for texts in _clues(seen)
    )
    return next(filter(None, said), set())


def exposure_kind(
    seen: Observations, periods: Collection[Period], request: Request
) -> ExposureKind | None:
    """The kind that the heading, the dates, the title or the notes imply."""
    table = seen.table
    if kind := _BY_HEADING.get(headings.plain_heading(table.headings[-1])):
        return kind
    if request.settings.kind or request.kind or len(said := _kinds_said(seen, periods)) != 1:
        return None
    (kind,) = said
    years = {period.year for period in periods}
    day = _DAYS[kind].title()
    if request.settings.between or any(year + 1 in years for year in years):
        message = f"The table speaks of {day}, so its counts are read as `kind: {kind}`."
        problem = table.warning(message, "If they are for mid-year, set `kind: mid_year`.")
        request.warnings.append(replace(problem, severity="note"))
        seen.account.settings["kind"] = kind
        return kind
    message = f"The counts are for {day}, but with no year beside them they stand for mid-year."
    remedy = f"If other files give the years before and after, set `kind: {kind}` for them all."
    request.warnings.append(table.warning(message, remedy))
    return None
