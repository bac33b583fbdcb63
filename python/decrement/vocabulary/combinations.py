"""The label of a stratum that is given in several ways at once, such as `North / Group A`.

A value may itself hold a slash, as `Asian / Asian British` does. So until the counts are read, the
values are joined by the sign for division, which looks the same in a message.
"""

from collections.abc import Sequence

from decrement.vocabulary.labels import ALL
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM

SLASH = " / "
_JOINT = " \N{DIVISION SLASH} "


def combined(parts: Sequence[str | None]) -> str | None:
    """Each part is a label, `all` in a total, or None if it is unknown. So is the result."""
    if set(parts) in ({ALL}, {None}):
        return parts[0]
    return _JOINT.join(part or UNKNOWN_STRATUM for part in parts)


def parts_of(label: str | None, ways: int = 1) -> tuple[str | None, ...]:
    if label is None or label == ALL:
        return (label,) * ways
    parts = [None if part == UNKNOWN_STRATUM else part for part in label.split(_JOINT)]
    return (*parts, *[None] * (ways - len(parts)))


def is_combined(label: str | None) -> bool:
    return label is not None and _JOINT in label


def as_published(label: str | None) -> str | None:
    return label and label.replace(_JOINT, SLASH)
