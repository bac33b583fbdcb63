"""The shared report: each population's latest period and trend, from the safe rows alone."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from decrement.commands.sharing.release import Release
from decrement.commands.sharing.safe_rows import Row
from decrement.report.maps import draw_map
from decrement.report.wording import standard_name
from decrement.vocabulary.ages import parse_age

_FIFTHS = (0.2, 0.4, 0.6, 0.8, 1)


def shared_page(release: Release) -> str:
    rates, expectancies = _by_population(release.rates), _by_population(release.life_expectancies)
    areas = _Areas(release)
    sections = [
        population | areas.added_to(_findings(rates[name], expectancies[name]))
        for population in release.populations
        if rates[name := population["population"]]
    ]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        release=release, sections=sections, standard_name=standard_name
    )


def _by_population(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["population"]].append(row)
    return groups


class _Areas:
    """What the page says of a population's strata, beyond their own figures."""

    def __init__(self, release: Release) -> None:
        self._parents = {row["population"]: row["parent"] for row in release.populations}
        self._strata = _by_population(release.strata)
        self._members = _by_population(release.stratum_members)
        self._comparisons = _by_population(release.comparisons)
        self._standings = _by_population(release.standings)
        self._inequality = _by_population(release.inequality)
        self._maps = {
            name: draw_map({row["stratum"]: row["geometry"] for row in rows})
            for name, rows in _by_population(release.boundaries).items()
            if rows[0]["stratum"] != "all"
        }

    def added_to(self, findings: dict[str, Any]) -> dict[str, Any]:
        latest = findings["latest"]
        name = latest["population"]

        def alike(tables: dict[str, list[Row]]) -> list[Row]:
            return [
                row
                for row in tables[name]
                if (row["sex"], row["last_year"]) == (latest["sex"], latest["last_year"])
                and row["scheme"] == "total"
                and row["ages"] == (findings["life_ages"] if _is_of_life(row) else latest["ages"])
            ]

        places = {row["stratum"]: row["position"] for row in self._strata[name]}
        ratios = [row for row in alike(self._comparisons) if row["indicator"] == "rate_ratio"]
        return findings | {
            "strata": sorted(findings["strata"], key=lambda row: places.get(row["stratum"], 0)),
            "labels": {row["stratum"]: row["label"] for row in self._strata[name]},
            "ratios": {row["stratum"]: row for row in ratios},
            "standings": {row["stratum"]: row for row in alike(self._standings)},
            "inequality": alike(self._inequality),
            "map": self._map(name, findings["strata"]),
        }

    def _map(self, name: str, rates: list[Row]) -> dict[str, Any] | None:
        """A grouping with no outlines of its own is drawn as its members, unless it is ranked."""
        if drawn := self._maps.get(name):
            paths = drawn.paths
        elif (drawn := self._maps.get(self._parents[name])) and not any(
            row["is_ranked"] for row in self._strata[name]
        ):
            paths = defaultdict(str)
            for row in self._members[name]:
                paths[row["stratum"]] += drawn.paths.get(row["member"], "")
        else:
            return None
        values = {row["stratum"]: row["standardised_rate_per_100k"] for row in rates}
        shown = np.array([value for value in values.values() if value is not None])
        ends = (
            np.unique(np.quantile(shown, _FIFTHS, method="inverted_cdf")) if len(shown) else shown
        )
        classes = np.searchsorted(ends, shown)
        return {
            "width": drawn.width,
            "height": drawn.height,
            "classes": [
                (float(shown[classes == at].min()), float(end)) for at, end in enumerate(ends)
            ],
            "shapes": [
                (area, path, None if value is None else int(np.searchsorted(ends, value)))
                for area, path in paths.items()
                for value in [values.get(area)]
            ],
        }


def _is_of_life(row: Row) -> bool:
    return row.get("measure") == "life_expectancy"


def _findings(rates: list[Row], expectancies: list[Row]) -> dict[str, Any]:
    """Of the widest ages, and of both sexes together where there are two."""
    spans = {ages: parse_age(ages) for ages in sorted({row["ages"] for row in rates})}
    ages = max(spans, key=lambda ages: spans[ages].last_age - spans[ages].age_from)
    sex = min(row["sex"] for row in rates if row["ages"] == ages)
    rates = [row for row in rates if (row["ages"], row["sex"]) == (ages, sex)]
    latest = [row for row in rates if row["last_year"] == rates[-1]["last_year"]]
    of_everyone = [row for row in latest if row["stratum"] == "all"]
    causes = [row for row in of_everyone if row["scheme"] != "total"]
    trend = [row for row in rates if (row["stratum"], row["scheme"]) == ("all", "total")]

    expectancies = [row for row in expectancies if row["sex"] == sex]
    start = min(
        (row["ages"] for row in expectancies), key=lambda ages: parse_age(ages)[0], default=None
    )
    return {
        "latest": latest[0],
        "total": next((row for row in of_everyone if row["scheme"] == "total"), None),
        # Hidden causes keep their order by name, which says nothing of their size.
        "causes": sorted(causes, key=lambda row: -(row["deaths"] or 0)),
        "strata": [row for row in latest if row["scheme"] == "total" and row["stratum"] != "all"],
        "trend": trend,
        "life_ages": start,
        "lives": {
            (row["stratum"], row["last_year"]): row for row in expectancies if row["ages"] == start
        },
    }
