"""Comparisons, standings and inequality, where every figure that they are made from is shown.

No move changes the deaths behind a figure that is shown, so none changes these either.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from operator import itemgetter

import duckdb

from decrement.commands.sharing.safe_rows import Row

_KEY = ("population", "stratum", "sex", "first_year", "last_year", "ages", "measure", "cause")
_IS_SHARED = "scheme in ('total', $schemes[population])"
_COMPARISONS = f"""
    select
        population, stratum, sex, first_year, last_year, ages, scheme, cause, indicator,
        compared_with, value, ci_lower, ci_upper,
        if(indicator = 'life_expectancy_gap', 'life_expectancy', 'standardised_rate') as measure
    from indicators
    where compared_with is not null and is_reliable and {_IS_SHARED}
    order by all
"""
_STANDINGS = f"""
    select
        population, stratum, sex, standings.first_year, standings.last_year, standings.ages, scheme,
        cause, position, position_lower, position_upper, peers, is_outlier,
        'standardised_rate' as measure, if(stratum = 'all', dataset, population) as peer_group
    from standings
    inner join populations using (population)
    where {_IS_SHARED}
    order by all
"""
_INEQUALITY = f"""
    select
        population, sex, first_year, last_year, ages, measure, scheme, cause, statistic,
        value, ci_lower, ci_upper
    from pooled_inequality
    where is_reliable and {_IS_SHARED}
    order by all
"""
_RANKED = (
    "select population, list(stratum order by position) from strata where is_ranked group by 1"
)


class Comparer:
    """`schemes` has the scheme of each population that is shared."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        schemes: dict[str, str],
        rates: list[Row],
        life_expectancies: list[Row],
    ) -> None:
        self._connection = connection
        self._schemes = {"key": list(schemes), "value": list(schemes.values())}
        self._shown: dict[tuple[object, ...], str] = {}  # the scheme of each figure that is
        self._sexes: dict[str, set[str]] = defaultdict(set)
        for row in rates:
            self._sexes[row["population"]].add(row["sex"])
            if row["standardised_rate_per_100k"] is not None:
                self._shown[_key(row, measure="standardised_rate")] = row["scheme"]
        for row in life_expectancies:
            if row["life_expectancy"] is not None:
                self._shown[_key(row, measure="life_expectancy", cause="all")] = "total"

    def comparisons(self) -> Iterator[Row]:
        for row in self._rows(_COMPARISONS):
            is_by_sex = row["indicator"] == "standardised_mortality_ratio"
            if self._is_shown(row) and self._is_whole_shown(row, row["compared_with"], is_by_sex):
                yield _rounded(row, 1 if row.pop("measure") == "life_expectancy" else 2)

    def standings(self) -> Iterator[Row]:
        """One hidden peer withholds them all: its rate would lie in the gap between two others."""

        def ranking(row: Row) -> tuple[object, ...]:
            return _key(row, population=row["peer_group"], stratum=row["stratum"] == "all")

        rows = list(filter(self._is_shown, self._rows(_STANDINGS)))
        shown = Counter(map(ranking, rows))
        for row in rows:
            if shown[ranking(row)] == row["peers"]:
                # It rests on the deaths of each sex in all the peers together.
                if row["stratum"] == "all" or not self._is_whole_shown(
                    row, row["population"], True
                ):
                    row["is_outlier"] = None
                yield {name: row[name] for name in row if name not in ("measure", "peer_group")}

    def inequality(self) -> Iterator[Row]:
        ranked = dict(self._connection.sql(_RANKED).fetchall())
        for row in self._rows(_INEQUALITY):
            strata: Iterable[str] = ranked[row["population"]]
            if row["statistic"] in ("difference", "ratio"):
                strata = itemgetter(0, -1)(ranked[row["population"]])
            if all(self._is_shown(row, stratum=stratum) for stratum in strata):
                yield _rounded(row, 2 if row["statistic"] in ("ratio", "relative_index") else 1)

    def _rows(self, query: str) -> list[Row]:
        result = self._connection.execute(query, {"schemes": self._schemes})
        rows: list[Row] = result.to_arrow_table().to_pylist()
        return rows

    def _is_shown(self, row: Row, **changes: object) -> bool:
        return bool(self._shown.get(_key(row, **changes)) == row["scheme"])

    def _is_whole_shown(self, row: Row, population: str, is_by_sex: bool) -> bool:
        sexes = self._sexes[population] if is_by_sex and row["sex"] == "all" else ()
        return all(
            self._is_shown(row, population=population, stratum="all", sex=sex)
            for sex in {row["sex"], *sexes}
        )


def _key(row: Row, **changes: object) -> tuple[object, ...]:
    return tuple(changes[name] if name in changes else row[name] for name in _KEY)


def _rounded(row: Row, decimals: int) -> Row:
    names = ("value", "ci_lower", "ci_upper")
    return row | {name: round(row[name], decimals) for name in names if row[name] is not None}
