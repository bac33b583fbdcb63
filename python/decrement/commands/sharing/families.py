"""Group the populations to be shared by the people whom they have in common.

Each relation among published figures is written here as one thing: a unit that is the sum of other
units. Followed down, these give each unit's leaves, whether or not those are shared. Populations
with a leaf in common are a family, and their counts are protected together.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import duckdb
import numpy as np
from scipy.sparse import csr_array

from decrement.commands.sharing.overlaps import is_exact_sum, wholes

_STRATA = """
    select population, list_sort(list_filter(list(distinct stratum), lambda name: name != 'all'))
    from mortality
    where scheme = 'total'
    group by all
    order by all
"""
_MEMBERS = """
    select population, stratum, parent, list(member order by member)
    from stratum_members
    inner join populations using (population)
    group by all
"""
_SPANS = "select population, max(last_year - first_year) from indicators group by all"


class Unit(NamedTuple):
    population: str
    stratum: str = "all"


Sums = dict[Unit, list[Unit]]


@dataclass(frozen=True)
class Family:
    """`members` is (units, atoms). Its rows are those of `units`, and then each unshared atom."""

    populations: list[str]
    units: dict[Unit, int]  # the row of each that is shared
    atoms: dict[Unit, int]  # the column of each leaf
    members: csr_array


def families(
    connection: duckdb.DuckDBPyConnection, schemes: dict[str, str]
) -> tuple[list[Family], dict[str, list[str]]]:
    """The families of the populations in `schemes`, which has the scheme that each is shown in.

    Also those that cannot be protected, each with the populations whose deaths it holds.
    """
    strata = dict(connection.sql(_STRATA).fetchall())
    sums = {
        Unit(name): [Unit(name, stratum) for stratum in own] for name, own in strata.items() if own
    }
    parents = {}
    for grouping, stratum, parent, members in _groupings(connection):
        parents[grouping] = parent
        sums[Unit(grouping, stratum)] = [Unit(parent, member) for member in members]
    # What a grouping holds is known. Among the other populations, its parent stands for it.
    spans = dict(connection.sql(_SPANS).fetchall())
    settings = {parents.get(name, name): (own, spans.get(name)) for name, own in schemes.items()}
    others = [name for name in strata if name not in parents]
    found = wholes(connection, others) if len(settings) > 1 else {}

    def is_exact(whole: str, scheme: str) -> bool:
        # Of a whole with strata of its own, nothing says how they cut across its parts.
        return not strata[whole] and is_exact_sum(connection, whole, found[whole], scheme)

    left_out, shared = {}, set(settings)
    for whole in sorted(found.keys() & shared, key=lambda name: (-len(found[name]), name)):
        held = _held(whole, found)
        if relatives := [name for name in shared - {whole} if held & _held(name, found)]:
            nested = held & found.keys()
            is_alike = all(settings[name] == settings[whole] for name in relatives)
            if is_alike and all(is_exact(name, settings[whole][0]) for name in nested):
                sums |= {Unit(name): list(map(Unit, found[name])) for name in nested}
            else:
                left_out[whole] = found[whole]
                shared.remove(whole)

    units = {
        name: [Unit(name), *(Unit(name, own) for own in strata[name])]
        for name in schemes
        if parents.get(name, name) in shared
    }
    left_out = {name: left_out[parents.get(name, name)] for name in schemes.keys() - units.keys()}
    return list(_grouped(units, sums)), left_out


def _groupings(connection: duckdb.DuckDBPyConnection) -> list[tuple[str, str, str, list[str]]]:
    if ("stratum_members",) not in connection.sql("show tables").fetchall():
        return []  # the warehouse is older than groupings
    return connection.sql(_MEMBERS).fetchall()


def _held(name: str, parts: Mapping[str, list[str]]) -> set[str]:
    """A population, and all those whose deaths it holds."""
    return {name}.union(*(_held(part, parts) for part in parts.get(name, ())))


def _leaves(unit: Unit, sums: Sums) -> set[Unit]:
    return set().union(*(_leaves(part, sums) for part in sums[unit])) if unit in sums else {unit}


def _grouped(units: dict[str, list[Unit]], sums: Sums) -> Iterator[Family]:
    groups: list[tuple[list[str], set[Unit]]] = []
    for name in sorted(units):
        names, leaves = [name], _leaves(Unit(name), sums)
        for group in [group for group in groups if not leaves.isdisjoint(group[1])]:
            groups.remove(group)
            names, leaves = group[0] + names, group[1] | leaves
        groups.append((names, leaves))
    for names, _ in groups:
        yield _family(sorted(names), [unit for name in sorted(names) for unit in units[name]], sums)


def _family(populations: list[str], units: list[Unit], sums: Sums) -> Family:
    holders = defaultdict(list)
    for row, unit in enumerate(units):
        for leaf in _leaves(unit, sums):
            holders[leaf].append(row)
    # Leaves in just the same units are one atom: subtraction gives their sum, and no more.
    columns: dict[tuple[int, ...], int] = {}
    atoms = {
        leaf: columns.setdefault(tuple(holders[leaf]), len(columns)) for leaf in sorted(holders)
    }

    held: list[set[int]] = [set() for _ in units]
    for leaf, rows in holders.items():
        for row in rows:
            held[row].add(atoms[leaf])
    shown_alone = set().union(*(own for own in held if len(own) == 1))
    held += [{atom} for atom in range(len(columns)) if atom not in shown_alone]
    places = np.array([(row, atom) for row, own in enumerate(held) for atom in own])
    members = csr_array((np.ones(len(places)), tuple(places.T)))
    return Family(populations, {unit: row for row, unit in enumerate(units)}, atoms, members)
