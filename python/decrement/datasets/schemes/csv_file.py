"""Read cause_schemes.csv, and check that each scheme counts each death once."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from decrement.datasets.schemes.allotting import Claim, CodeRange, Part, allot, allot_ranges
from decrement.readers.side_tables import SideRow, read_side_table
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.codes import parse_codes, parse_revision
from decrement.vocabulary.labels import ALL, is_total
from decrement.vocabulary.problems import InputError, Problem

_REST = "other"
# The tables use these for sums, and for no cause.
_RESERVED_CAUSES = ("all", "none")
# Columns that were surely meant to narrow a row, and cannot.
_UNUSED = (
    *("year", "age_from", "age_to", "min_age", "max_age", "age_limit"),
    *("weight", "fraction", "proportion", "percent", "exclude", "exclusion"),
)


@dataclass(frozen=True)
class Label:
    parts: tuple[Part, ...]
    row: SideRow


@dataclass(frozen=True)
class OwnScheme:
    """A scheme from a file."""

    causes: tuple[str, ...]
    rest: str
    takes_rest: bool  # whether a row gives the rest to it with `*`
    ranges: list[CodeRange]
    labels: dict[str, Label]  # by `label_key`
    age_limits: dict[AgeBand, SideRow]
    warnings: list[Problem]


@dataclass
class _Rows:
    """One scheme, as its rows are gathered."""

    rest: str | None = None
    causes: dict[str, str] = field(default_factory=dict)  # as first spelt, by their lower case
    ranges: dict[int, list[tuple[tuple[str, str], Claim]]] = field(default_factory=dict)
    labels: dict[str, list[Claim]] = field(default_factory=dict)
    age_limits: dict[AgeBand, SideRow] = field(default_factory=dict)
    unused: dict[str, SideRow] = field(default_factory=dict)


def label_key(label: str) -> str:
    """What two spellings of one label share."""
    return "".join(label.casefold().replace(".", "").split())


def read_schemes(path: Path, *, fill_gaps: bool = False) -> dict[str, OwnScheme]:
    """With `fill_gaps`, each code of a revision that the scheme has is in one of its ranges."""
    names: dict[str, str] = {}
    gathered: dict[str, _Rows] = defaultdict(_Rows)
    problems: list[Problem] = []
    optional = ["icd_revision", "sex", "age", "share", *_UNUSED]
    for row in read_side_table(path, ["scheme", "cause", "codes"], optional):
        try:
            _add(gathered[names.setdefault(row.text("scheme").casefold(), row.text("scheme"))], row)
        except InputError as error:
            problems += error.problems
    schemes = {name: _finish(rows, problems, fill_gaps) for name, rows in gathered.items()}
    if problems:
        raise InputError(*problems)
    return schemes


def ages_of(row: SideRow) -> AgeBand:
    """The ages that a row is for: all of them, if it names none."""
    return (
        ALL_AGES if row.text("age") in ("", "NA") or is_total(row.text("age")) else row.age("age")
    )


def _add(scheme: _Rows, row: SideRow) -> None:
    for column in ("scheme", "cause", "codes"):
        if not row.text(column):
            raise InputError(row.problem(f"The {column} is blank.", "Fill it in."))
    cause = scheme.causes.setdefault(row.text("cause").casefold(), row.text("cause"))
    if row.text("scheme").casefold() in ("total", "as_given"):
        raise InputError(row.problem(f"The scheme {row.text('scheme')!r} is taken.", "Rename it."))
    if cause.casefold() in _RESERVED_CAUSES:
        raise InputError(row.problem(f"The cause {cause!r} is taken.", "Rename it."))
    for column in filter(row.text, _UNUSED):
        scheme.unused.setdefault(column, row)

    sex = ALL if row.text("sex") in ("", "NA") else row.sex("sex")
    claim = Claim(Part(cause, ages_of(row), _share(row), sex), row)
    scheme.age_limits.setdefault(claim.part.ages, row)
    if row.text("codes") == "*":
        if scheme.rest not in (None, cause):
            message = f"Both {scheme.rest} and {cause} take the rest."
            raise InputError(row.problem(message, "Give `*` to one cause of each scheme."))
        if claim.part != Part(cause):
            message = "The rest takes all that is left, so it cannot have a sex, ages or a share."
            raise InputError(row.problem(message, "Leave them blank in the row with `*`."))
        scheme.rest = cause
    elif row.text("icd_revision") not in ("", "NA"):
        revision = _revision(row)
        claims = scheme.ranges.setdefault(revision, [])
        claims += [(ends, claim) for ends in _ranges(row, revision)]
    else:
        scheme.labels.setdefault(label_key(row.text("codes")), []).append(claim)


def _share(row: SideRow) -> float:
    share = 1 if row.text("share") in ("", "NA") else row.number("share")
    if not 0 < share <= 1:
        message = f"The share is {row.text('share')!r}."
        raise InputError(row.problem(message, "Give one above 0 and up to 1, such as 0.5 or 50%."))
    return share


def _revision(row: SideRow) -> int:
    with suppress(ValueError):
        if revision := parse_revision(row.text("icd_revision")):
            return revision
    raise InputError(
        row.problem(
            f"The ICD revision is {row.text('icd_revision')!r}.",
            "Give 7, 8, 9, 10 or 11, or leave it blank for a label.",
        )
    )


def _ranges(row: SideRow, revision: int) -> list[tuple[str, str]]:
    try:
        return parse_codes(row.text("codes"), revision)
    except ValueError as error:
        raise InputError(
            row.problem(
                f"{row.text('codes')!r} is not a list of ICD-{revision} codes: {error}.",
                "Write them as `I20-I25, I50`, `A40 (excl. A40.3)` or `001-139, 410.1`, with "
                "leading zeros, or leave the revision blank for a label.",
            )
        ) from None


def _finish(rows: _Rows, problems: list[Problem], fill_gaps: bool) -> OwnScheme:
    rest = rows.rest or rows.causes.get(_REST, _REST)
    labels = {}
    for key, claims in rows.labels.items():
        row = claims[0].row
        try:
            labels[key] = Label(allot(row.text("codes"), claims, rest), row)
        except InputError as error:
            problems += error.problems
    ranges = [
        held
        for revision, claimed in rows.ranges.items()
        for held in allot_ranges(revision, claimed, rest, problems, fill_gaps=fill_gaps)
    ]
    remedy = "Narrow a row with `sex`, `ages` and `share`, or with `(excl. ...)` in its codes."
    warnings = [
        replace(row.problem(f"The column {column!r} is not used.", remedy), severity="warning")
        for column, row in rows.unused.items()
    ]
    causes = tuple(sorted({*rows.causes.values(), rest}))
    return OwnScheme(causes, rest, rows.rest is not None, ranges, labels, rows.age_limits, warnings)
