"""Check `redistribute` and `comparability`, which move deaths from one cause to another.

Ill-defined deaths are 780-799 in ICD-7 to 9, R00-R99 in ICD-10 and chapter 21 in ICD-11, less cot
death in the last two. Injuries, deaths with no cause and labels with no codes take no share of
them. In a cell with no death from a disease, they stay as they are. They move before any
comparability ratio applies, and the ratios of successive changes multiply.
"""

from collections import defaultdict
from dataclasses import dataclass, replace

from decrement.datasets.causes.selection import Scheme, straddling
from decrement.datasets.outline import Outline
from decrement.datasets.schemes.csv_file import ages_of
from decrement.datasets.yml_file import SettingsFile
from decrement.readers.side_tables import SideRow, read_side_table
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.problems import InputError, Problem, choices


@dataclass(frozen=True)
class Ratio:
    """Deaths of a cause before `year` are multiplied by `ratio`."""

    scheme: str
    cause: str
    year: int
    sex: str
    ages: AgeBand
    ratio: float


def refuse_unmet_redistribution(file: SettingsFile, outline: Outline) -> None:
    if file.settings.redistribute and not any(code.ranges for code in outline.codes):
        raise InputError(
            file.problem(
                f"Ill-defined deaths are known by their ICD codes, and {outline.population} has "
                "none.",
                "Give the deaths by ICD code, with `icd_revision`, or remove `redistribute`.",
                "redistribute",
            )
        )


def read_ratios(
    file: SettingsFile, outline: Outline, schemes: list[Scheme], warnings: list[Problem]
) -> list[Ratio]:
    if file.settings.comparability is None:
        return []
    path = file.folder / file.settings.comparability
    given: dict[tuple[str, str, int], list[tuple[Ratio, SideRow]]] = defaultdict(list)
    for row in read_side_table(path, ["scheme", "cause", "year", "ratio"], ["sex", "age"]):
        ratio = _ratio(row, outline, schemes)
        alike = given[ratio.scheme, ratio.cause, ratio.year]
        for other, other_row in alike:
            if _overlap(ratio, other):
                message = (
                    f"{ratio.cause} has a ratio for {ratio.year} on line {other_row.line} too."
                )
                raise InputError(row.problem(message, "Keep one for each sex and age."))
        alike.append((ratio, row))
    for year, row in {key[2]: alike[0][1] for key, alike in reversed(given.items())}.items():
        if not outline.years[0] < year <= outline.years[-1] + 1:
            problem = row.problem(
                f"The ratios for {year} apply to {'no' if year <= outline.years[0] else 'every'} "
                f"year of {outline.population}, which has {outline.years[0]}-{outline.years[-1]}.",
                "Give the first year of the new coding.",
            )
            warnings.append(replace(problem, severity="warning", population=outline.population))
    return [ratio for alike in given.values() for ratio, _ in alike]


def _ratio(row: SideRow, outline: Outline, schemes: list[Scheme]) -> Ratio:
    by_name = {scheme.name: scheme for scheme in schemes if scheme.name != "total"}
    scheme = by_name[_one_of(row, "scheme", list(by_name), outline.population)]
    cause = _one_of(row, "cause", list(scheme.causes), f"the scheme {scheme.name}")
    year, ratio, ages = row.number("year"), row.number("ratio"), ages_of(row)
    if not (year == int(year) and 1000 <= year <= 9999):
        message = f"The year is {row.text('year')!r}."
        raise InputError(row.problem(message, "Give the first year of the new coding, as 2001."))
    if not 0.01 <= ratio <= 20:
        remedy = "Give deaths by the new coding over deaths by the old, from 0.01 to 20, as 1.05."
        raise InputError(row.problem(f"The ratio is {row.text('ratio')!r}.", remedy))
    if straddled := straddling(ages, outline):
        raise InputError(
            row.problem(f"The ratio is for {straddled}", "Start and end on its bands.")
        )
    sex = row.sex("sex") if row.text("sex") else ALL
    if sex != ALL and outline.sexes == (ALL,):
        message = f"The ratio is for one sex, and {outline.population} is not split by sex."
        raise InputError(row.problem(message, "Give one ratio for both, with the sex blank."))
    return Ratio(scheme.name, cause, int(year), sex, ages, ratio)


def _one_of(row: SideRow, column: str, names: list[str], owner: str) -> str:
    for name in names:
        if name.casefold() == row.text(column).casefold():
            return name
    message = f"There is no {column} {row.text(column)!r} in {owner}."
    raise InputError(row.problem(message, choices(row.text(column), names)))


def _overlap(ratio: Ratio, other: Ratio) -> bool:
    return (ratio.sex == other.sex or ALL in (ratio.sex, other.sex)) and (
        ratio.ages.age_from <= other.ages.last_age and other.ages.age_from <= ratio.ages.last_age
    )
