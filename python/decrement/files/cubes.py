"""A table with a value for every combination of its dimensions, as PC-Axis and JSON-stat have."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from decrement.files.columns import Column, Positions
from decrement.files.expansion import ALLOWANCE, refuse_expansion
from decrement.files.grids import Grid, Metadata
from decrement.vocabulary import limits
from decrement.vocabulary.labels import tidy


@dataclass(frozen=True)
class Dimension:
    name: str  # the publisher's code for it
    heading: str  # `time` or `measure` where the file marks it as one, or else its label
    codes: Sequence[str]
    labels: Sequence[str]
    units: Sequence[str] = ()  # of each label, for a measure
    multipliers: Sequence[str] = ()  # of each label, as powers of ten
    # The wider category that holds each, if any. Both are known by their codes or their labels.
    parents: Mapping[str, str] = field(default_factory=dict)

    def distinct_labels(self) -> list[str]:
        """Two places may share a name, and two measures differ in their units alone."""
        labels = list(map(tidy, self.labels))
        if len(set(self.units)) > 1:
            pairs = zip(labels, self.units, strict=True)
            labels = [f"{label} ({unit})" if unit else label for label, unit in pairs]
        uses = Counter(labels)
        pairs = zip(labels, self.codes, strict=True)
        return [label if uses[label] == 1 else f"{label} #{code}" for label, code in pairs]


def count_cells(dimensions: Sequence[Dimension], given: int, file: str) -> int:
    """A file may list few of its cells, so `given` values can stand for very many."""
    cells = prod(len(dimension.codes) for dimension in dimensions)
    refuse_expansion(cells, max(ALLOWANCE // 10, 20 * given), "cells", file)
    limits.refuse_beyond(limits.CUBE_CELLS, cells, "cells", file)
    limits.refuse_beyond(limits.COLUMNS, len(dimensions), "dimensions", file)
    return cells


@dataclass(frozen=True)
class Cube:
    """The last dimension changes fastest. A missing value is blank."""

    file: str
    titles: Sequence[str]
    dimensions: Sequence[Dimension]
    values: Column[str]
    line: Positions  # of each value
    name: str = ""  # the publisher's code for the table, if it gives one
    publisher: str = ""
    flags: Column[str] | None = None
    reference_periods: Sequence[str] = ()
    notes: Sequence[str] = ()

    def spread(self, at: int, texts: Sequence[str]) -> Column[str]:
        """A column from the texts of one dimension."""
        if len(texts) == 1:
            return Column.constant(texts[0], len(self.values))
        inner = prod(len(dimension.codes) for dimension in self.dimensions[at + 1 :])
        distinct = Column.of(texts)
        index = np.resize(np.repeat(distinct.index, inner), len(self.values))
        return Column(distinct.values, index)

    def grid(self) -> Grid:
        """The titles, then the headings, then a row for each value."""
        units = {unit for dimension in self.dimensions for unit in dimension.units}
        titles = [*self.titles, *(f"Unit: {unit}" for unit in units if unit and len(units) == 1)]
        titles = list(dict.fromkeys(filter(None, map(tidy, titles))))
        bodies, codes, parents = [], {}, {}
        for at, dimension in enumerate(self.dimensions):
            heading, labels = tidy(dimension.heading), dimension.distinct_labels()
            bodies.append((heading, self.spread(at, labels)))
            codes[heading] = dict(zip(labels, dimension.codes, strict=True))
            label_of = dict(zip([*dimension.labels, *dimension.codes], labels * 2, strict=True))
            pairs = (map(label_of.get, pair) for pair in dimension.parents.items())
            parents[heading] = {child: parent for child, parent in pairs if child and parent}
        bodies.append(("value", self.values))
        # As SDMX heads them.
        for at, dimension in enumerate(self.dimensions):
            if set(dimension.multipliers) - {"0"}:
                bodies.append(("UNIT_MULT", self.spread(at, dimension.multipliers)))
        if self.flags and any(self.flags.values):
            bodies.append(("OBS_STATUS", self.flags))
        columns = [
            Column.concatenate([Column.of([*([""] * len(titles) if at else titles), name]), body])
            for at, (name, body) in enumerate(bodies)
        ]
        above = np.full(len(titles) + 1, max(int(self.line[0]) - 1, 1), dtype=np.int32)
        metadata = Metadata(self.reference_periods, self.notes, codes, parents)
        return Grid(self.file, columns, np.concatenate([above, self.line]), metadata=metadata)
