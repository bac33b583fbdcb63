"""Divide the deaths of each code among a scheme's causes, by sex, age and share, and lose none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from math import fsum

from decrement.readers.side_tables import SideRow
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.code_line import ends_of, span, whole_line
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.problems import InputError, Problem

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Part:
    """What one cause takes of a code."""

    cause: str
    ages: AgeBand = ALL_AGES
    share: float = 1
    sex: str = ALL


@dataclass(frozen=True)
class Claim:
    """A part, as a row of a file asks for it."""

    part: Part
    row: SideRow


@dataclass(frozen=True)
class CodeRange:
    """Codes that a scheme treats alike. In each sex and age, its parts' shares add up to 1."""

    icd_revision: int
    first_code: str
    last_code: str
    parts: tuple[Part, ...]
    row: SideRow | None  # the first that names it, if any does


def allot(code: str, claims: Sequence[Claim], rest: str) -> tuple[Part, ...]:
    """The parts of one code or label. What the claims leave goes to `rest`."""
    if len(claims) == 1 and claims[0].part == Part(claims[0].part.cause):
        return (claims[0].part,)
    if all(claim.part.sex == ALL for claim in claims):
        return _allot_by_age(code, claims, rest)
    by_sex = {
        sex: _allot_by_age(code, [claim for claim in claims if claim.part.sex in (sex, ALL)], rest)
        for sex in ("female", "male")
    }
    if set(by_sex["female"]) == set(by_sex["male"]):
        return by_sex["female"]
    return tuple(replace(part, sex=sex) for sex, parts in by_sex.items() for part in parts)


def without_sexes(parts: tuple[Part, ...], rest: str) -> tuple[Part, ...] | None:
    """For deaths of no sex: the parts of the one sex that has a cause, or None if both do."""
    sexes = {part.sex for part in parts if part.cause != rest} or {parts[0].sex}
    if len(sexes) > 1:
        return None
    return tuple(replace(part, sex=ALL) for part in parts if part.sex in sexes)


def _allot_by_age(code: str, claims: Sequence[Claim], rest: str) -> tuple[Part, ...]:
    edges = {0, ALL_AGES.last_age + 1}
    for claim in claims:
        edges |= {claim.part.ages.age_from, claim.part.ages.last_age + 1}
    by_cause: dict[str, list[tuple[int, int, float]]] = defaultdict(list)
    for start, stop in pairwise(sorted(edges)):
        for cause, share in _shares_at(start, code, claims, rest).items():
            runs = by_cause[cause]
            is_joined = runs and runs[-1][1:] == (start, share)
            runs.append((runs.pop()[0] if is_joined else start, stop, share))
    return tuple(
        Part(cause, AgeBand(start, None if stop > ALL_AGES.last_age else stop - 1), share)
        for cause, runs in by_cause.items()
        for start, stop, share in runs
    )


def _shares_at(age: int, code: str, claims: Sequence[Claim], rest: str) -> dict[str, float]:
    shares: dict[str, float] = {}
    held = [
        claim for claim in claims if claim.part.ages.age_from <= age <= claim.part.ages.last_age
    ]
    held.sort(key=lambda claim: claim.row.line)
    for claim in held:
        cause = claim.part.cause
        # A cause that lists a code twice has it once.
        shares[cause] = max(shares.get(cause, 0), claim.part.share)
        if fsum(shares.values()) > 1 + _ROUNDING:
            other = next(claim for claim in held if claim.part.cause != cause)
            raise InputError(two_causes(code, claim.row, other.row))
    if (left := 1 - fsum(shares.values())) > _ROUNDING:
        shares[rest] = shares.get(rest, 0) + left
    return shares


def allot_ranges(
    icd_revision: int,
    claims: Sequence[tuple[tuple[str, str], Claim]],
    rest: str,
    problems: list[Problem],
    *,
    fill_gaps: bool,
) -> Iterator[CodeRange]:
    """Ranges that do not overlap. With `fill_gaps`, those that nothing claims go to `rest`."""
    # Walk along the line of codes. A claim's number enters at its start, and leaves after its end.
    events = []
    for number, (ends, _) in enumerate(claims):
        start, end = span(*ends)
        events += [(start, number), (end + 1, number)]
    stops = {
        at: {number for _, number in group}
        for at, group in groupby(sorted(events), key=lambda event: event[0])
    }
    first, last = whole_line(icd_revision)
    active: set[int] = set()
    for start, stop in pairwise(sorted({first, *stops, last + 1})):
        active ^= stops.get(start, set())
        if active or fill_gaps:
            held = [claims[number][1] for number in sorted(active)]
            first_code, last_code = ends_of(start, stop - 1, icd_revision)
            try:
                parts = allot(first_code, held, rest)
            except InputError as error:
                problems += error.problems
                continue
            row = held[0].row if held else None
            yield CodeRange(icd_revision, first_code, last_code, parts, row)


def two_causes(code: str, row: SideRow, other: SideRow) -> Problem:
    return row.problem(
        f"{code!r} is in both {row.text('cause')} and, "
        f"on line {other.line}, {other.text('cause')}.",
        "Put each code in one cause of a scheme, or give a `sex` or `ages` that do not overlap, "
        "or each a `share` so that they add up to 1 at most.",
    )
