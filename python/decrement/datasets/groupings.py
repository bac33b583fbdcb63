"""Sum a population's strata in other ways. Each way is a population of its own."""

from collections import Counter, defaultdict
from dataclasses import replace

from decrement.datasets.dataset import Dataset
from decrement.datasets.population import Grouping, Population
from decrement.datasets.strata import OrderSetting, order_strata
from decrement.datasets.yml_file import SettingsFile
from decrement.datasets.yml_keys import GroupingSettings
from decrement.vocabulary.combinations import SLASH
from decrement.vocabulary.labels import ALL, fold, quoted
from decrement.vocabulary.problems import InputError, Problem, choices
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM, natural_order

# For each column, its value for each of the population's strata.
Columns = dict[str, dict[str, str]]


def with_groupings(population: Population, problems: list[Problem]) -> list[Population]:
    """The population, with the labels of its strata, and then its groupings."""
    file = population.dataset.file
    if population.strata == (ALL,):
        return [population]
    columns = _stratum_columns(population)
    labels = _add_lookup(population, columns)
    wanted = _wanted(file, columns)
    parent = replace(
        population,
        labels=_combined_labels(population, labels),
        groups={name: columns[by] for name, (by, within, _) in wanted.items() if not within},
    )
    groupings = []
    for name, (by, within, order) in wanted.items():
        subsets = _members(columns[within]) if within else {"": list(parent.strata)}
        for value in sorted(subsets, key=natural_order):
            suffix = f" by {by} in {value}" if within else f" by {name}"
            members = _members({member: columns[by][member] for member in subsets[value]})
            grouping = Grouping(name, parent.name, members)
            summed = _summed(parent, grouping, suffix, order, problems)
            # A bare number, such as a decile's, cannot be read alone.
            numbered = {
                own: f"{by[:1].upper()}{by[1:]} {own}" for own in members if own.isdecimal()
            }
            groupings.append(replace(summed, labels=numbered | labels.get(by, {})))
    return [parent, *groupings]


def refuse_unmet_groupings(dataset: Dataset, populations: list[Population]) -> None:
    file = dataset.file
    names = Counter(population.name for population in populations)
    for population in populations:
        if population.grouping and names[population.name] > 1:
            message = f"Two populations would be named {quoted(population.name)}."
            keys = "groupings", population.grouping.name
            raise InputError(file.problem(message, "Rename or remove a grouping.", *keys))
    known = {fold(p.grouping.name): p.grouping.name for p in populations if p.grouping}
    for name, analysis in (file.analyses or {}).items() if populations else ():
        if analysis.by and fold(analysis.by) not in known:
            remedy = choices(analysis.by, known.values()) if known else "Name a `lookup` with it."
            message = f"There is no grouping {quoted(analysis.by)}."
            raise InputError(file.problem(message, remedy, "analyses", name, "by"))
    if populations and all(population.strata == (ALL,) for population in populations):
        for key in ("lookup", "groupings"):
            if getattr(file.settings, key):
                remedy = (
                    "Make the areas strata: add `columns: {stratum: area}` to each file's entry."
                )
                raise InputError(file.problem("The counts have no strata to group.", remedy, key))


def _stratum_columns(population: Population) -> Columns:
    """Where `columns` gave the strata in several ways at once, each of those."""
    settings, book = population.dataset.file.settings, population.dataset.book
    # A study is by each of its columns already, in its rating factors.
    if book and len(book.levels) > 1 and (settings.groupings or settings.lookup):
        return {name: {s: own[s] for s in population.strata} for name, own in book.levels.items()}
    entries = [*(settings.deaths or ()), *(settings.exposures or ())]
    names: list[str] = max((entry.stratum_columns for entry in entries), key=len, default=[])
    if len(names) < 2:
        return {}
    combinations = population.dataset.counts.combinations
    unknown = [UNKNOWN_STRATUM] * len(names)
    parts = [combinations.get(stratum, unknown) for stratum in population.strata]
    return {
        name: dict(zip(population.strata, values, strict=True))
        for name, values in zip(names, zip(*parts, strict=False), strict=False)
    }


def _add_lookup(population: Population, columns: Columns) -> dict[str | None, dict[str, str]]:
    """Add the lookup's columns. Gives its labels, under the column that they are for, if any."""
    if not (lookup := population.dataset.lookup):
        return {}
    keys: dict[str | None, dict[str, str]] = {None: {s: s for s in population.strata}}
    keys |= columns.items()
    # Codes such as 1 and 2 may be in several columns, so a heading counts for more than a match.
    key = max(
        keys,
        key=lambda name: (
            fold(name or "") == fold(lookup.key),
            lookup.matches(list(keys[name].values())),
            lookup.matches(set(keys[name].values())),
        ),
    )
    areas = lookup.areas(dict.fromkeys(keys[key].values()))
    for column in lookup.columns:
        if fold(column) in map(fold, columns):
            message = f"{quoted(column)} is a column of the strata as well as of the lookup."
            raise InputError(Problem("error", message, "Rename it here.", lookup.file))
        columns[column] = {s: areas[area].groups[column] for s, area in keys[key].items()}
    return {key: {name: area.label for name, area in areas.items() if area.label}}


def _combined_labels(
    population: Population, labels: dict[str | None, dict[str, str]]
) -> dict[str, str]:
    if None in labels or not any(labels.values()):
        return labels.get(None, {})
    columns = _stratum_columns(population)
    return {
        stratum: SLASH.join(
            labels.get(name, {}).get(values[stratum], values[stratum])
            for name, values in columns.items()
        )
        for stratum in population.strata
    }


def _wanted(
    file: SettingsFile, columns: Columns
) -> dict[str, tuple[str, str | None, OrderSetting]]:
    """For each grouping, its column, the one that it is within, and the order of its strata."""
    spelling = {fold(name): name for name in columns}

    def column(given: str, *keys: str) -> str:
        if fold(given) not in spelling:
            remedy = choices(given, columns) if columns else "Name a `lookup` file that has it."
            message = f"Neither the lookup nor the strata have a column {quoted(given)}."
            raise InputError(file.problem(message, remedy, "groupings", *keys))
        return spelling[fold(given)]

    given = file.settings.groupings
    wanted = {}
    for name, keys in (dict.fromkeys(columns) if given is None else given).items():
        keys = keys or GroupingSettings()
        by = column(keys.by or name, name, "by")
        within = column(keys.within, name, "within") if keys.within else None
        order = OrderSetting(keys.strata, ("groupings", name, "strata"), is_expected=False)
        wanted[name] = by, within, order
    return wanted


def _members(groups: dict[str, str]) -> dict[str, list[str]]:
    """The strata of each group, under its first spelling."""
    spelling: dict[str, str] = {}
    members = defaultdict(list)
    for stratum, group in groups.items():
        members[spelling.setdefault(fold(group), group)].append(stratum)
    return dict(members)


def _summed(
    parent: Population,
    grouping: Grouping,
    suffix: str,
    order: OrderSetting,
    problems: list[Problem],
) -> Population:
    ratios = {
        group: (
            sum(parent.outline.ratios[member][0] for member in members),
            sum(parent.outline.ratios[member][1] for member in members),
        )
        for group, members in grouping.members.items()
    }
    outline = replace(
        parent.outline, population=parent.name + suffix, strata=tuple(ratios), ratios=ratios
    )
    if not any(deaths for deaths, _ in ratios.values()):
        message = f"Nobody died in {outline.population}, so it cannot be built."
        remedy = "Join its areas to others in the lookup, or leave them out with `where`."
        raise InputError(parent.dataset.file.problem(message, remedy, "groupings", grouping.name))
    strata = order_strata(parent.dataset.file, outline, order, problems)
    return replace(
        parent,
        outline=outline,
        title=f"{parent.title},{suffix}",
        strata=(*strata.ranked, *strata.unranked),
        ranked_strata=strata.ranked,
        grouping=grouping,
        groups=_nesting(parent.groups, grouping),
    )


def _nesting(columns: Columns, grouping: Grouping) -> Columns:
    """The other groupings in which each of this one's strata lies whole."""
    return {
        name: {stratum: groups[members[0]] for stratum, members in grouping.members.items()}
        for name, groups in columns.items()
        if name != grouping.name
        if all(len({groups[m] for m in members}) == 1 for members in grouping.members.values())
    }
