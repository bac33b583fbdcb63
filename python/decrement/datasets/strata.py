"""Put one population's strata in order, and say where that is a guess.

People whose stratum is not known may be blank, `Missing`, or a code such as 99 beside quintiles. In
a year in which they have their own exposure they are a stratum with no rank, and count towards
`all`. In any other year their deaths are shared out.
"""

from collections import Counter
from dataclasses import dataclass, replace
from math import sqrt
from typing import Literal

from decrement.datasets.outline import Outline
from decrement.datasets.yml_file import SettingsFile
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.strata_order import Order, natural_order, order_of, unknown_strata


@dataclass(frozen=True)
class Strata:
    ranked: tuple[str, ...]  # worst-off first
    unranked: tuple[str, ...]


@dataclass(frozen=True)
class OrderSetting:
    listed: list[str] | None
    keys: tuple[str, ...]  # that lead to it in dataset.yml
    is_expected: bool  # False for areas and their groups, which often have no order

    @property
    def place(self) -> str:
        return f"`{'.'.join(self.keys)}`"


def order_strata(
    file: SettingsFile, outline: Outline, setting: OrderSetting, warnings: list[Problem]
) -> Strata:
    if outline.strata == (ALL,):
        return Strata((), outline.strata)
    unknown = unknown_strata(outline.strata)
    known = [stratum for stratum in outline.strata if stratum not in unknown]

    def report(severity: Literal["warning", "note"], message: str, remedy: str) -> None:
        problem = file.problem(message, remedy, *setting.keys, population=outline.population)
        warnings.append(replace(problem, severity=severity, name="strata_order"))

    if listed := setting.listed:
        ranked = _as_listed(file, outline, listed, known, setting.keys)
    elif listed is not None:
        ranked = ()
    elif len(known) < 2:
        ranked = tuple(known)
    elif order := order_of(known):
        ranked = order.strata
        if order.basis != "stated":
            report(*_guess(order, outline, setting.place))
    else:
        ranked = ()
        report(
            "warning" if setting.is_expected else "note",
            f"The strata {_listed(sorted(known, key=natural_order))} have no order that their "
            "names show, so no gap or slope across them is given.",
            f"In dataset.yml, list them under {setting.place}, worst-off first, or write "
            "`strata: []` if they have none.",
        )
    for stratum in sorted(unknown - set(ranked)):
        report(
            "note",
            f"The stratum {quoted(stratum)} is taken as the people whose stratum is not known. "
            "They count towards everyone, and have no rank.",
            f"To give it a rank, list it under {setting.place} in dataset.yml.",
        )
    unranked = set(outline.strata) - set(ranked)
    return Strata(ranked, tuple(sorted(unranked, key=lambda s: (s in unknown, natural_order(s)))))


def _as_listed(
    file: SettingsFile, outline: Outline, names: list[str], known: list[str], keys: tuple[str, ...]
) -> tuple[str, ...]:
    listed = Counter(name.casefold() for name in names)
    for stratum in known:
        if listed[stratum.casefold()] != 1:
            raise InputError(
                file.problem(
                    f"The stratum {stratum!r} of {outline.population} is not listed once.",
                    f"List each, worst-off first: {', '.join(sorted(known, key=natural_order))}.",
                    *keys,
                )
            )
    spelling = {stratum.casefold(): stratum for stratum in outline.strata}
    return tuple(spelling[name] for name in listed if name in spelling)


def _guess(
    order: Order, outline: Outline, place: str
) -> tuple[Literal["warning", "note"], str, str]:
    """Numbers need only a note, unless the mortality of their ends speaks against them."""
    first, last = order.strata[0], order.strata[-1]
    message = (
        f"The order of the strata is a guess: {_listed(order.strata)}, "
        f"with {quoted(first)} as the worst-off."
    )
    (deaths, expected), (other, other_expected) = (
        outline.ratios[stratum] for stratum in (first, last)
    )
    # With equal mortality, their deaths would divide as their expected deaths do.
    share = expected / (expected + other_expected or 1)
    both = deaths + other
    is_doubtful = deaths < both * share - 2 * sqrt(both * share * (1 - share))
    if is_doubtful:
        message += f" Yet its mortality is lower than that of {quoted(last)}."
    remedy = f"List them under {place} in dataset.yml, worst-off first."
    return "warning" if is_doubtful or order.basis == "words" else "note", message, remedy


def _listed(strata: list[str] | tuple[str, ...]) -> str:
    names = list(map(quoted, strata))
    return ", ".join(names if len(names) <= 10 else [*names[:3], "…", names[-1]])
