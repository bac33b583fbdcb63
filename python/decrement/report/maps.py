"""Draw boundaries as SVG paths, small enough to send."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats

# Points are moved to a grid of this many steps, so neighbours keep the same border.
_STEPS = 1_500


@dataclass(frozen=True)
class Map:
    width: int
    height: int
    paths: dict[str, str]  # by area. Holes need `fill-rule: evenodd`.


def draw_map(geometries: Mapping[str, str]) -> Map:
    """`geometries` are those of the table `boundaries`. Scale is true at the middle latitude."""
    rings = {
        area: [np.array(ring) for polygon in json.loads(text)["coordinates"] for ring in polygon]
        for area, text in geometries.items()
    }
    points = np.concatenate([ring.reshape(-1, 2) for own in rings.values() for ring in own])
    west, north = _western_edge(points[:, 0]), points[:, 1].max()
    narrowing = np.cos(np.radians((north + points[:, 1].min()) / 2))

    def project(ring: Floats) -> Floats:
        return np.column_stack([(ring[:, 0] - west) % 360 * narrowing, north - ring[:, 1]])

    size = project(points).max(0)
    scale = _STEPS / (size.max() or 1)
    paths = {
        area: "".join(_path(project(ring) * scale) for ring in own if len(ring))
        for area, own in rings.items()
    }
    width, height = np.ceil(size * scale).astype(int).tolist()
    return Map(width, height, paths)


def _western_edge(longitudes: Floats) -> float:
    """East of the widest empty stretch, so that a country across 180° is drawn in one piece."""
    around = np.unique(longitudes)
    around = around[np.argsort(around % 360)]
    gaps = np.diff(around % 360, prepend=around[-1] % 360 - 360)
    # A map of the whole world has no such stretch, and is cut where its shapes are.
    return float(around[gaps.argmax()]) if gaps.max() > 20 else -180.0001


def _path(ring: Floats) -> str:
    points = ring.round().astype(int)
    steps = np.diff(points, axis=0)
    lines = " ".join(map(str, steps[steps.any(1)].ravel().tolist()))
    return f"M{points[0, 0]} {points[0, 1]}l{lines.replace(' -', '-') or '0 0'}z"
