"""A table of any layout as one count a row, with a column for each of its labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from decrement.files.columns import Amounts, Column, Mask, sum_by
from decrement.files.grids import T, Table
from decrement.readers.tables.account import Account
from decrement.readers.tables.layouts import Layout
from decrement.readers.tables.roles import numbered
from decrement.readers.tables.wide_tables import UNNAMED
from decrement.vocabulary import limits
from decrement.vocabulary.labels import fold
from decrement.vocabulary.numbers import Bounds
from decrement.vocabulary.periods import Period


@dataclass(frozen=True)
class Observations:
    """The last column of `table` is the counts as they are written."""

    table: Table
    roles: dict[str, int]
    account: Account
    # Columns of no role whose rows are added up, since `where` chose them or they are months.
    added: tuple[int, ...] = ()
    # Once the counts are parsed:
    count: Amounts = field(default_factory=lambda: np.zeros(0))
    bounds: Column[Bounds | None] | None = None
    period: Column[Period | None] | None = None  # where the counts are of parts of years

    @property
    def unused(self) -> list[int]:
        used = {*self.roles.values(), *self.added}
        return [at for at in range(len(self.table.columns) - 1) if at not in used]

    def take(self, rows: Mask) -> "Observations":
        if rows.all():
            return self
        if self.bounds is None:
            return replace(self, table=self.table.take(rows))
        return replace(
            self,
            table=self.table.take(rows),
            count=self.count[rows],
            bounds=self.bounds.take(rows),
            period=self.period and self.period.take(rows),
        )

    def with_column(self, at: int, column: Column[str]) -> "Observations":
        return replace(self, table=self.table.with_column(at, column))

    def sums(self, column: Column[T]) -> dict[T, float]:
        """The sum of the counts beside each value."""
        found = sum_by(column.index, self.count, len(column.values))
        return dict(zip(column.values, found.tolist(), strict=True))


def stack(
    table: Table, layout: Layout, positions: Sequence[int], named: Mapping[str, str]
) -> Observations:
    """The counts in `positions`, one column after another."""
    limits.refuse_beyond(limits.CELLS, len(table) * len(positions), "counts", table.file)
    kept = [at for at in range(len(table.columns)) if at not in layout.count_columns]
    if layout.across:
        # Beside the counts are rates and flags, which belong to one column and split nothing.
        kept = [at for at in kept if at < positions[0] or at in layout.roles.values()]
    names = [table.headings[at] for at in positions]
    roles = {role: kept.index(at) for role, at in layout.roles.items()}
    table = replace(
        table,
        headings=[
            *(table.headings[at] or numbered(at) for at in kept),
            names[0],
        ],
        columns=[*(table.columns[at] for at in kept), *(table.columns[at] for at in positions)],
        stacked=(),
    )
    labels, counts = table.columns[: len(kept)], table.columns[len(kept) :]
    place, row = np.divmod(np.arange(len(table) * len(positions), dtype=np.int32), len(table))
    if len(positions) > 1:
        table = replace(table, columns=labels).take(row)
        table = replace(table, columns=[*table.columns, Column.concatenate(counts)])
    added = {name: Column.of(texts).take(place) for name, texts in layout.across.items()}
    if len(positions) > 1 and not layout.across:
        added[UNNAMED] = Column.of(names).take(place)
    added |= {key: Column.constant(text, len(table)) for key, text in layout.implied.items()}
    ours = {fold(theirs): role for role, theirs in named.items()}
    for at, name in enumerate(added, len(kept)):
        if (
            role := name
            if name in (*layout.implied, "year", "sex", "age", "code")
            else ours.get(fold(name))
        ):
            roles[role] = at
    return Observations(table.with_columns(added, len(kept)), roles, layout.account)
