"""The outlines of areas, from a GeoJSON file (RFC 7946)."""

import json
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from decrement.datasets.lookup import area_key
from decrement.datasets.population import Population
from decrement.datasets.yml_file import SettingsFile
from decrement.vocabulary import limits
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import InputError, Problem, choices
from decrement.vocabulary.strata_order import unknown_strata

_LEAST_MATCHED = 0.5
_DECIMALS = 5  # of a degree, which is about a metre
_TO_GEOJSON = "Save it as GeoJSON in longitude and latitude (EPSG:4326), as QGIS or ogr2ogr can."

# The polygons of an area, each a list of rings of [longitude, latitude].
Polygons = list[list[list[list[float]]]]


@dataclass(frozen=True)
class _Place:
    """A stratum that may have a boundary, or a whole population that may."""

    population: str
    stratum: str
    names: tuple[str, ...]


def with_boundaries(
    file: SettingsFile, populations: list[Population], problems: list[Problem]
) -> list[Population]:
    """Give the outlines to the strata, the grouping or the populations that they match best."""
    if not (settings := file.settings.boundaries) or not populations:
        return populations
    name = f"{file.folder.name}/{settings.path}"
    shapes, spelling = _read(file.folder / settings.path, name, settings.stratum, file)

    def shape_of(place: _Place) -> Polygons | None:
        return next((shapes[key] for key in map(area_key, place.names) if key in shapes), None)

    places = max(
        _candidates(populations),
        key=lambda places: (
            (count := sum(shape_of(place) is not None for place in places)) > 0,
            count / len(places) >= _LEAST_MATCHED,
            count,
        ),
    )
    if unmatched := [place.names[0] for place in places if shape_of(place) is None]:
        is_error = len(unmatched) > (1 - _LEAST_MATCHED) * len(places)
        spare = spelling.keys() - {area_key(name) for place in places for name in place.names}
        message = (
            f"{len(unmatched):,} of the {len(places):,} areas have no boundary"
            f"{'' if is_error else ', and are not on the map'}: {_listed(unmatched)}."
        )
        if spare:
            unused = _listed(sorted(spelling[key] for key in spare))
            message += f" The property {quoted(settings.stratum)} has {unused}."
        remedy = "Under `boundaries`, name the property that has the areas as the counts give them."
        if is_error:
            raise InputError(Problem("error", message, remedy, name))
        remedy = "Spell them in the file as the counts do, or use boundaries of the same date."
        problems.append(Problem("warning", message, remedy, name, name="unmatched_boundaries"))

    found: dict[str, dict[str, str]] = defaultdict(dict)
    for place in places:
        if polygons := shape_of(place):
            geometry = {"type": "MultiPolygon", "coordinates": polygons}
            found[place.population][place.stratum] = json.dumps(geometry, separators=(",", ":"))
    return [replace(population, boundaries=found[population.name]) for population in populations]


def _listed(names: list[str]) -> str:
    return listed(list(dict.fromkeys(names)), most=8)


def _candidates(populations: list[Population]) -> list[list[_Place]]:
    """The strata of the dataset's own populations, those of each grouping, and the populations."""
    strata = defaultdict(list)
    for population in populations:
        for stratum in sorted({*population.strata} - unknown_strata(population.strata) - {ALL}):
            names = stratum, population.labels.get(stratum, stratum)
            level = population.grouping and population.grouping.name
            strata[level].append(_Place(population.name, stratum, names))
    wholes = [_Place(p.name, ALL, (p.name,)) for p in populations if not p.grouping]
    return [*strata.values(), wholes]


def _read(
    path: Path, name: str, key: str, file: SettingsFile
) -> tuple[dict[str, Polygons], dict[str, str]]:
    """The polygons of each area, and its name as the file spells it. Both are by `area_key`."""
    features = _features(path, name)
    properties = dict.fromkeys(name for feature in features for name in feature["properties"])
    if key not in properties:
        message = f"No feature of {name} has the property {quoted(key)}."
        raise InputError(file.problem(message, choices(key, properties), "boundaries", "stratum"))
    shapes: dict[str, Polygons] = defaultdict(list)
    spelling = {}
    for feature in features:
        if (value := feature["properties"].get(key)) is not None and feature.get("geometry"):
            area = str(value)
            try:
                shapes[area_key(area)] += _polygons(feature["geometry"])
            except ValueError as error:
                message = f"The boundary of {quoted(area)} {error}."
                raise InputError(Problem("error", message, _TO_GEOJSON, name)) from None
            spelling[area_key(area)] = area
    return {key: polygons for key, polygons in shapes.items() if polygons}, spelling


def _features(path: Path, name: str) -> list[dict[str, Any]]:
    limits.refuse_beyond(limits.BOUNDARY_BYTES, path.stat().st_size, "bytes", name)
    content = path.read_bytes()
    try:
        try:
            document = json.loads(content)
        except UnicodeDecodeError:
            document = json.loads(content.decode("cp1252"))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError(Problem("error", "It is not JSON.", _TO_GEOJSON, name, line)) from None
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(isinstance(item, dict) for item in features):
        raise InputError(Problem("error", "It is not a FeatureCollection.", _TO_GEOJSON, name))
    for feature in features:
        # GeoJSON lets a feature be named by its `id`, which is not among its properties.
        given = feature.get("properties")
        named = {"id": feature["id"]} if "id" in feature else {}
        feature["properties"] = named | (given if isinstance(given, dict) else {})
    return features


def _polygons(geometry: Any) -> Polygons:
    """Raises ValueError, with what is wrong with it."""
    try:
        kind = geometry["type"]
        if kind == "GeometryCollection":
            parts = [part for part in geometry["geometries"] if "Polygon" in part["type"]]
            return [polygon for part in parts for polygon in _polygons(part)]
        given = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        if kind not in ("Polygon", "MultiPolygon"):
            raise ValueError(f"is a {quoted(kind)}, and not a polygon")
        return [[_ring(ring) for ring in polygon] for polygon in given if polygon]
    except (TypeError, LookupError, OverflowError):
        raise ValueError("is not laid out as a polygon") from None


def _ring(points: Any) -> list[list[float]]:
    try:
        ring = np.array([(point[0], point[1]) for point in points], float).reshape(-1, 2)
    except ValueError:
        raise ValueError("has a point that is not two numbers") from None
    # Some files of the Pacific run on past 180 degrees.
    if (is_outside := ~(np.abs(ring) <= (360, 90.001)).all(1)).any():
        x, y = ring[is_outside.argmax()]
        raise ValueError(f"has the point {x:g}, {y:g}, which is not a longitude and a latitude")
    rounded: list[list[float]] = ring.round(_DECIMALS).tolist()
    return rounded
