"""A table with no column of counts: one row a death, or else no table of ours."""

import math
import re
from collections.abc import Mapping, Sequence

from decrement.files.columns import has_repeats
from decrement.files.grids import Table
from decrement.readers.interface import NotCountsError, Request
from decrement.readers.parsing import headings
from decrement.readers.tables.account import Account
from decrement.readers.tables.roles import is_numeric
from decrement.readers.tables.titles import file_name
from decrement.readers.tables.wide_tables import UNNAMED
from decrement.vocabulary.labels import fold, listed, quoted
from decrement.vocabulary.problems import InputError

NAME_IT = "Rename the column, or name it in dataset.yml, as in `columns: {{{}: {}}}`."
_MANY_CELLS = 8
_WEIGHT = re.compile(r"(\w+[ _])?(weight|wt|claims|lives)")


def shown(table: Table) -> str:
    return listed([quoted(heading) for heading in table.headings if heading])


def refusal(table: Table, request: Request, looks_meant: bool) -> type[InputError]:
    """A table that was plainly meant as counts must not be passed over."""
    named_so = not table.sheet and re.match(r"deaths|exposures", file_name(table).lower())
    return InputError if looks_meant or named_so or request.settings.sheet else NotCountsError


def check_records(
    table: Table,
    request: Request,
    roles: Mapping[str, int],
    unused: Sequence[int],
    account: Account,
) -> None:
    """Each row is a death, unless the table's counts may be under another name."""
    numeric = [
        table.headings[at] for at in unused if table.headings[at] and is_numeric(table.columns[at])
    ]
    if rates := [heading for heading in numeric if headings.is_rate(heading)]:
        message = f"The column {quoted(rates[0])} holds rates, not counts."
        problem = table.error(message, "Give numbers of deaths, and exposures.")
        raise refusal(table, request, False)(problem)
    dated = "date" in roles and fold(table.headings[roles["date"]]) != "date"
    is_marked = dated or "identifier" in roles or "birth_date" in roles
    said = headings.measure_in(table.sheet or file_name(table))
    is_exposure = (request.measures == ("exposure",) and request.is_listed) or said == "exposure"
    keys = [table.columns[roles[key]] for key in headings.KEY_ROLES if key in roles]
    repeats = table.repeats is not None or (bool(keys) and has_repeats(keys))
    if is_marked and not is_exposure:
        # Counts may have numbered rows too. But deaths do not fall one to a cell.
        cells = math.prod(len(key.values) for key in keys)
        one_each = not repeats and len(table) >= _MANY_CELLS and 2 * len(table) > cells
        doubts = [name for name in numeric if one_each or _WEIGHT.fullmatch(fold(name))]
        if not doubts:
            return
        message = f"Each row would count as one death, but {quoted(doubts[-1])} may hold counts."
        remedy = NAME_IT.format("deaths", doubts[-1]) + " If it does not, remove it."
        if one_each:
            account.suggest("columns", deaths=doubts[-1])
            raise InputError(table.error(message, remedy))
        request.warnings.append(table.warning(message.replace("would count", "counts"), remedy))
        return
    if is_exposure or numeric or not (repeats or "code" in roles):
        wanted = "exposure" if is_exposure else "deaths"
        message = f"There is no column for {wanted} among {shown(table)}."
        remedy = NAME_IT.format(wanted, numeric[-1] if numeric else "its heading")
        if not is_exposure:
            remedy += " If each row is one death, add a column 'id'."
        if len(numeric) > 1:
            remedy += f" If each group has a column, set `columns: {{stratum: {UNNAMED}}}`."
            remedy += "" if is_exposure else " If each cause has, add their total as 'All causes'."
        if numeric:
            account.suggest("columns", **{wanted: numeric[-1]})
        raise refusal(table, request, said is not None)(table.error(message, remedy))
    message = "There is no column of deaths, so each row is counted as one death."
    request.warnings.append(table.warning(message, "If that is wrong, add a column 'deaths'."))
