"""Choose the cells to hide, so that no small count can be worked out from the rest.

A count is safe when other deaths, in which it differs, would give just the same published figures.
A *move* makes such deaths. Within one age band, it adds one death and takes one away by turns at
the eight corners of a box of two strata, two sexes and two causes. Every total outside the box
stays as it was, in that band, and so does every rate. So once all the corners are hidden, all are
safe. A side of the box may run to a total instead, which then changes along with its part.

This is the hypercube method, with moves that respect ages and empty cells.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decrement.methods.arrays import Bools, Floats, Ints

Cell = tuple[int, ...]  # a stratum, a sex and a cause
_CORNERS = list(itertools.product([False, True], repeat=3))
# A total over one more of the three is worth this many times as much to a reader.
_WORTH_OF_A_TOTAL = 3
# Of two boxes that cost the same, take the one that protects more counts at once.
_BONUS = 0.01


@dataclass(frozen=True)
class Move:
    corners: list[Cell]
    band: int


def with_totals(parts: Floats) -> Floats:
    """(strata, sexes, causes, bands), with a total after the last of each of the first three."""
    for axis in range(3):
        parts = np.concatenate([parts, parts.sum(axis, keepdims=True)], axis)
    return parts


def choose_moves(
    deaths: Floats, has_people: Bools, ranges: Bools, is_listed: Bools, limit: int
) -> list[Move]:
    """Moves that between them change every small count, at little cost in other cells.

    `deaths` and `has_people` are (strata, sexes, causes, bands), with totals. `ranges` says which
    bands each age range holds, and `is_listed` which cells and ranges get a row. A reader knows
    that a cause gets rows just where all strata together have a death.
    """
    # Overlapping ranges also give away the ages between them, such as 75+ from 0+ and 0-74.
    patterns, pattern_of_band = np.unique(ranges, axis=1, return_inverse=True)
    pieces = pattern_of_band.ravel() == np.flatnonzero(patterns.any(0))[:, None]
    sets = np.concatenate([ranges, pieces])
    counts = np.round(deaths @ sets.T, 6)
    has_row = np.pad(is_listed, [(0, 0)] * 3 + [(0, len(pieces))])
    is_exposed = (counts < limit) & (has_row | (counts > 0))

    is_total = [np.arange(size) == size - 1 for size in deaths.shape[:3]]
    totals = np.sum(np.meshgrid(*is_total, indexing="ij"), axis=0)
    worth = has_row * np.log(2 + counts) * _WORTH_OF_A_TOTAL ** totals[..., None]
    costs = np.where(is_exposed, -_BONUS, worth)
    can_gain, can_lose = map(_as_bits, _room_to_move(deaths, has_people, ranges))

    moves = []
    # Small totals go first, as their moves protect some of their parts.
    for place in sorted(map(tuple, np.argwhere(is_exposed)), key=lambda place: -totals[place[:3]]):
        if not is_exposed[place]:
            continue
        cell, offers = place[:3], []
        is_open = _open_bands(cell, can_gain, can_lose)
        for piece in pieces[(pieces & sets[place[3]]).any(1)]:
            bands = is_open & _as_bits(piece[None, None, None])
            cost = _box_costs(cell, costs @ sets[:, piece.argmax()])
            cost[~bands.any(0)] = np.inf
            far: Cell = tuple(map(int, np.unravel_index(cost.argmin(), cost.shape)))
            offers.append(
                (cost[far], far, int(np.unpackbits(bands[:, far[0], far[1], far[2]]).argmax()))
            )
        price, far, band = min(offers)
        # A death can always be added where there is one, so only a 0 that must be 0 has no move.
        if np.isfinite(price):
            moves.append(Move(list(itertools.product(*zip(cell, far, strict=True))), band))
            for corner in moves[-1].corners:
                is_exposed[corner][sets[:, band]] = False
                costs[corner][sets[:, band]] = 0
    return moves


def _room_to_move(deaths: Floats, has_people: Bools, ranges: Bools) -> tuple[Bools, Bools]:
    """Where a death can be added, and taken away, with no row appearing or vanishing."""
    of_everyone = np.round(deaths[-1] @ ranges.T, 6)
    can_gain = (has_people | (deaths > 0)) & ~((of_everyone == 0) @ ranges)
    can_lose = deaths >= 1
    can_lose[-1] &= ~((of_everyone <= 1) @ ranges)
    return can_gain, can_lose


def _as_bits(by_band: Bools) -> NDArray[np.uint8]:
    """Bands first, and eight to a byte, so that every box can be tried at once."""
    return np.ascontiguousarray(np.packbits(np.moveaxis(by_band, -1, 0), axis=0))


def _open_bands(
    cell: Cell, can_gain: NDArray[np.uint8], can_lose: NDArray[np.uint8]
) -> NDArray[np.uint8]:
    """For each far corner, the bands in which the box from `cell` to it can move, either way."""
    opposed = []
    for axis, (own, size) in enumerate(zip(cell, can_gain.shape[1:], strict=True)):
        # Two parts move against each other, and a part moves with its total.
        is_opposed = (np.arange(size) < size - 1) & (own < size - 1)
        opposed.append(is_opposed.reshape([size if other == axis else 1 for other in range(3)]))
    up, down = (np.full_like(can_gain, 255) for _ in range(2))
    for corner in _CORNERS:
        turns: Ints = sum(itertools.compress(opposed, corner), np.zeros((1, 1, 1), int))
        gain, lose = can_gain[:, *_face(cell, corner)], can_lose[:, *_face(cell, corner)]
        swapped = (gain ^ lose) * (turns % 2 == 1)
        up &= gain ^ swapped
        down &= lose ^ swapped
    either = up | down
    either[:, cell[0]] = either[:, :, cell[1]] = either[:, :, :, cell[2]] = 0
    return either


def _box_costs(cell: Cell, costs: Floats) -> Floats:
    """For each far corner, the cost of hiding the box from `cell` to it."""
    return sum((costs[_face(cell, corner)] for corner in _CORNERS), np.zeros_like(costs))


def _face(cell: Cell, corner: tuple[bool, ...]) -> tuple[slice, ...]:
    """One corner of every box: any value where it is on the far side, or else the cell's own."""
    return tuple(
        slice(None) if is_far else slice(own, own + 1)
        for own, is_far in zip(cell, corner, strict=True)
    )
