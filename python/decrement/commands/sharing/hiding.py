"""Choose the cells to hide, so that no small count can be worked out from the rest.

A count is safe when other deaths, in which it differs, would give just the same published figures.
A *move* makes such deaths. Within one age band, it adds one death and takes one away by turns at
the eight corners of a box of two atoms, two sexes and two causes. An *atom* is a set of people that
no published figure divides, and a *unit* is any sum of atoms: a stratum, a region or everyone.

A unit changes only if it holds one of the two atoms and not the other, and so it is with the totals
of sexes and causes. Once all the cells that change are hidden, all are safe. A side of the box may
have only one end, and then every total that holds that end changes with it.

This is the hypercube method, with moves that respect ages and empty cells.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from decrement.methods.arrays import Bools, Floats, Ints

Bits = NDArray[np.uint8]  # bands, eight to a byte, so that every box can be tried at once

_CORNERS = list(itertools.product([False, True], repeat=2))
# A total over one more of units, sexes and causes is worth this many times as much to a reader.
_WORTH_OF_A_TOTAL = 3
# Of two boxes that cost the same, take the one that protects more counts at once.
_BONUS = 0.01
# Where a cause's usual share would give this many deaths, a 0 is no accident, and so no secret.
_SURE_DEATHS = 10
_LEAST_SHARE = 0.001


@dataclass(frozen=True)
class Table:
    """One period's counts. Sexes and causes each have a total after the last."""

    deaths: Floats  # (atoms, sexes, causes, bands)
    has_people: Bools  # the same, with one cause
    members: csr_array  # (units, atoms), with 1 where a unit holds an atom
    ranges: Bools  # (age ranges, bands)
    is_listed: Bools  # (units, sexes, causes, age ranges): those that get a row
    usual_shares: Floats  # each cause's, of the deaths of all periods


def with_totals(parts: Floats) -> Floats:
    """(atoms, sexes, causes, bands), with a total after the last sex and the last cause."""
    for axis in (1, 2):
        parts = np.concatenate([parts, parts.sum(axis, keepdims=True)], axis)
    return parts


def by_unit(members: csr_array, by_atom: Floats) -> Floats:
    sums = members @ by_atom.reshape(len(by_atom), -1)
    return np.asarray(sums).reshape(-1, *by_atom.shape[1:])


def moved_cells(table: Table, limit: int) -> Bools:
    """(units, sexes, causes, bands): the cells of moves that change every small count, cheaply.

    A unit with no rows has its small counts protected too, but for zeros, and costs nothing.
    """
    # Overlapping ranges also give away the ages between them, such as 75+ from 0+ and 0-74.
    patterns, pattern_of_band = np.unique(table.ranges, axis=1, return_inverse=True)
    pieces = pattern_of_band == np.flatnonzero(patterns.any(0))[:, None]
    sets = np.concatenate([table.ranges, pieces])
    counts = np.round(by_unit(table.members, table.deaths) @ sets.T, 6)
    has_row = np.pad(table.is_listed, [(0, 0)] * 3 + [(0, len(pieces))])
    is_exposed = (counts < limit) & (has_row | (counts > 0))

    is_total = [np.arange(size) == size - 1 for size in counts.shape[1:3]]
    is_atom = table.members.sum(1) == 1
    totals = np.sum(np.meshgrid(~is_atom, *is_total, indexing="ij"), axis=0)
    worth = has_row * np.log(2 + counts) * _WORTH_OF_A_TOTAL ** totals[..., None]
    costs = np.where(is_exposed, -_BONUS, worth)
    is_moved = np.zeros((*counts.shape[:3], sets.shape[1]), bool)

    # A reader may know that a cause of which nobody died is impossible, as Covid-19 is in 2019. So
    # no other count leans on such a 0: it is protected last, and only if it may be an accident.
    everyone = np.round(table.deaths.sum(0) @ table.ranges.T, 6)
    is_unseen = everyone == 0
    expected = np.maximum(table.usual_shares, _LEAST_SHARE)[:, None] * everyone[:, -1:]
    for is_fixed in (is_unseen, is_unseen & (expected >= _SURE_DEATHS)):
        # A move may build on an earlier one, and take the death which that gave to an empty cell.
        was_moved = by_unit(table.members.T.tocsr(), 1.0 * is_moved * is_atom[:, None, None, None])
        boxes = _Boxes(table, is_fixed @ table.ranges, (table.deaths >= 1) | (was_moved > 0))
        is_due = is_exposed & ~np.pad(is_fixed, [(0, 0), (0, 0), (0, len(pieces))])
        # Small totals go first, as their moves protect some of their parts.
        for place in sorted(map(tuple, np.argwhere(is_due)), key=lambda place: -totals[place[:3]]):
            if not is_exposed[place]:
                continue
            within = pieces[(pieces & sets[place[3]]).any(1)]
            piece_costs = [costs @ sets[:, piece.argmax()] for piece in within]
            # A death can always be added where there is one: only a 0 that must be 0 has no move.
            if move := boxes.cheapest(place[:3], within, piece_costs):
                units, sexes, causes, band = move
                is_moved[np.ix_(units, sexes, causes, np.array([band]))] = True
                changed = np.ix_(units, sexes, causes, sets[:, band])
                is_exposed[changed], costs[changed] = False, 0
    return is_moved


class _Boxes:
    """The moves that a table allows. One more atom, in no unit, is the far end of an open side."""

    def __init__(self, table: Table, is_fixed: Bools, can_lose: Bools) -> None:
        """`is_fixed` has the sexes, causes and bands that may gain no death."""
        self._deaths = table.deaths.sum(-1)
        self._members = table.members
        self._units_of = vstack([table.members.T, csr_array((1, table.members.shape[0]))]).tocsr()
        can_gain = (table.has_people | (table.deaths > 0)) & ~is_fixed
        self._can_gain, self._can_lose = (
            _as_bits(np.concatenate([room, np.ones_like(room[:1])]))
            for room in (can_gain, can_lose)
        )
        self._sides = lru_cache(maxsize=8)(self._sides_of)

    def cheapest(
        self, cell: tuple[int, ...], pieces: Bools, costs: list[Floats]
    ) -> tuple[Ints, Ints, Ints, int] | None:
        """The units, sexes, causes and band of the move that changes `cell` at least cost.

        It lies within one of `pieces` of the bands, each of which has its `costs` of hiding a cell.
        """
        unit, sex, cause = cell
        atoms = self._atoms_of(unit)
        near, far, changed = self._sides(unit, atoms[self._deaths[atoms, sex, cause].argmax()])
        rises, falls = self._open_bands(sex, cause)
        is_open = (rises[:, near] & falls[:, far]) | (falls[:, near] & rises[:, far])

        offers = []
        for piece, by_cell in zip(pieces, costs, strict=True):
            bands = is_open & _as_bits(piece[None, None, None])
            faces = (by_cell[:, *_face(sex, cause, corner)] for corner in _CORNERS)
            cost = by_unit(changed, sum(faces, np.zeros_like(by_cell)))
            cost[~bands.any(0)] = np.inf
            side, far_sex, far_cause = map(int, np.unravel_index(cost.argmin(), cost.shape))
            band = int(np.unpackbits(bands[:, side, far_sex, far_cause]).argmax())
            offers.append((cost.min(), side, far_sex, far_cause, band))
        price, side, far_sex, far_cause, band = min(offers)
        if np.isinf(price):
            return None
        units = changed.indices[changed.indptr[side] : changed.indptr[side + 1]]
        return units, np.array([sex, far_sex]), np.array([cause, far_cause]), band

    def _atoms_of(self, unit: int) -> Ints:
        start, stop = self._members.indptr[unit : unit + 2]
        return np.asarray(self._members.indices[start:stop])

    def _sides_of(self, unit: int, largest: int) -> tuple[Ints, Ints, csr_array]:
        """Pairs of an atom in the unit and another outside it, and the units that each changes.

        To keep them few, all but the unit's `largest` atom have only an open side.
        """
        inside, open_end = self._atoms_of(unit), self._members.shape[1]
        outside = np.setdiff1d(np.arange(open_end), inside)
        near = np.concatenate([np.full(len(outside), largest), inside])
        far = np.concatenate([outside, np.full(len(inside), open_end)])
        changed = abs(self._units_of[near] - self._units_of[far])
        changed.eliminate_zeros()
        return near, far, changed

    def _open_bands(self, sex: int, cause: int) -> tuple[Bits, Bits]:
        """For each atom, far sex and far cause, the bands in which the near corner can rise, and
        those in which it can fall, with the other three corners following.
        """
        # Two parts move against each other, and a part moves with its total.
        opposed = [
            (np.arange(size) < size - 1) & (own < size - 1)
            for own, size in zip((sex, cause), self._can_gain.shape[2:], strict=True)
        ]
        rises, falls = (np.full_like(self._can_gain, 255) for _ in range(2))
        for corner in _CORNERS:
            face = _face(sex, cause, corner)
            gain, lose = self._can_gain[:, :, *face], self._can_lose[:, :, *face]
            swapped = (gain ^ lose) * ((opposed[0][:, None] & corner[0]) ^ (opposed[1] & corner[1]))
            rises &= gain ^ swapped
            falls &= lose ^ swapped
        for bands in (rises, falls):
            bands[:, :, sex] = bands[:, :, :, cause] = 0
        return rises, falls


def _as_bits(by_band: Bools) -> Bits:
    """With the bands first."""
    return np.ascontiguousarray(np.packbits(np.moveaxis(by_band, -1, 0), axis=0))


def _face(sex: int, cause: int, corner: tuple[bool, ...]) -> tuple[slice, ...]:
    """One corner of every box: any value where it is on the far side, or else the cell's own."""
    return tuple(
        slice(None) if is_far else slice(own, own + 1)
        for own, is_far in zip((sex, cause), corner, strict=True)
    )
