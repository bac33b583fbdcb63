"""Check that the population named by `compare_with` can be compared with."""

from decrement.datasets.population import Population, listed_bands
from decrement.vocabulary.problems import Problem, choices

# Those of two bands. On just one, a comparison would make no allowance for age.
_FEWEST_EDGES = 3


def comparator_of(population: Population, populations: dict[str, Population]) -> Population | None:
    """`populations` is keyed by name, in lower case."""
    name = population.dataset.file.settings.compare_with
    comparator = populations.get(name.casefold()) if name else None
    # The comparator's own groupings are set against their sums, as its strata are.
    is_parent = comparator and population.grouping and population.grouping.parent == comparator.name
    return population if is_parent else comparator


def by_name(populations: list[Population]) -> dict[str, Population]:
    return {population.name.casefold(): population for population in populations}


def comparator_problems(populations: list[Population], *, is_build: bool) -> list[Problem]:
    known = by_name(populations)
    alone = len({population.dataset.file.folder for population in populations}) == 1
    problems = []
    for population in populations:
        file = population.dataset.file
        name = file.settings.compare_with
        if name is None or population.grouping:
            continue
        comparator = comparator_of(population, known)
        if comparator is None:
            remedy = choices(name, [other.name for other in populations[:50]])
            if name.casefold() in map(str.casefold, population.strata):
                remedy = "It is a stratum. Remove the key: strata are compared with their sum."
            # `check` on one folder cannot see a dataset beside it.
            may_be_beside = alone and not is_build
            problems.append(
                file.problem(
                    f"There is no population {name!r} to compare with among those read.",
                    remedy,
                    "compare_with",
                    severity="warning" if may_be_beside else "error",
                    population=population.name,
                )
            )
        elif difference := _difference(population, comparator):
            message = (
                f"{population.name} cannot be compared with {comparator.name}: {difference[0]}."
            )
            problems.append(
                file.problem(message, difference[1], "compare_with", population=population.name)
            )
    return problems


def _difference(population: Population, comparator: Population) -> tuple[str, str] | None:
    """What keeps the two apart, and its remedy."""
    own, other = population.outline, comparator.outline
    if own.ages != other.ages and not set(population.age_ranges) & set(comparator.age_ranges):
        return (
            f"its rates are for ages {_ages(population)}, and the other's for {_ages(comparator)}",
            "Give both the same `age_ranges`.",
        )
    if own.bands != other.bands and len(_edges(population) & _edges(comparator)) < _FEWEST_EDGES:
        return (
            f"its ages are {listed_bands(own)}, and the other's are {listed_bands(other)}",
            "Give both on age bands that share more of their limits.",
        )
    if not set(own.years) & set(other.years):
        return "they have no year in common", "Give both for the same years."
    if not _sexes(population) & _sexes(comparator):
        return "they have no sex in common", "Give both for the same sexes."
    if _standard(population) != _standard(comparator):
        return "they have different standards", "Give both the same `standard_population`."
    for key in ("pool_years", "life_table"):
        if len({getattr(side.dataset.file.settings, key) for side in (population, comparator)}) > 1:
            return f"they differ in `{key}`", f"Give both the same `{key}`."
    theirs = {scheme.name: scheme for scheme in comparator.schemes if scheme.name != "as_given"}
    for scheme in population.schemes:
        if scheme.causes != theirs.get(scheme.name, scheme).causes:
            return f"their schemes {scheme.name} have other causes", "Give both the same scheme."
    if population.has_all_deaths != comparator.has_all_deaths:
        return "only one has the deaths of all causes", "Give both for the same causes."
    return None


def _ages(population: Population) -> str:
    return ", ".join(map(str, population.age_ranges))


def _edges(population: Population) -> set[float]:
    return {age for band in population.outline.bands for age in (band.age_from, band.last_age + 1)}


def _sexes(population: Population) -> set[str]:
    sexes = set(population.outline.sexes)
    return sexes | {"all"} if len(sexes) > 1 else sexes


def _standard(population: Population) -> object:
    dataset = population.dataset
    return (
        dataset.standard.by_sex if dataset.standard else dataset.file.settings.standard_population
    )
