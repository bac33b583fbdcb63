"""What a file's own codes, list numbers and hierarchy say of its causes."""

import re
from collections.abc import Mapping

from decrement.files.columns import Column, zip_columns
from decrement.readers.interface import Request
from decrement.readers.tables.observations import Observations
from decrement.readers.tables.roles import go_together, holds_causes, is_icd, is_worded, share
from decrement.readers.tables.subtotals import is_all_causes
from decrement.vocabulary import words
from decrement.vocabulary.codes import ranges_of, read_code
from decrement.vocabulary.labels import ALL, listed, quoted

_LIST_NUMBER = re.compile(r"(\d{1,2}(?:[._]\d{1,2})*)\.?(?:$| +(?=[^\W\d]))")
_MOSTLY = 0.6
_MOST_CAUSES = 5_000


def settle_causes(seen: Observations, request: Request) -> Observations:
    """Give each cause the ICD codes that the file has for it, or else leave out its parts."""
    at = seen.roles["code"]
    heading, causes = seen.table.headings[at], seen.table.columns[at]
    if codes := _icd_codes(seen.table.metadata.codes.get(heading, {})):
        return seen.with_column(at, causes.map(lambda label: _with_codes(label, codes)))
    if len(causes.values) > _MOST_CAUSES or share(causes, is_icd) > _MOSTLY:
        return seen
    parents = seen.table.metadata.parents.get(heading, {})
    totals = {label for label in causes.values if _is_total(label)}
    if not totals and (root := root_of(causes.values, parents)):
        totals = set() if words.mentions("disease", root) else {root}
        seen = seen.with_column(at, causes.map(lambda label: ALL if label in totals else label))
    if "icd" not in heading.lower() and not request.settings.icd_revision:
        parents = {**parents, **_by_list_numbers(seen)}
    wider = {*causes.values} - totals
    parts = [label for label in causes.values if not wider.isdisjoint(_ancestors(label, parents))]
    if not parts:
        return seen
    shown = listed([*map(quoted, parts)], 3)
    message = f"{len(parts):,} of the causes are parts of others, and are left out: {shown}."
    remedy = "To choose the causes, list ones that do not overlap: `where: {code: [...]}`."
    request.warnings.append(seen.table.warning(message, remedy))
    seen.account.left_out.append(f"the causes {shown}")
    return seen.take(~causes.where(set(parts).__contains__))


def _is_total(label: str) -> bool:
    return bool(label) and (is_all_causes(label) or read_code(label[:200], None) == ALL)


def _ancestors(label: str, parents: Mapping[str, str]) -> list[str]:
    found = [label]
    while (parent := parents.get(found[-1])) and parent not in found:
        found.append(parent)
    return found[1:]


def root_of(labels: list[str], parents: Mapping[str, str]) -> str | None:
    """The label that the file declares to hold all the others."""
    held = [{label, *_ancestors(label, parents)} for label in labels]
    roots = set(labels).intersection(*held) if len(labels) > 1 else set()
    return roots.pop() if len(roots) == 1 else None


def _icd_codes(codes: Mapping[str, str]) -> dict[str, str]:
    """Keys of a list, such as A01 and A02, look like ICD too, but have no ranges among them."""
    spelt = {label: re.sub(r"(?<=\d)_(?=[A-Z])", "-", code) for label, code in codes.items()}
    found = {label: code for label, code in spelt.items() if ranges_of(code, 10)}
    has_ranges = any(re.search(r"-[A-Z]", code) for code in found.values())
    return found if has_ranges and len(found) > _MOSTLY * len(codes) else {}


def _with_codes(label: str, codes: Mapping[str, str]) -> str:
    is_plain = label not in codes or _is_total(label) or is_icd(label) or label.endswith(")")
    return label if is_plain else f"{label} ({codes[label]})"


def _by_list_numbers(seen: Observations) -> dict[str, str]:
    """The parent of each cause whose number goes on from another's, if its counts allow it.

    7   | Circulatory diseases     | 450
    7_1 | Ischaemic heart diseases | 200
    8   | Respiratory diseases     | 150
    """
    causes = seen.table.columns[seen.roles["code"]]
    beside = [column for column in _neighbours(seen) if go_together(causes, column)]
    if "icd_revision" in seen.roles or not any(map(is_worded, [causes, *beside])):
        return {}
    for column in (causes, *beside):
        numbered = {
            tuple(map(int, re.split(r"[._]", match[1]))): label
            for label, text in zip_columns(causes, column).values
            if (match := _LIST_NUMBER.match(text))
        }
        parents = {
            label: numbered[stem]
            for number, label in numbered.items()
            for stem in (number[:size] for size in range(1, len(number)))
            if stem in numbered
        }
        if parents:
            sums = seen.sums(causes)
            return parents if all(sums[part] <= sums[parents[part]] for part in parents) else {}
    return {}


def _neighbours(seen: Observations) -> list[Column[str]]:
    own = seen.roles["code"]
    return [seen.table.columns[at] for at in (own - 1, own + 1) if at in seen.unused]


def with_codes_and_names(seen: Observations) -> Observations:
    """Codes stand beside their names. Each row takes its ICD code, and a name shows the total."""
    at = seen.roles["code"]
    own = seen.table.columns[at]
    for other in _neighbours(seen):
        if holds_causes(other) and is_worded(other) and (_are_icd(own) or not is_worded(own)):
            # Among ICD codes, a blank is a death with no cause unless it is a total.
            pairs = zip_columns(own, other)
            marked = (
                ALL if _is_total(name) and not ranges_of(code, 10) else code
                for code, name in pairs.values
            )
            return seen.with_column(at, pairs.with_values(marked))
        if _are_icd(other) and holds_causes(own) and is_worded(own):
            pairs = zip_columns(other, own)
            if len(pairs.values) > len(own.values):
                return seen.with_column(at, pairs.map(lambda pair: pair[0] or pair[1]))
    return seen


def _are_icd(column: Column[str]) -> bool:
    return share(column, lambda text: ranges_of(text, 10)) > 0.8
