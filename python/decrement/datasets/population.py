"""One population's settings, checked against its data and with the defaults filled in."""

from dataclasses import dataclass, field
from itertools import groupby

from decrement.analyses.settings import Obstacle
from decrement.datasets.causes.recoding import Ratio, read_ratios, refuse_unmet_redistribution
from decrement.datasets.causes.selection import Scheme, choose_schemes
from decrement.datasets.dataset import Dataset
from decrement.datasets.extracts import report_extract
from decrement.datasets.outline import Outline
from decrement.datasets.strata import OrderSetting, order_strata
from decrement.datasets.yml_file import SettingsFile
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.problems import InputError, Problem

_USUAL_AGES = (0, 65)


@dataclass(frozen=True)
class Grouping:
    """How a population is summed from another's strata."""

    name: str
    parent: str
    members: dict[str, list[str]]  # the parent's strata, for each of its own


@dataclass(frozen=True)
class Population:
    dataset: Dataset
    outline: Outline
    title: str
    strata: tuple[str, ...]  # the ranked ones first
    ranked_strata: tuple[str, ...]  # worst-off first
    has_all_deaths: bool
    schemes: list[Scheme]
    ratios: list[Ratio]
    age_ranges: list[AgeBand]
    life_expectancy_at: tuple[int, ...]
    coding_changes: tuple[int, ...]
    grouping: Grouping | None = None
    # For each grouping that its strata nest in, the group of each.
    groups: dict[str, dict[str, str]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # of the strata that have one
    boundaries: dict[str, str] = field(default_factory=dict)  # GeoJSON, by stratum

    @property
    def name(self) -> str:
        return self.outline.population


def settle(dataset: Dataset, outline: Outline, warnings: list[Problem]) -> Population:
    file, settings = dataset.file, dataset.file.settings
    age_ranges = list(dict.fromkeys(settings.age_ranges or [outline.ages]))
    for index, ages in enumerate(age_ranges):
        try:
            bands_within(dataset, outline, ages)
        except Obstacle as obstacle:
            problem = file.problem(obstacle.message, obstacle.remedy, "age_ranges", index)
            raise InputError(problem) from None

    title = settings.title or outline.population
    if settings.title and outline.population != file.folder.name:
        title += f": {outline.population}"
    # Combinations, such as area by ethnicity, have no order unless it is given.
    listed = [] if dataset.counts.combinations and settings.strata is None else settings.strata
    order = OrderSetting(
        listed, ("strata",), is_expected=not (dataset.lookup or settings.boundaries)
    )
    strata = order_strata(file, outline, order, warnings)
    _refuse_unmet_pooling(file, outline)
    refuse_unmet_redistribution(file, outline)
    schemes = choose_schemes(dataset, outline, warnings)
    return Population(
        dataset=dataset,
        outline=outline,
        title=title,
        strata=(*strata.ranked, *strata.unranked),
        ranked_strata=strata.ranked,
        has_all_deaths=not report_extract(outline, warnings),
        schemes=schemes,
        ratios=read_ratios(file, outline, schemes, warnings),
        age_ranges=age_ranges,
        life_expectancy_at=_life_expectancy_ages(file, outline),
        coding_changes=_coding_changes(file, outline, warnings),
    )


def bands_within(dataset: Dataset, outline: Outline, ages: AgeBand) -> tuple[AgeBand, ...]:
    """The bands that make up `ages`, which the standard population must cover."""
    starts = [band.age_from for band in outline.bands]
    ends = [band.age_to for band in outline.bands]
    if ages.age_from not in starts or ages.age_to not in ends:
        raise Obstacle(
            f"The ages {ages} are not made of whole bands of {outline.population}.",
            f"Start and end on its bands: {listed_bands(outline)}.",
            "ages",
        )
    if dataset.standard:
        for sex in outline.sexes:
            if shortfall := dataset.standard.shortfall(sex, ages):
                raise Obstacle(shortfall, "Add the weights, or narrow the ages.", "ages")
    return outline.bands[starts.index(ages.age_from) : ends.index(ages.age_to) + 1]


def usual_ages(
    bands: tuple[AgeBand, ...], wanted: tuple[int, ...] = _USUAL_AGES
) -> tuple[int, ...]:
    """Those of `wanted` at which a band starts, or else the first age."""
    starts = [band.age_from for band in bands]
    return tuple(age for age in wanted if age in starts) or (starts[0],)


def _life_expectancy_ages(file: SettingsFile, outline: Outline) -> tuple[int, ...]:
    wanted = file.settings.life_expectancy_at
    if wanted is None:
        return usual_ages(outline.bands)
    for index, age in enumerate(wanted):
        if all(band.age_from != age for band in outline.bands):
            raise InputError(
                file.problem(
                    f"No band of {outline.population} starts at age {age}.",
                    f"Give the first age of one of: {listed_bands(outline)}.",
                    "life_expectancy_at",
                    index,
                )
            )
    return tuple(sorted(set(wanted)))


def _coding_changes(
    file: SettingsFile, outline: Outline, warnings: list[Problem]
) -> tuple[int, ...]:
    given = file.settings.coding_changes
    if given is None:
        return outline.revision_changes
    first, last = outline.years[0], outline.years[-1]
    for index, year in enumerate(given):
        if not first <= year <= last:
            warnings.append(
                file.problem(
                    f"The coding change in {year} has no effect: {outline.population} has the "
                    f"years {first}-{last}.",
                    "Correct the year, or remove it.",
                    *("coding_changes", index),
                    severity="warning",
                    population=outline.population,
                )
            )
    return tuple(sorted(set(given)))


def _refuse_unmet_pooling(file: SettingsFile, outline: Outline) -> None:
    runs = groupby(enumerate(outline.years), key=lambda pair: pair[1] - pair[0])
    longest = max(len(list(run)) for _, run in runs)
    if file.settings.pool_years > longest:
        raise InputError(
            file.problem(
                f"pool_years is {file.settings.pool_years}, and the longest run of years in "
                f"{outline.population} is {longest}.",
                f"Give {longest} or less, or add years to the data.",
                "pool_years",
            )
        )


def listed_bands(outline: Outline) -> str:
    names = list(map(str, outline.bands))
    return ", ".join(names if len(names) <= 25 else [*names[:3], "…", *names[-2:]])
