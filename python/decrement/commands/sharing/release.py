"""All that is shared of a warehouse, and the list of what is not."""

from dataclasses import dataclass, field

import duckdb

from decrement.commands.sharing.comparisons import Comparer
from decrement.commands.sharing.families import Family, families
from decrement.commands.sharing.safe_rows import Row, safe_rows
from decrement.datasets.causes.selection import built_in_causes
from decrement.datasets.schemes.labels import label_of
from decrement.vocabulary.problems import choices

_MOST_NAMED = 5


@dataclass(frozen=True)
class Release:
    """Nothing here holds a hidden figure, so any of it may be written."""

    limit: int
    populations: list[Row] = field(default_factory=list)
    rates: list[Row] = field(default_factory=list)
    life_expectancies: list[Row] = field(default_factory=list)
    comparisons: list[Row] = field(default_factory=list)
    standings: list[Row] = field(default_factory=list)
    inequality: list[Row] = field(default_factory=list)
    strata: list[Row] = field(default_factory=list)
    stratum_members: list[Row] = field(default_factory=list)
    boundaries: list[Row] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)

    def leave_out(self, what: str, why: str) -> None:
        self.left_out.append({"what": what, "why": why})


def safe_release(
    connection: duckdb.DuckDBPyConnection, limit: int, scheme: str | None, names: list[str] | None
) -> Release:
    tables = [name for (name,) in connection.sql("show tables").fetchall()]
    if "indicators" not in tables:
        raise ValueError("This warehouse has no `indicators`. Run `decrement build` again.")
    populations = _populations(connection, scheme, names)
    release = Release(limit)
    schemes = {name: population.pop("schemes") for name, population in populations.items()}
    shown = {name: scheme or own[0] for name, own in schemes.items()}
    related, overlapping = families(connection, shown)
    for name, parts in sorted(overlapping.items()):
        release.leave_out(
            f"The population {name}",
            f"It holds the same deaths as {_listed(parts)}, so a subtraction could give a hidden "
            "count. A whole is shared with its parts only if it has no strata, and is exactly "
            "their sum, in the same scheme and periods.",
        )

    other_schemes, pooled = set(), []
    doubted: list[str] = []
    for family in related:
        own_scheme = shown[family.populations[0]]
        labels = _cause_labels(connection, family, own_scheme)
        rows = safe_rows(connection, family, own_scheme, sorted(labels), limit)
        labels["all"] = label_of("all", is_built_in=True)
        release.rates.extend(row | {"label": labels[row["cause"]]} for row in rows.rates)
        release.life_expectancies.extend(rows.life_expectancies)
        for name in family.populations:
            release.populations.append(populations[name])
            other_schemes |= set(schemes[name]) - {own_scheme, "total"}
        doubted += rows.doubted_populations
        if rows.has_overlapping_periods:
            pooled += family.populations
    for table in (release.populations, release.rates, release.life_expectancies):
        table.sort(key=lambda row: row["population"])
    _add_comparisons(release, connection, shown, tables)

    if doubted:
        release.leave_out(
            f"The figures in doubt of {_listed(doubted)}, which are marked as hidden",
            "They rest on counts under a warning, or on guesses at suppressed counts.",
        )
    if other_schemes:
        release.leave_out(
            f"Each population's other schemes of causes: {', '.join(sorted(other_schemes))}",
            "The difference between causes of two schemes can be a small count.",
        )
    if pooled:
        release.leave_out(
            f"Single years and overlapping periods, for {_listed(pooled)}",
            "The difference between two periods can be a small count.",
        )
    release.leave_out(
        "Ranks of causes, years of life lost, chances of dying, ill-defined shares and smoothed "
        "figures",
        "They are made from other ages, causes or populations than the counts that are protected.",
    )
    release.leave_out(
        "Comparisons, positions and inequality that rest on a figure which is not shown",
        "They could give that figure back.",
    )
    release.leave_out(
        f"The warehouse's own tables and report: {', '.join(tables)}",
        "They hold counts by age or code, or figures exact enough to give those counts back.",
    )
    return release


def _add_comparisons(
    release: Release,
    connection: duckdb.DuckDBPyConnection,
    schemes: dict[str, str],
    tables: list[str],
) -> None:
    comparer = Comparer(connection, schemes, release.rates, release.life_expectancies)
    release.comparisons.extend(comparer.comparisons())
    if "standings" not in tables:
        return  # the warehouse is older than these
    release.standings.extend(comparer.standings())
    release.inequality.extend(comparer.inequality())
    names = [population["population"] for population in release.populations]
    for table in ("strata", "stratum_members", "boundaries"):
        query = f"from {table} where list_contains(?, population) order by all"
        getattr(release, table).extend(
            connection.execute(query, [names]).to_arrow_table().to_pylist()
        )


def _populations(
    connection: duckdb.DuckDBPyConnection, scheme: str | None, names: list[str] | None
) -> dict[str, Row]:
    rows = connection.sql("""
        select
            population, title, source, terms_of_use, standard_population, is_synthetic,
            exists(
                from data_quality
                where severity = 'warning' and data_quality.population in (own.population, parent)
            ) as has_warnings,
            list(scheme order by scheme_position) as schemes,
            parent
        -- An older warehouse lacks that column.
        from (from populations union all by name select null::varchar as parent where false) as own
        inner join (select distinct population, scheme, scheme_position from causes)
            using (population)
        group by all
        order by population
    """)
    known = {row["population"]: row for row in rows.to_arrow_table().to_pylist()}
    for name in names or known:
        if name not in known:
            raise ValueError(f"There is no population {name!r}. {choices(name, known)}")
        if scheme and scheme not in known[name]["schemes"]:
            remedy = choices(scheme, known[name]["schemes"])
            raise ValueError(f"{name} has no scheme {scheme!r}. {remedy}")
    return {name: known[name] for name in sorted(names or known)}


def _cause_labels(
    connection: duckdb.DuckDBPyConnection, family: Family, scheme: str
) -> dict[str, str]:
    """Every cause of a scheme, as far as can be known: `causes` has only those with deaths.

    Another dataset may give the same name to another scheme, which then has other causes.
    """
    query = """
        with named as (from causes where scheme = $scheme),
        own as (from named where list_contains($populations, population)),
        alike as (from named semi join own using (cause) where not is_residual)
        from (select cause, label from own union select cause, label from named
            semi join alike using (population))
        order by all
    """
    names = [*family.populations, *{leaf.population for leaf in family.atoms}]
    labels = dict(connection.execute(query, {"scheme": scheme, "populations": names}).fetchall())
    if labels.keys() <= set(built_in := built_in_causes(scheme)):
        return {cause: label_of(cause, is_built_in=True) for cause in built_in} | labels
    return labels


def _listed(names: list[str]) -> str:
    rest = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(sorted(names)[:_MOST_NAMED]) + rest
