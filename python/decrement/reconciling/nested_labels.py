"""Causes named in words, one of which may include another. No range of codes can show it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from decrement.files.columns import Amounts, sum_by, zip_columns
from decrement.readers.cells import Cells, amount
from decrement.reconciling.sums_of_others import MOST_CELLS, find_sums
from decrement.vocabulary.codes import NO_CAUSE, OTHER_CAUSES, ranges_held
from decrement.vocabulary.labels import ALL, fold, quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import Problem

_FILLER = re.compile(
    r"\b(all|and|of|the|from|due|to|deaths?|diseases?|disorders?|conditions?|causes?|system|total)\b"
)
_EXCLUDES = re.compile(r"\b(other|rest|remain\w*|excl\w*|except|without|non|not|unspecified)\b")
_HEART = r"isch\w+ heart|coronary|myocard|heart (failure|attack)|cardiomyopathy|ihd|chd"
_STROKE = r"stroke|(subarachnoid|intracerebral|intracranial) h|cerebral infarct"
_ACCIDENT = r"(road|traffic|transport|motor vehicle)\b|\bfalls?\b|drowning|accidental"
# The whole of a wide label, less its filler, and what the label of a part has. Model-labelled.
_FAMILIES = {
    r"circulatory|cardiovascular|cvd": rf"{_HEART}|{_STROKE}|heart|cerebrovasc|hypertens|aneurysm",
    r"heart|cardiac": _HEART,
    r"(isch\w+|coronary) heart|ihd|chd": r"myocardial inf|heart attack",
    r"cerebrovascular|stroke": _STROKE,
    r"(malignant )?(cancers?|neoplasms?|tumou?rs?)": (
        r"cancer|malignan|carcinoma|leuk\w+mia|lymphoma|melanoma|myeloma|mesothelioma"
    ),
    r"respiratory": r"pneumonia|influenza|asthma|copd|chronic (obstructive|lower)|bronchitis",
    r"digestive": r"cirrhosis|liver disease|peptic ulcer|pancreatitis",
    r"external( injur\w+)?|injur\w+( poisoning)?": (
        rf"{_ACCIDENT}|accident|suicide|self.harm|homicide|assault|overdose"
    ),
    r"accidents?|unintentional injur\w+": _ACCIDENT,
    r"infect\w+( parasitic)?|communicable": r"tuberculosis|\bhiv\b|\baids\b|sepsis|septic|malaria",
    r"nervous|neurological": r"alzheimer|parkinson|epilepsy|multiple sclerosis|motor neuron",
    r"dementias?": r"alzheimer",
    r"endocrine( nutritional)?( metabolic)?": r"diabetes|obesity",
    r"genitourinary": r"(kidney|renal) (disease|failure)|nephritis",
}
# `Respiratory cancer` is no part of `Respiratory diseases`.
_CANCER = re.compile(r"cancer|malignan|neoplasm|tumou?r")


def report_nested_labels(deaths: Cells, warnings: list[Problem]) -> None:
    """Warn of a label that is the sum of others, or whose words and counts both take them in."""
    is_label = zip_columns(deaths["code"], deaths["icd_revision"]).where(
        lambda pair: pair[0] not in (None, ALL, NO_CAUSE, OTHER_CAUSES) and not ranges_held(*pair)
    )
    is_label &= deaths["origin"].where(lambda origin: origin.overlaps == "unknown")
    for _, rows in deaths.by_population(is_label):
        own = deaths.take(rows)
        labels, counts = own["code"].values, _largest_cells(own)
        nested = dict(_by_words(labels, counts))
        # One that equals all the others is reported with the totals.
        sums = {wide: parts for wide, parts in find_sums(counts) if len(parts) < len(labels) - 1}
        if not (nested := nested | sums):
            continue
        parts = {labels[part] for found in nested.values() for part in found}
        twice = np.nansum(own.count[own["code"].where(parts.__contains__)])
        inclusions = [
            f"{quoted(labels[wide])} {'includes' if wide in sums else 'seems to include'} "
            f"{listed([labels[part] for part in found])}"
            for wide, found in list(nested.items())[:3]
        ]
        message = f"The cause {'; '.join(inclusions)}. So {amount(twice)} deaths would count twice."
        remedy = (
            "Leave out the wider cause or its parts with `where`. "
            "If it does not include them, start its name with 'Other'."
        )
        row = int(own["code"].first_rows()[next(iter(nested))])
        warnings.append(own.problem("warning", row, message, remedy, twice, "counted_twice"))


def _largest_cells(deaths: Cells) -> Amounts:
    """(labels, cells), for those cells that have most deaths and no blank."""
    cell, cells = deaths.groups_across("code")
    sizes = sum_by(cell, deaths.count, cells) * (sum_by(cell, np.isnan(deaths.count), cells) == 0)
    labels = len(deaths["code"].values)
    width = min(int(np.count_nonzero(sizes)), MOST_CELLS, 2_000_000 // labels)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))[cell]
    slots = (deaths["code"].index * width + rank)[rank < width]
    return sum_by(slots, deaths.count[rank < width], labels * width).reshape(labels, width)


def _by_words(labels: list[str], counts: Amounts) -> Iterator[tuple[int, list[int]]]:
    for wide, candidates in _pairs(tuple(labels)).items():
        # A part never has more deaths than the whole.
        parts = [
            part
            for part in candidates
            if 0 < counts[part].sum() < counts[wide].sum() and (counts[part] <= counts[wide]).all()
        ]
        if parts:
            yield wide, parts


@cache
def _pairs(labels: tuple[str, ...]) -> dict[int, list[int]]:
    """For each label, those whose words say that they are part of it."""
    texts = [fold(label).replace("_", " ") for label in labels]
    words = [re.findall(r"\w+", _FILLER.sub("", text)) for text in texts]
    having = defaultdict(set)
    for at, own in enumerate(words):
        for word in own:
            having[word.removesuffix("s")].add(at)
    pairs = {}
    for wide, (text, own) in enumerate(zip(texts, words, strict=True)):
        if not own or _EXCLUDES.search(text) or not any(len(word) > 3 for word in own):
            continue
        parts = set.intersection(*(having[word.removesuffix("s")] for word in own))
        for whole, part in _FAMILIES.items():
            if re.fullmatch(whole, " ".join(own)):
                parts |= {at for at, other in enumerate(texts) if re.search(part, other)}
        pairs[wide] = [
            at
            for at in sorted(parts - {wide})
            if not re.search(r"\b(non|not|excl\w*|except|without|than)\b", texts[at])
            if _CANCER.search(text) or not _CANCER.search(texts[at])
        ]
    return pairs
