"""Deaths that a user's own table may give twice, in rows that no range shows to overlap."""

import numpy as np

from decrement.files.columns import Mask, zip_columns
from decrement.readers.cells import KEYS, Cells, amount
from decrement.vocabulary.ages import AgeBand, is_part_of_infancy
from decrement.vocabulary.codes import ranges_of
from decrement.vocabulary.problems import Problem


def report_double_counts(deaths: Cells, warnings: list[Problem]) -> None:
    for rows, fault, remedy in (
        (
            _infants(deaths),
            "in a part of the first year of life are added to those of age 0",
            "If age 0 includes them, remove their rows.",
        ),
        (
            _injuries(deaths),
            "by nature of injury (S00-T98) are added to those by external cause (V01-Y98)",
            "If they are the same deaths, keep only the external causes.",
        ),
    ):
        for _, found in deaths.by_population(rows & (deaths.count > 0)):
            total = deaths.count[found].sum()
            message = f"{amount(total)} deaths {fault}."
            warnings.append(
                deaths.problem("warning", found, message, remedy, total, "counted_twice")
            )


def _infants(deaths: Cells) -> Mask:
    is_part = deaths["part"].where(lambda part: part and any(map(is_part_of_infancy, part)))
    if not is_part.any():
        return is_part
    return is_part & deaths.any_in_group(deaths["age"].equals(AgeBand(0, 0)) & ~is_part, *KEYS)


def _injuries(deaths: Cells) -> Mask:
    letter = zip_columns(deaths["code"], deaths["icd_revision"]).map(
        lambda pair: pair[0][0] if pair[1] == 10 and ranges_of(*pair) else None
    )
    by_nature = letter.where({"S", "T"}.__contains__)
    by_cause = letter.where({"V", "W", "X", "Y"}.__contains__)
    # A few stray codes are no second classification.
    return by_nature & (
        2 * np.nansum(deaths.count[by_nature]) > np.nansum(deaths.count[by_cause]) > 0
    )
