"""What each of the columns by which a WONDER export is grouped means here.

Places are populations, and groups of people are strata. Month, weekday, place of death and autopsy
are added up: WONDER gives them no population, so it must come from another file.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from decrement.files.grids import Table
from decrement.readers.file_entry import is_stratum_role
from decrement.readers.interface import NotCountsError, Request
from decrement.readers.publishers.recognition import UnfamiliarError
from decrement.vocabulary.labels import fold, quoted
from decrement.vocabulary.problems import choices

# The first pattern that fits a heading gives its role. Any other grouping makes strata.
_ROLES = {
    "unfit": r"^mcd |multiple cause|infant age|mmwr",
    "year": r"^year$",
    "sex": r"^(sex|gender)$",
    "age": r"\bages?\b",
    "code": r"cause|chapter|\bicd\b|injury",
    "population": r"\b(state|county|region|division)\b",
    # These divide deaths but not the living, so their rows are added up.
    "part": r"month|weekday|autopsy|place of death|^occurrence",
    "stratum": r"",
}
# Groupings that are known even if their column of codes has been deleted.
_KNOWN = re.compile(
    r"^(year|month|sex|gender|state|county)$|age groups?$|ages$|race|hispanic|icd|cause"
)

Groupings = dict[str, list[int]]  # the positions of the columns of labels that have each role


def score(row: Sequence[str]) -> float:
    """How much a row looks like WONDER's headings: labels and codes in pairs, then deaths."""
    names = [fold(name) for name in row]
    if "deaths" not in names:
        return 0
    pairs = sum(f"{name} code" in names for name in names)
    has_rate = any(name.startswith("crude rate") for name in names)
    is_export = ("notes" in names and (pairs or has_rate)) or (pairs and has_rate)
    return len(names) if is_export else 0


def by_role(headings: Sequence[str]) -> Groupings:
    names = [fold(name) for name in headings]
    found = defaultdict(list)
    for at, name in enumerate(names):
        is_code = name.endswith(" code") and name.removesuffix(" code") in names
        name = name.removesuffix(" code")
        if not is_code and (f"{name} code" in names or _KNOWN.search(name)):
            found[next(role for role in _ROLES if re.search(_ROLES[role], name))].append(at)
    return dict(found)


def find_groupings(table: Table, request: Request) -> Groupings:
    """As `by_role`, but the user's `columns` may say which is the population or the stratum."""
    found = by_role(table.headings)
    if "unfit" in found:
        heading = table.headings[found["unfit"][0]]
        if "infant" in fold(heading):
            reason = "their population is births, not people living"
        elif "mmwr" in fold(heading):
            reason = "those are not calendar years"
        else:
            reason = "a death counts under every cause that its certificate mentions"
        message = f"Deaths grouped by {quoted(heading)} cannot be used: {reason}."
        remedy = "Group by Year, ordinary age groups and the underlying cause."
        raise NotCountsError(table.error(message, remedy))
    for role, theirs in request.settings.headings.items():
        ours = "stratum" if is_stratum_role(role) else role
        if fold(ours) not in ("population", "stratum"):
            message = f"`columns` has {quoted(ours)}, but WONDER's own headings settle that."
            raise UnfamiliarError(table.error(message, choices(ours, ["population", "stratum"])))
        moved = table.position(theirs)
        found = {role: [at for at in found[role] if at != moved] for role in found}
        found.setdefault(fold(ours), []).append(moved)
    if len(listed := request.settings.stratum_columns) > 1:
        # Those that are listed come first, for the groupings to find.
        first = list(map(table.position, listed))
        found["stratum"] = [*first, *(at for at in found["stratum"] if at not in first)]
    return {role: positions for role, positions in found.items() if positions}


def split_by(headings: Sequence[str]) -> list[str]:
    """The groupings that divide people, besides age and place."""
    found = by_role(headings)
    return ["sex"] * ("sex" in found) + sorted(
        fold(headings[at]) for at in found.get("stratum", ())
    )
