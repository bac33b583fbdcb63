"""A basis as XTbML, the format of the Society of Actuaries' library of tables."""

import re
from typing import IO, Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from decrement.commands.basis_files.basis import Basis
from decrement.methods.arrays import Floats, Ints

_SCALES = {"Age": ("3", "Age"), "Year": ("2", "Ordinal Date")}
_BASE_TABLE = ("Population Mortality", "84")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_base_table(basis: Basis, file: IO[bytes]) -> None:
    """One table of q by age, which every reader of the format takes."""
    write_xtbml(basis, file, is_generational=False)


def write_xtbml(basis: Basis, file: IO[bytes], *, is_generational: bool = True) -> None:
    """Two tables of q: the base table by age, and then every year by age and year."""
    if len(basis.death_probabilities) > 1:
        raise ValueError("An XTbML file holds one sex. Give --sex female or --sex male.")
    ((sex, table),) = basis.death_probabilities.items()
    population, analysis, stratum = basis.keys.values()
    name = f"{basis.title}, {sex}" + ("" if stratum == "all" else f", {stratum}")
    base_year = basis.years[0]
    content, code = ("Generational Mortality", "3") if is_generational else _BASE_TABLE

    root = Element("XTbML")
    about = SubElement(root, "ContentClassification")
    _add(about, "TableIdentity", 0)  # The Society numbers the tables that it publishes.
    _add(about, "ProviderDomain", "Not stated")
    _add(about, "ProviderName", f"Decrement {basis.version}")
    _add(about, "TableReference", basis.source)
    _add(about, "ContentType", content, tc=code)
    _add(about, "TableName", name)
    _add(
        about,
        "TableDescription",
        f"{name}: fitted for {base_year}" + f", to {basis.years[-1]}" * is_generational,
    )
    comments = [
        f"The analysis {analysis} of {population}: {_origin(basis.assumptions[sex])}.",
        *(message for _, message, _ in basis.problems),
    ]
    _add(about, "Comments", " ".join(comments))
    _add(about, "KeyWord", content)

    _add_values(_add_table(root, f"{name}: {base_year}", Age=basis.ages), basis.ages, table[:, 0])
    if is_generational:
        values = _add_table(root, f"{name}: by age and year", Age=basis.ages, Year=basis.years)
        for age, row in zip(basis.ages, table, strict=True):
            _add_values(SubElement(values, "Axis", t=str(age)), basis.years, row)
    indent(root)
    # ASCII with character references is UTF-8 too, and a reader's locale cannot misread it.
    file.write(b'<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, "us-ascii") + b"\n")


def _origin(assumed: dict[str, Any]) -> str:
    if "base_table" in assumed:
        level = f"{assumed['percent']:g}% of" if assumed["percent"] else "a level fitted to"
        return f"{level} the table {assumed['base_table']}"
    return (
        f"the model {assumed['model']}, fitted to {assumed['first_year']}-{assumed['last_year']},"
        f" with a long-term improvement of {assumed['long_term_improvement']:.2%} a year"
    )


def _add_table(root: Element, description: str, **axes: Ints) -> Element:
    """Gives the element that is to hold its values."""
    table = SubElement(root, "Table")
    about = SubElement(table, "MetaData")
    _add(about, "ScalingFactor", 0)
    _add(about, "DataType", "Floating Point", tc="2")
    _add(about, "Nation", "Unknown", tc="0")
    _add(about, "TableDescription", description)
    for name, points in axes.items():
        axis, (code, scale) = SubElement(about, "AxisDef", id=name), _SCALES[name]
        _add(axis, "ScaleType", scale, tc=code)
        _add(axis, "AxisName", name)
        _add(axis, "MinScaleValue", points[0])
        _add(axis, "MaxScaleValue", points[-1])
        _add(axis, "Increment", 1)
    return SubElement(table, "Values")


def _add_values(parent: Element, points: Ints, values: Floats) -> None:
    axis = SubElement(parent, "Axis")
    for point, value in zip(points, values, strict=True):
        _add(axis, "Y", np.format_float_positional(value, trim="-"), t=str(point))


def _add(parent: Element, tag: str, text: object, **attributes: str) -> None:
    SubElement(parent, tag, attributes).text = _NOT_IN_XML.sub(" ", str(text))
