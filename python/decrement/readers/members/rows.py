"""One file's members as typed rows, with what is wrong in each and what had to be guessed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from decrement.files.columns import Amounts, Column, Mask, Positions, zip_columns
from decrement.files.sources import Source
from decrement.readers.members.columns import MemberText, read_text
from decrement.readers.members.dates import (
    IMPOSSIBLE,
    NO_DAY,
    Days,
    UnsettledOrderError,
    day_number,
    read_dates,
    years_after,
)
from decrement.readers.members.faults import Fault, Places
from decrement.readers.members.settings import MemberFile, Study
from decrement.readers.members.values import (
    Reason,
    read_amounts,
    read_reason,
    read_sexes,
    read_strata,
)
from decrement.readers.parsing.code_columns import read_codes
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import InputError, Problem

_DATES = ("birth_date", "entry_date", "exit_date", "death_date")
# With a two-digit year of birth, a younger entrant could as well be a century older.
_LEAST_SURE_AGE = 20
_OLDEST_AGE = 120
_MOST_LABELS = 10


@dataclass(frozen=True)
class Rows:
    """Days are NO_DAY where there is none."""

    ids: pa.ChunkedArray
    sex: Column[str]
    levels: Column[tuple[str, ...]]  # in each column of strata
    factors: tuple[str, ...]  # the headings of those columns
    headings: list[tuple[str, str]]  # each role, and its heading
    birth: Days
    entry: Days
    exit: Days
    death: Days
    amount: Amounts | None
    cause: Column[tuple[str, int | None] | None]  # a death's code and its ICD revision
    is_chosen: Mask
    is_refused: Mask  # if it is faulty
    file: Column[str]
    line: Positions


def read_rows(
    source: Source, settings: MemberFile, study: Study, warnings: list[Problem]
) -> tuple[Rows, list[Fault]]:
    guesses: list[Problem] = []
    text = read_text(replace(source, encoding=settings.encoding), settings, guesses)
    # A guess at the encoding quotes a word, which may be a name. Only the strata are published.
    if not all(label.isascii() for column in text.strata.values() for label in column.values):
        message = "The file's encoding is a guess, so the names of its strata may be misspelt."
        remedy = "If they are, set `encoding` in the file's entry."
        warnings += [replace(guess, message=message, remedy=remedy) for guess in guesses]

    days, has_short_birth = _read_days(text, settings, study)
    heading = "".join(text.table.headings[at] for at in text.positions.get("exit_reason", ()))
    reasons = text.columns["exit_reason"].map(lambda label: read_reason(label, heading))
    is_death = reasons.where(("death", "likely_death").__contains__)
    left, died = days["exit_date"], days["death_date"]
    died = np.where(is_death & (died == NO_DAY), left, died)
    # Some files end everyone who is still there on the last day.
    stays = reasons.equals("in_force") & (left >= day_number(study.last_day))
    amount = _read_amounts(text, settings, warnings)
    rows = Rows(
        ids=text.ids,
        sex=read_sexes(text.columns["sex"]),
        levels=_read_levels(text),
        factors=tuple(text.strata),
        headings=[
            (role, text.table.headings[at]) for role, own in text.positions.items() for at in own
        ],
        birth=days["birth_date"],
        entry=days["entry_date"],
        exit=np.minimum(np.where(stays, NO_DAY, left), died),
        death=died,
        amount=amount,
        cause=_read_causes(text, died, settings, warnings),
        is_chosen=text.is_chosen,
        is_refused=np.full(len(died), settings.faulty_rows == "refuse"),
        file=text.file,
        line=text.line,
    )
    warnings += _guessed_reasons(text, reasons, rows)
    faults = [
        *_date_faults(text, days, rows, has_short_birth, study),
        *_other_faults(text, rows, reasons, is_death),
    ]
    return rows, [fault for fault in faults if len(fault.rows)]


def _read_days(
    text: MemberText, settings: MemberFile, study: Study
) -> tuple[dict[str, Days], Mask]:
    columns = {name: text.columns[name] for name in _DATES}
    try:
        return read_dates(columns, settings.date_order, study.latest_day)
    except UnsettledOrderError as error:
        name, row = error.args
        message = (
            f"The {name} {quoted(columns[name].at(row))} could have the day or the month first, "
            "and the file's other dates do not settle it."
        )
        remedy = "Add `date_order: dmy` or `date_order: mdy` to its entry in dataset.yml."
        place = text.file.at(row), int(text.line[row])
        raise InputError(Problem("error", message, remedy, *place)) from None


def _read_levels(text: MemberText) -> Column[tuple[str, ...]]:
    try:
        return read_strata(text.strata.values())
    except ValueError as error:
        raise InputError(text.table.error(f"A stratum {error}.", "Shorten it.")) from None


def _read_amounts(
    text: MemberText, settings: MemberFile, warnings: list[Problem]
) -> Amounts | None:
    table = text.table
    if "amount" not in text.positions:
        used = {at for positions in text.positions.values() for at in positions}
        others = [name for at, name in enumerate(table.headings) if name and at not in used]
        message = (
            "There is no column of amounts, so the study is by lives alone. Larger pensions are "
            "mostly paid for longer, and a basis by lives then gives too low a liability."
        )
        if others:
            message += f" These columns are not read: {listed(others, 30)}."
        remedy = "Name the yearly pension in the file's entry, as in `columns: {amount: Pension}`."
        warnings.append(replace(table.warning(message, remedy), name="no_amounts"))
        return None
    chosen = text.columns["amount"].put(~text.is_chosen, "")
    amounts, currencies, guessed_mark = read_amounts(chosen, table.delimiter, settings.decimal)
    if len(currencies) > 1:
        message = f"The amounts are in more than one currency: {listed(currencies)}."
        raise InputError(table.error(message, "Convert them to one, or choose one with `where`."))
    if guessed_mark:
        message = f"The amounts do not show their decimal mark, which is taken as {guessed_mark!r}."
        remedy = "Set `decimal` in the file's entry."
        warnings.append(table.warning(message, remedy))
    return amounts * settings.scale


def _read_causes(
    text: MemberText, died: Days, settings: MemberFile, warnings: list[Problem]
) -> Column[tuple[str, int | None] | None]:
    is_dead = text.is_chosen & (died != NO_DAY) & (died != IMPOSSIBLE)
    labels = text.columns["code"].take(is_dead)
    if not any(labels.values):
        return Column.constant(None, len(died))
    years = died[is_dead].astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    table = replace(text.table, line=text.line[is_dead])
    revision: Column[int | None] = Column.constant(settings.icd_revision, len(labels))
    causes = zip_columns(*read_codes(table, labels, revision, Column.of(years.tolist()), warnings))
    index = np.full(len(died), len(causes.values), dtype=np.int32)
    index[is_dead] = causes.index
    return Column([*causes.values, None], index).take(np.arange(len(died)))


def _guessed_reasons(text: MemberText, reasons: Column[Reason], rows: Rows) -> Iterator[Problem]:
    has_left = rows.is_chosen & (rows.exit != NO_DAY)
    is_alive = rows.death == NO_DAY
    guesses = {
        "is taken as a death": has_left & reasons.equals("likely_death"),
        "is taken as leaving alive": has_left & is_alive & reasons.equals("unfamiliar"),
        "has no date, so the member is taken to be in force": (
            rows.is_chosen & ~has_left & reasons.equals("left")
        ),
    }
    for guess, is_guessed in guesses.items():
        if labels := text.columns["exit_reason"].take(is_guessed).values:
            # Free text, or the wrong column, could name a member or a date.
            is_safe = len(labels) <= _MOST_LABELS and max(map(_digits, labels)) < 4
            named = f" ({listed(labels, _MOST_LABELS)})" * is_safe
            places = Places(rows.file, rows.line, np.flatnonzero(is_guessed))
            yield places.problem(
                "warning",
                f"The exit_reason{named} of {places} {guess}.",
                "Say what it means, as in `labels: {exit_reason: {DIS: death, TV: left}}`, "
                "and give each exit its date.",
                "guessed_exit_reason",
            )


def _digits(label: str) -> int:
    return sum(map(str.isdigit, label))


def _date_faults(
    text: MemberText, days: dict[str, Days], rows: Rows, has_short_birth: Mask, study: Study
) -> Iterator[Fault]:
    def fault(what: str, is_faulty: Mask, remedy: str, *shown: str) -> Fault:
        return Fault.of(what, is_faulty & rows.is_chosen, remedy, text.columns, shown)

    is_known = np.ones(len(rows.line), dtype=np.bool_)
    for name, column in days.items():
        is_known &= column != IMPOSSIBLE
        remedy = "Write dates as 2001-12-31, or set `date_order`."
        yield fault(f"an impossible {name}", column == IMPOSSIBLE, remedy, name)
    for name in ("birth_date", "entry_date"):
        is_known &= days[name] != NO_DAY
        yield fault(f"no {name}", days[name] == NO_DAY, "Give it.")

    remedy = "Correct the date that is wrong."
    is_backwards = is_known & (rows.exit < rows.entry)
    yield fault("an exit before the entry", is_backwards, remedy, *_DATES[1:])
    is_unborn = is_known & (rows.entry < rows.birth)
    yield fault("an entry before birth", is_unborn, remedy, *_DATES[:2])
    birth = np.where(is_known, rows.birth, 0)
    yield fault(
        f"a two-digit year of birth whose century is in doubt (under {_LEAST_SURE_AGE} at entry, "
        "or over 100)",
        is_known & has_short_birth & (rows.entry < years_after(birth, _LEAST_SURE_AGE)),
        "Write the year in four digits.",
        *_DATES[:2],
    )
    last_seen = np.minimum(rows.exit, day_number(study.last_day) + 1)
    yield fault(
        f"an age over {_OLDEST_AGE}",
        is_known & (last_seen >= years_after(birth, _OLDEST_AGE + 1)),
        "Write each year in four digits, correct the date of birth, or record the death.",
        *_DATES[:2],
    )


def _other_faults(
    text: MemberText, rows: Rows, reasons: Column[Reason], is_death: Mask
) -> Iterator[Fault]:
    def fault(what: str, is_faulty: Mask, remedy: str, *shown: str) -> Fault:
        return Fault.of(what, is_faulty & rows.is_chosen, remedy, text.columns, shown)

    has_no_id = np.asarray(pc.equal(rows.ids, ""))
    yield fault("no id", has_no_id, "Give each member one.")
    remedy = "Write female or male, or map the file's own words with `labels`."
    yield fault("a sex that is neither female nor male", rows.sex.equals(""), remedy, "sex")
    is_undated = is_death & (rows.death == NO_DAY)
    yield replace(fault("a death with no date", is_undated, "Give its date."), are_deaths=True)
    if "exit_reason" in text.positions:
        is_unexplained = (rows.exit != NO_DAY) & (rows.death == NO_DAY) & reasons.equals("blank")
        remedy = "Give the reason, such as death or transfer."
        yield fault("an exit with no reason", is_unexplained, remedy, "exit_date")
    if rows.amount is not None:
        is_blank = text.columns["amount"].equals("")
        yield fault("a blank amount", is_blank, "Give the yearly amount, at death for the dead.")
        is_unread = np.isnan(rows.amount) & ~is_blank
        yield fault("an amount that is not a number", is_unread, "Write it as 1234.56.", "amount")
        yield fault("a negative amount", rows.amount < 0, "Give the yearly amount.", "amount")
