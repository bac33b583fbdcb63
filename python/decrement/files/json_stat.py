"""JSON-stat: a dataset or a collection of version 2, or a bundle of version 1."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from decrement.files.columns import Column
from decrement.files.cubes import Cube, Dimension, count_cells
from decrement.files.sources import Source
from decrement.vocabulary.problems import InputError, Problem

_REMEDY = "Download the table again, as JSON-stat or CSV."


def read_json_stat(source: Source, warnings: list[Problem]) -> dict[str, Cube]:
    """Each dataset, by its name. A value's line is its position, from 1."""
    try:
        # Numbers stay as they were written, and each is held once.
        number = cache(str)
        whole = json.loads(source.read_text(warnings), parse_int=number, parse_float=number)
        datasets = dict(_datasets(whole))
        if not datasets:
            raise ValueError("it has no dataset with values")
        return {
            name: _cube(dataset, source.name + f", sheet {name}" * (len(datasets) > 1))
            for name, dataset in datasets.items()
        }
    except json.JSONDecodeError as error:
        message = f"The JSON is broken or cut short: {error.msg}."
        raise InputError(Problem("error", message, _REMEDY, source.name, error.lineno)) from error
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        reason = {ValueError: str(error), KeyError: f"it lacks {error}"}.get(type(error))
        message = f"The file is not sound JSON-stat: {reason or 'a part is of the wrong kind'}."
        raise InputError(Problem("error", message, _REMEDY, source.name)) from error


def _datasets(whole: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    parts: dict[str, Any] = whole
    if "dimension" in whole:
        parts = {"1": whole}
    elif whole.get("class") == "collection":
        parts = {str(at): item for at, item in enumerate(whole["link"]["item"], 1)}
    for name, part in parts.items():
        if isinstance(part, dict) and {"dimension", "value"} <= part.keys():
            yield name, part


def _cube(dataset: dict[str, Any], file: str) -> Cube:
    # Version 1 keeps `id`, `size` and `role` among the dimensions.
    frame = dataset if "size" in dataset else dataset["dimension"]
    roles = frame.get("role") or {}
    dimensions = [_dimension(name, dataset["dimension"][name], roles) for name in frame["id"]]
    if [len(dimension.codes) for dimension in dimensions] != list(map(float, frame["size"])):
        raise ValueError("its sizes are not those of its dimensions")
    cells = count_cells(dimensions, len(dataset["value"]), file)
    if not cells or not dimensions:
        raise ValueError("it has no values")
    extension = dataset.get("extension") or {}
    status = dataset.get("status")
    # One status for the whole table says nothing of a cell.
    has_flags = isinstance(status, dict) and all(map(str.isdecimal, status))
    has_flags |= isinstance(status, list) and len(status) == cells
    return Cube(
        file,
        [str(dataset.get("label") or "")],
        dimensions,
        _cells(dataset["value"], cells),
        np.arange(1, cells + 1, dtype=np.int32),
        name=str(extension.get("id") or extension.get("datasetId") or ""),
        publisher=str(dataset.get("source") or ""),
        flags=_cells(status, cells) if has_flags else None,
        reference_periods=[
            text
            for given in dataset["dimension"].values()
            if isinstance(given, dict)
            for text in _texts((given.get("extension") or {}).get("refperiod"))
        ],
        notes=_texts(
            [dataset.get("note"), *(_notes(dataset["dimension"][n]) for n in frame["id"])]
        ),
    )


def _notes(dimension: dict[str, Any]) -> list[Any]:
    return [dimension.get("note"), dimension["category"].get("note")]


def _texts(given: Any) -> list[str]:
    """Those of a text, or of lists and mappings of them."""
    if isinstance(given, dict | list):
        parts = given.values() if isinstance(given, dict) else given
        return [text for part in parts for text in _texts(part)]
    return [str(given)] if given else []


def _cells(given: Any, cells: int) -> Column[str]:
    """From a list, or from a mapping of positions that leaves out what is missing."""
    if isinstance(given, dict):
        listed, given = given, [None] * cells
        for position, value in listed.items():
            if not 0 <= int(position) < cells:
                raise ValueError(f"it has a value at {position}, and only {cells:,} cells")
            given[int(position)] = value
    if len(given) != cells:
        raise ValueError(f"it has {len(given):,} values, and its labels call for {cells:,}")
    return Column.of(given).map(lambda value: "" if value is None else str(value))


def _dimension(name: str, given: dict[str, Any], roles: dict[str, Any]) -> Dimension:
    category = given["category"]
    labels = category.get("label") or {}
    index = category.get("index") or list(labels)
    codes = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index
    heading = str(given.get("label") or name)
    for role, ours in (("time", "time"), ("metric", "measure")):
        if roles.get(role) == [name]:
            heading = ours
    units = category.get("unit") or {}
    return Dimension(
        str(name),
        heading,
        list(map(str, codes)),
        [str(labels.get(code) or code) for code in codes],
        [_unit(units.get(code) or {}) for code in codes] if units else (),
        [str((units.get(code) or {}).get("multiplier") or 0) for code in codes],
        {
            str(child): str(parent)
            for parent, children in (category.get("child") or {}).items()
            for child in children
        },
    )


def _unit(unit: dict[str, Any]) -> str:
    return str(unit.get("label") or unit.get("base") or unit.get("symbol") or "")
