"""What the page needs to know of areas besides their figures: names, groups and outlines."""

from collections import defaultdict
from typing import Any

import duckdb

from decrement.report.maps import draw_map

_BOUNDARIES = """
    select
        stratum = 'all' as is_whole,
        if(is_whole, dataset, population) as peers,
        if(is_whole, population, stratum) as area,
        geometry
    from boundaries
    inner join populations using (population)
    order by all
"""
_LABELS = """
    select population, list([stratum, label] order by stratum)
    from strata where label != stratum group by all order by all
"""
_GROUPINGS = """
    select population, parent, list([member, stratum] order by member)
    from stratum_members inner join populations using (population) group by all order by all
"""


def describe_areas(connection: duckdb.DuckDBPyConnection) -> dict[str, Any]:
    """It is in the page once, as populations share maps. Names are in lists, to stay text."""
    geometries: dict[tuple[bool, str], dict[str, str]] = defaultdict(dict)
    for is_whole, peers, area, geometry in connection.sql(_BOUNDARIES).fetchall():
        geometries[is_whole, peers][area] = geometry
    maps = []
    for (is_whole, peers), own in geometries.items():
        drawn = draw_map(own)
        shapes = {"paths": list(drawn.paths.items()), "size": [drawn.width, drawn.height]}
        maps.append({"is_whole": is_whole, "peers": peers, **shapes})
    return {
        "maps": maps,
        "labels": connection.sql(_LABELS).fetchall(),
        "groupings": [
            {"name": name, "parent": parent, "groups": groups}
            for name, parent, groups in connection.sql(_GROUPINGS).fetchall()
        ],
    }
