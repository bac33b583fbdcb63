"""Read the `tables` of dataset.yml."""

from collections.abc import Iterator
from pathlib import Path

from decrement.datasets.yml_file import SettingsFile
from decrement.project.paths import portable_name
from decrement.readers.base_tables.points import Kind, Point
from decrement.readers.base_tables.reader import read_base_table
from decrement.readers.base_tables.settings import BaseTable, Origin, TableSettings
from decrement.vocabulary.problems import InputError, Problem


def read_base_tables(file: SettingsFile, paths: list[Path]) -> dict[str, BaseTable]:
    """Adds the files that it reads to `paths`."""
    tables = {}
    errors: list[Problem] = []
    for name, settings in file.settings.tables.items():
        try:
            tables[name] = _read(file, name, settings, paths)
        except InputError as error:
            errors += error.problems
    if errors:
        raise InputError(*errors)
    return tables


def _read(file: SettingsFile, name: str, settings: TableSettings, paths: list[Path]) -> BaseTable:
    def refusal(message: str, remedy: str) -> InputError:
        return InputError(file.problem(message, remedy, "tables", name))

    def points(origin: Origin, kind: Kind) -> Iterator[Point]:
        for sex, entry in origin.files.items():
            if not (path := file.folder / entry.path.replace("\\", "/")).is_file():
                remedy = "Give its path from the dataset's folder."
                raise refusal(f"There is no file {entry.path!r}.", remedy)
            paths.append(path)
            shown = portable_name(path.absolute(), file.folder.absolute().parent)
            yield from read_base_table(path, shown, kind, entry.sheet, sex)

    rates, improvement = list(points(settings, "death_probability")), settings.improvement
    scale = list(points(improvement, "improvement")) if improvement else []
    if improvement and improvement.rate is not None:
        scale = [Point(None, 0, None, improvement.rate)]
    years = {point.year for point in rates}
    if improvement and None in years and settings.base_year is None:
        message = f"The table {name} has an improvement, and no year from which it runs."
        raise refusal(message, "Add `base_year`, the year that the table's rates are for.")
    if settings.base_year and None not in years:
        # Later years come from the improvement, or else are those of the base year.
        rates = [point for point in rates if point.year == settings.base_year]
        if not rates:
            message = f"The table {name} has no rates for its base_year, {settings.base_year}."
            raise refusal(message, "Give one of its years, or leave out `base_year`.")
    forecast = settings.forecast or (improvement and improvement.forecast)
    population, _, analysis = (forecast or "").rpartition("/")
    if forecast and not population:
        message = f"The forecast {forecast!r} is not written as population/analysis."
        raise refusal(message, "Write it as in england_wales/forecast.")
    return BaseTable(rates, scale, settings.base_year, (population, analysis) if forecast else None)
