"""The layout of a table: where its keys are, and which columns hold its counts."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from decrement.files.columns import has_repeats
from decrement.files.grids import Table
from decrement.readers.cells import MEASURES, Measure
from decrement.readers.file_entry import is_stratum_role
from decrement.readers.interface import NotCountsError, Request
from decrement.readers.parsing import headings
from decrement.readers.parsing.joined_headings import split_heading
from decrement.readers.tables import titles
from decrement.readers.tables.account import Account, open_account
from decrement.readers.tables.no_counts import NAME_IT, check_records, refusal, shown
from decrement.readers.tables.roles import (
    find_roles,
    is_icd,
    is_numeric,
    is_yearly,
    name_corner,
    named_columns,
    numbered,
)
from decrement.readers.tables.wide_tables import (
    UNNAMED,
    Across,
    find_across,
    find_other_across,
    has_periods_across,
)
from decrement.vocabulary import words
from decrement.vocabulary.codes import read_code
from decrement.vocabulary.labels import ALL, fold, is_total, quoted
from decrement.vocabulary.problems import InputError, choices

_ANY_YEAR = "2000"
Counts = dict[Measure | None, list[int]]


@dataclass(frozen=True)
class Layout:
    roles: dict[str, int]  # the position of each key's column
    # The columns of each measure, or under None if their headings do not say which they hold.
    # There are none if each row is a death.
    counts: Counts
    across: dict[str, list[str]]  # in a wide table, each key's label for each of those columns
    implied: dict[str, str]  # keys that only the settings, a title or a name give
    account: Account
    is_ageless: bool = False

    @property
    def count_columns(self) -> list[int]:
        return [at for columns in self.counts.values() for at in columns]

    def unused(self, table: Table) -> list[int]:
        used = {*self.roles.values(), *self.count_columns}
        return [at for at in range(len(table.headings)) if at not in used]


def find_layout(table: Table, request: Request, account: Account | None = None) -> Layout:
    account = account or open_account(table, request)
    named = named_columns(request.settings)
    _check_names(table, named)
    _refuse_life_table(table)
    roles = find_roles(table, named)
    counts, across = _find_counts(table, roles, named, request, account)
    given = {*roles, *across, *named}
    if counts:
        if "date" in roles and "year" not in roles and is_yearly(table.columns[roles["date"]]):
            roles["year"] = roles.pop("date")
        end = min(at for columns in counts.values() for at in columns)
        roles |= name_corner(table, roles, given, end, request.warnings, account)
    _describe(table, roles, counts, across, account)
    implied = _find_implied(table, request, {*roles, *given}, account)
    given = {*roles, *given, *implied}
    is_ageless = (
        bool(counts) and request.is_listed and "age" not in given and "birth_date" not in given
    )
    if is_ageless:
        implied["age"] = account.settings["age"] = ALL
    _require_keys(table, request, {*given, *implied}, counts, account)
    if not counts:
        unused = [at for at in range(len(table.headings)) if at not in roles.values()]
        check_records(table, request, roles, unused, account)
    return Layout(roles, counts or {"deaths": []}, across, implied, account, is_ageless)


def _check_names(table: Table, named: Mapping[str, str]) -> None:
    for ours, theirs in named.items():
        if ours not in headings.SETTABLE_ROLES and not is_stratum_role(ours):
            message = f"`columns` has {quoted(ours)}, which is not one of our columns."
            remedy = choices(ours, headings.SETTABLE_ROLES)
            if fold(theirs) in headings.SETTABLE_ROLES:
                remedy = f"Put ours first, as in `{fold(theirs)}: {ours}`."
            raise InputError(table.error(message, remedy))
        try:
            if not _names_a_row(table, theirs):
                table.position(theirs)
        except InputError as error:
            raise NotCountsError(*error.problems) from error


def _names_a_row(table: Table, name: str) -> bool:
    """Whether the user means a row of headings, and not a column."""
    is_row = fold(name).rstrip(" 123456789") == UNNAMED or fold(name) in map(
        fold, filter(None, table.row_names)
    )
    return is_row and fold(name) not in map(fold, table.headings)


def _refuse_life_table(table: Table) -> None:
    """Its `dx` are the deaths of an imagined cohort, and its `Lx` the years that they live."""
    names = set(map(headings.plain_heading, table.headings))
    has_own = any(
        headings.role_of(h) in ("deaths", "exposure") and headings.plain_heading(h) != "dx"
        for h in table.headings
    )
    has_columns = bool(names & {"lx", "nlx"} and names & {"qx", "nqx", "ex", "tx"})
    has_columns |= any(words.mentions("life table", heading) for heading in table.headings)
    is_titled = words.mentions("life table", table.title) and not headings.measure_named(
        table.title
    )
    if (has_columns or is_titled) and not has_own:
        message = "This is a life table: it holds rates, and no counts of real people."
        raise NotCountsError(table.error(message, "Give numbers of deaths, and exposures."))


def _find_counts(
    table: Table,
    roles: dict[str, int],
    named: Mapping[str, str],
    request: Request,
    account: Account,
) -> tuple[Counts, dict[str, list[str]]]:
    """Take the columns of counts out of `roles`."""
    _choose_among_counts(table, roles, named, account)
    own = {role: roles.pop(role) for role in headings.COUNT_ROLES if role in roles}
    value = own.pop("count", None)
    # `Total deaths` beside a column for each sex, age or year is their total.
    are_totals = all(split_heading(table.headings[at], ()).other_keys for at in own.values())
    are_totals = (are_totals or len(table.row_names) > 1) and not named.keys() & own.keys()
    if not own or are_totals:
        wide = find_across(table, roles, request, account)
        numeric = sum(is_numeric(table.columns[at]) for at in wide.positions) if wide else 0
        if wide and numeric >= (len(own) + 2 if own else value is not None):
            return {None: wide.positions}, wide.labels
    counts: Counts = {measure: [own[measure]] for measure in MEASURES if measure in own}
    if value is not None and (not counts or ("deaths" not in counts and "code" in roles)):
        counts[None] = [value]
    if request.is_listed and list(counts) == ["deaths"]:
        people = [
            at for at, text in enumerate(table.headings) if headings.measure_in(text) == "exposure"
        ]
        if headings.both_ends([table.headings[at] for at in people]):
            counts["exposure"] = people
    if counts or table.repeats is not None:
        return counts, {}
    asked = (*named.values(), *request.settings.where)
    is_asked = any(_names_a_row(table, name) for name in asked)
    wide = None if is_asked else _cause_columns(table, request, roles, account)
    if wide:
        return {"deaths": wide.positions}, wide.labels
    if wide := find_other_across(table, roles, is_asked):
        return {None: wide.positions}, wide.labels
    return _loosely_headed(table, roles, request, account), {}


def _choose_among_counts(
    table: Table, roles: dict[str, int], named: Mapping[str, str], account: Account
) -> None:
    """Of `Deaths` and `Deaths (expected)`, take the first. If both have brackets, ask."""
    for role in sorted({*headings.COUNT_ROLES} & roles.keys() - named.keys()):
        plain = headings.plain_heading(table.headings[roles[role]])
        alike = [
            at
            for at, heading in enumerate(table.headings)
            if headings.plain_heading(heading) == plain and headings.role_of(heading)
        ]
        bare = [at for at in alike if not re.search(r"[(\[]", table.headings[at])]
        if len(bare) == 1:
            roles[role] = bare[0]
        elif len(alike) > 1:
            open_keys = {"year", "age"} - roles.keys()
            are_ends = headings.both_ends([table.headings[at] for at in alike])
            if are_ends or all(split_heading(table.headings[at], open_keys).keys for at in alike):
                del roles[role]  # Deaths (2018), Deaths (2019)
                continue
            first, second = (table.headings[at] for at in alike[:2])
            message = f"Both {quoted(first)} and {quoted(second)} could be the counts."
            ours = "deaths" if role == "count" else role
            remedy = f"Remove one, or choose in dataset.yml: `columns: {{{ours}: {second}}}`."
            account.suggest("columns", **{ours: second})
            raise InputError(table.error(message, remedy))


def _cause_columns(
    table: Table, request: Request, roles: Mapping[str, int], account: Account
) -> Across | None:
    """The columns of a table that is wide by cause: ICD codes, or labels that a total checks."""
    if roles.keys() & {"code", "identifier", "date", "birth_date"} or has_periods_across(table):
        return None
    found = {
        at: re.sub(r"(?i)^deaths?[ _.,:-]+|[ _.]+deaths?$", "", heading)
        for at, heading in enumerate(table.headings)
        if heading and at not in roles.values() and not headings.is_rate(heading)
    }
    coded = {at for at, text in found.items() if is_icd(text)}
    totals = {at for at, text in found.items() if read_code(text[:200], None) == ALL}
    columns = [at for at in found if at in coded | totals or is_numeric(table.columns[at])]
    causes = [at for at in columns if at not in totals]
    clues = (table.sheet or "", titles.file_name(table))
    said = next(filter(None, map(headings.measure_in, clues)), "")
    is_deaths = said == "deaths" or (not said and request.measures == ("deaths",))
    is_deaths |= not said and any(words.mentions("disease", found[at]) for at in causes)
    if len(causes) < 2 or not (is_deaths and (totals or coded >= set(causes))):
        return None
    # An office's title says so if its table is by cause. Its other columns may be places.
    are_diseases = any(words.mentions("disease", found[at]) for at in causes)
    if not (coded or are_diseases or not table.title or "code" in titles.splits_named(table)):
        return None
    if not coded:
        names = ", ".join(quoted(table.headings[at]) for at in causes[:12])
        message = f"The columns {names} are read as causes of death."
        remedy = f"If they are groups of people, set `columns: {{stratum: {UNNAMED}}}`."
        request.warnings.append(table.warning(message, remedy))
        account.suggest("columns", code=UNNAMED)
    return Across(columns, {"code": [found[at] for at in columns]})


def _loosely_headed(
    table: Table, roles: Mapping[str, int], request: Request, account: Account
) -> Counts:
    """The one column of numbers that is headed `Total`, or that speaks of each measure."""
    if "birth_date" in roles or ("date" in roles and fold(table.headings[roles["date"]]) != "date"):
        return {}
    numeric = [
        at
        for at, heading in enumerate(table.headings)
        if at not in roles.values() and heading and not headings.is_rate(heading)
        if not any(words.mentions(key, heading) for key in ("year", "month", "week", "age", "code"))
        or headings.measure_in(heading) == "exposure"
        # PxWeb heads its counts with the table's title.
        or all(key in roles and words.mentions(key, heading) for key in ("age", "year", "sex"))
        if is_numeric(table.columns[at])
    ]
    counts: Counts = {}
    for measure in MEASURES:
        found = [at for at in numeric if headings.measure_in(table.headings[at]) == measure]
        first = headings.nearest_to_exposure([table.headings[at] for at in found])
        found = [at for at in found if table.headings[at] in first]
        exact = [at for at in found if headings.measure_named(table.headings[at])]
        if measure == "exposure" and headings.both_ends(first):
            counts[measure] = found
        elif len(exact) == 1:
            counts[measure] = exact
        elif len(found) == 1 and "identifier" not in roles:
            counts[measure] = found
            heading = table.headings[found[0]]
            message = f"The column {quoted(heading)} is read as the {measure}."
            request.warnings.append(table.warning(message, NAME_IT.format(measure, heading)))
            account.suggest("columns", **{str(measure): heading})
    totals = [at for at in numeric if is_total(table.headings[at])]
    if counts or len(totals) == 1:
        return counts or {None: totals}
    heading = table.headings[numeric[0]] if len(numeric) == 1 else ""
    if "identifier" in roles or not heading:
        return {}
    if not words.mentions("count", heading) and not _is_the_only_figure(table, roles, numeric[0]):
        return {}
    message = f"The column {quoted(heading)} is read as the counts."
    measure = headings.measure_in(table.title or titles.file_name(table)) or "deaths"
    request.warnings.append(table.warning(message, NAME_IT.format(measure, heading)))
    return {None: numeric}


def _is_the_only_figure(table: Table, roles: Mapping[str, int], at: int) -> bool:
    """Whole numbers, one for each year and age, in a table that is named for its people."""
    keys = [table.columns[roles[key]] for key in headings.KEY_ROLES if key in roles]
    return (
        {"year", "age"} <= roles.keys()
        and headings.measure_in(table.title or titles.file_name(table)) == "exposure"
        and all(text.isdecimal() for text in table.columns[at].values)
        and not has_repeats(keys)
    )


def _find_implied(
    table: Table, request: Request, given: Collection[str], account: Account
) -> dict[str, str]:
    implied = request.settings.constants
    for key in implied.keys() & {*given}:
        message = f"dataset.yml sets `{key}`, but the table has its own."
        remedy = f"Remove it, or choose rows with `where: {{{key}: {implied[key]}}}`."
        raise InputError(table.error(message, remedy))
    known = {*given, *implied, *(["year"] if "date" in given else [])}
    stated = titles.stated_above(table, known)
    by_name = titles.implied_by_name(
        [titles.file_name(table), table.sheet or ""], {*known, *stated}
    )
    in_title = titles.implied_by_title(table, {*known, *stated, *by_name})
    for key, text in in_title.items():
        message = f"There is no column for {key}, so {quoted(text)} is taken from the title."
        remedy = f"If that is wrong, set `{key}` in the file's entry in dataset.yml."
        request.warnings.append(table.warning(message, remedy))
        account.settings[key] = text
    for source, found in (("title", stated | in_title), ("name", by_name)):
        account.columns |= {f"{quoted(text)} in the {source}": key for key, text in found.items()}
    return implied | stated | by_name | in_title


def _require_keys(
    table: Table, request: Request, given: set[str], counts: Counts, account: Account
) -> None:
    missing = []
    if not given & {"year", "date"}:
        missing.append("year")
    if "age" not in given and not {"date", "birth_date"} <= given:
        missing.append("age")
    if missing:
        message = f"There is no column for {' or '.join(missing)} among {shown(table)}."
        if missing == ["year"]:
            message += " Counts pooled over years cannot be used."
        remedy = NAME_IT.format(missing[0], "its heading")
        remedy += f" If every row has the same, set `{missing[0]}` in the file's entry there."
        scales = (headings.scale_in(table.headings[found[0]]) for found in counts.values())
        if (scale := next(filter(None, scales), None)) and not request.settings.scale:
            message += " And its counts are in thousands or more, not single people."
            remedy += f" To multiply them out, set `scale: {scale}` there too."
            account.settings["scale"] = scale
        if "year" in missing:
            account.stand_ins["year"] = _ANY_YEAR
        if counts and missing == ["age"]:
            account.settings["age"] = ALL
        looks_meant = bool(counts) and len(missing) == 1 and not table.sheet
        is_named = headings.measure_in(titles.file_name(table)) is not None
        raise refusal(table, request, looks_meant and is_named)(table.error(message, remedy))


def _describe(
    table: Table,
    roles: Mapping[str, int],
    counts: Counts,
    across: Mapping[str, list[str]],
    account: Account,
) -> None:
    def name(at: int) -> str:
        return quoted(table.headings[at]) if table.headings[at] else numbered(at)

    account.columns |= {name(at): role for role, at in sorted(roles.items(), key=lambda r: r[1])}
    for measure, found in counts.items():
        span = name(found[0]) + (f" to {name(found[-1])}" if len(found) > 1 else "")
        account.columns[span] = (measure or "counts") + (
            f" by {' and '.join(across)}" if across else ""
        )
