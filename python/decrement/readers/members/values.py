"""The amounts, sexes, strata and reasons for leaving in a file of members."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from decrement.files.columns import Amounts, Column, zip_columns
from decrement.vocabulary import words
from decrement.vocabulary.labels import ALL, fold, read_stratum
from decrement.vocabulary.numbers import DecimalMark, find_decimal_mark, parse_number
from decrement.vocabulary.sexes import read_sex, sexes_by_letter
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM

Reason = Literal["blank", "in_force", "death", "left", "likely_death", "unfamiliar"]

_CURRENCY = re.compile(
    r"(?:[acr]|us|nz|hk)?\$|[£€¥₹₩₪₺₽]|\b(?:kr|zł|kč|rs)\b\.?"
    r"|gbp|eur|usd|cad|aud|nzd|chf|sek|nok|dkk|jpy|zar|inr|pln",
    re.IGNORECASE,
)
_SIGNS = {"gbp": "£", "eur": "€", "usd": "$", "us$": "$", "jpy": "¥", "inr": "₹"}
_MOST_AMOUNT = 1e12


def read_amounts(
    texts: Column[str], delimiter: str | None, decimal: DecimalMark | None
) -> tuple[Amounts, list[str], str | None]:
    """NaN where there is no number. Also the currencies, and the decimal mark if it is a guess."""
    currencies: set[str] = set()

    def bare(text: str) -> str:
        if text[:1].isdigit() and text[-1:].isdigit():
            return text
        text = words.redecoded(text).replace("Â", "")
        currencies.update(_SIGNS.get(sign.lower(), sign) for sign in _CURRENCY.findall(text))
        text = _CURRENCY.sub("", text).strip()
        # In a spreadsheet's format for accounts, zero is a currency's sign and a dash.
        return re.sub(r"^([-(]) +| +(?=\)$)", r"\1", text) if text != "-" else ""

    numbers = texts.map(lambda text: "0" if re.fullmatch(r"[£€$] *-", text) else bare(text))
    mark, guessed_from = (
        (decimal, None) if decimal else find_decimal_mark(numbers.values, delimiter)
    )
    amounts = numbers.amounts(lambda text: _number(text, mark))
    return amounts, sorted(currencies), mark if guessed_from else None


def _number(text: str, mark: DecimalMark) -> float:
    try:
        is_plain = text.isascii() and text.replace(mark, "", 1).isdigit()
        number = float(text.replace(",", ".")) if is_plain else parse_number(text, mark)
    except ValueError:
        return math.nan
    return number if number < _MOST_AMOUNT else math.nan


def read_sexes(texts: Column[str]) -> Column[str]:
    """Blank for anything but female and male."""
    letters = sexes_by_letter(texts.values)

    def sex(text: str) -> str:
        try:
            found = letters.get(fold(text)) or read_sex(text)
        except ValueError:
            return ""
        return found if found and found != ALL else ""

    return texts.map(sex)


def read_strata(columns: Iterable[Column[str]]) -> Column[tuple[str, ...]]:
    """Each row's level in each column of strata. Labels that differ only in case are one."""
    levels = []
    for column in columns:
        spellings: dict[str, str] = {}
        labels = [read_stratum(text) or UNKNOWN_STRATUM for text in column.values]
        levels.append(column.with_values([spellings.setdefault(fold(x), x) for x in labels]))
    return zip_columns(*levels)


def read_reason(text: str, heading: str) -> Reason:
    """Under a heading such as `Died`, the values are yes and no."""
    word = fold(text)
    if words.mentions("died", heading) and word in ("1", "y", "yes", "true", "t"):
        return "death"
    if words.mentions("died", heading) and word in ("0", "n", "no", "false", "f"):
        return "in_force"
    if word in ("", "-", "na", "n/a", "nan", "null"):
        return "blank"
    if words.is_one_of("died", text):
        return "death"
    if words.mentions("died", text) or word == "d":
        return "likely_death"
    if words.is_one_of("in force", text):
        return "in_force"
    return "left" if words.mentions("left alive", text) else "unfamiliar"
