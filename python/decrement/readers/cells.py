"""Counts as a reader found them: totals, repeats, overlaps and blanks are still among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from decrement.files.columns import Amounts, Column, Mask, Positions, group_by, rows_by, sum_by
from decrement.vocabulary.ages import ALL_AGES, spanning
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.problems import Problem, only

Measure = Literal["deaths", "exposure"]
MEASURES: tuple[Measure, ...] = ("deaths", "exposure")


@dataclass(frozen=True)
class Origin:
    """A file, sheet or zip member, and what its format says about its rows."""

    file: str
    # Whether a code or age band includes the narrower ones beside it. `nested`: it does, by
    # design. `separate`: no two codes share a death. `unknown`: judge by the counts, and warn.
    overlaps: Literal["unknown", "nested", "separate"] = "unknown"
    # Whether deaths that are in a total but not in its parts are of unknown age, sex or stratum.
    # If not, the total is only a check. Causes that fall short of a total always leave a rest.
    totals_hold_unknowns: bool = False
    # Whether its exposures only stand beside its deaths, so that other files may give them too.
    restates_exposures: bool = False
    # The columns whose chosen values its `part`s are. Other files may hold other deaths then.
    split_by: tuple[str, ...] = ()
    rounded_to: int = 0  # if each count was rounded on its own, for privacy
    interpolates: bool = False  # whether the years between its exposures are to be filled
    terms: str | None = None  # the publisher's terms of use, which travel with the outputs


# Each column of `Cells`, with the value that it has when a file does not give it.
DEFAULTS: dict[str, Any] = {
    "population": None,  # text; a reader must give it
    "stratum": ALL,  # a label, `all` in a total, None if unknown
    "sex": ALL,  # `female`, `male`, `all` in a total, None if unknown
    "year": None,  # None in a total of all years
    "age": ALL_AGES,  # an AgeBand, ALL_AGES in a total, None if unknown
    "code": ALL,  # as `codes.read_code` gives it: `all` in a total
    "icd_revision": None,
    "part": None,  # tells apart rows that share all other keys and add up, such as `neonatal`
    "period": None,  # the `periods.Period` of a count that is of a part of its year
    "bounds": None,  # the `numbers.Bounds` of a suppressed count
    "is_guessed": False,  # whether the count is our guess at a suppressed one
    "kind": None,  # of exposure, if the format implies one
    "territory": None,  # `old` or `new`, where 1 January has two counts
    "origin": None,  # an Origin; a reader must give it
}
KEYS = ("population", "stratum", "sex", "year", "age", "code", "territory")


@dataclass(frozen=True)
class Cells:
    """One count a row. `count` is NaN where it is blank or suppressed."""

    measure: Measure
    columns: dict[str, Column[Any]]
    count: Amounts
    line: Positions

    @staticmethod
    def of(measure: Measure, count: Amounts, line: Positions, **given: Any) -> "Cells":
        """Build from the columns in `DEFAULTS`, each a Column or one value for every row."""
        if unknown := given.keys() - DEFAULTS.keys():
            raise TypeError(f"cells have no column {unknown}")
        return Cells(measure, {}, count, line).having(**DEFAULTS | given)

    @staticmethod
    def concatenate(pieces: "Sequence[Cells]") -> "Cells":
        if len(pieces) == 1:
            return pieces[0]
        return Cells(
            pieces[0].measure,
            {name: Column.concatenate([piece[name] for piece in pieces]) for name in DEFAULTS},
            np.concatenate([piece.count for piece in pieces]),
            np.concatenate([piece.line for piece in pieces]),
        )

    def __len__(self) -> int:
        return len(self.count)

    def __getitem__(self, name: str) -> Column[Any]:
        return self.columns[name]

    def having(self, **given: Any) -> "Cells":
        """A copy with these columns replaced."""
        new = {
            name: value if isinstance(value, Column) else Column.constant(value, len(self))
            for name, value in given.items()
        }
        return replace(self, columns=self.columns | new)

    def with_counts(self, count: Amounts) -> "Cells":
        return replace(self, count=count)

    def take(self, rows: Mask | Positions) -> "Cells":
        if rows.dtype == np.bool_ and rows.all():
            return self
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return Cells(self.measure, columns, self.count[rows], self.line[rows])

    def groups(self, *names: str) -> tuple[Positions, int]:
        return group_by([self[name] for name in names])

    def groups_across(self, *names: str) -> tuple[Positions, int]:
        """Group by every key but these."""
        return self.groups(*(key for key in KEYS if key not in names))

    def any_in_group(self, rows: Mask, *names: str) -> Mask:
        """Whether each row shares these keys with one of `rows`."""
        group, groups = self.groups(*names)
        found: Mask = (sum_by(group, rows, groups) > 0)[group]
        return found

    def describe(self, row: int) -> str:
        """A row's keys, such as `2001, female, age 5-9, code 'I21'`."""
        stratum, sex, year, age, code = (self[key].at(row) for key in KEYS[1:6])
        words = [
            len(self["population"].values) > 1 and self["population"].at(row),
            str(year or "all years"),
            stratum not in (ALL, None) and f"stratum {quoted(stratum)}",
            sex != ALL and sex,
            age not in (ALL_AGES, None) and f"age {age}",
            code not in (ALL, None) and f"code {quoted(code)}",
        ]
        return ", ".join(word for word in words if word)

    def place(self, row: int, seen_from: int) -> str:
        """Where a row is, for a message about the row `seen_from`."""
        file = self["origin"].at(row).file
        elsewhere = file != self["origin"].at(seen_from).file
        return f"line {self.line[row]}" + (f" of {file}" if elsewhere else "")

    def problem(
        self,
        severity: Literal["error", "warning"],
        rows: int | Positions,
        message: str,
        remedy: str,
        affected: float | None = None,
        name: str = "input",
    ) -> Problem:
        """`rows` are all that it concerns, which give its scope, or just one to look at."""
        row = int(np.ravel(rows)[0])
        problem = Problem(
            severity,
            message,
            remedy,
            self["origin"].at(row).file,
            int(self.line[row]),
            self["population"].at(row),
            float(affected) if affected is not None and self.measure == "deaths" else None,
            name,
            in_exposures=self.measure == "exposure",
        )
        if not isinstance(rows, np.ndarray):
            return problem
        # Only a problem with a name of its own can put figures in doubt.
        pieces = rows_by(*self.take(rows).groups("year", "stratum")) if name != "input" else []
        parts = tuple(replace(problem, **self._scope(rows[piece])) for piece in pieces)
        return replace(problem, parts=parts, **self._scope(rows))

    def _scope(self, rows: Positions) -> dict[str, Any]:
        strata, sexes, years, bands, codes = (self[key].take(rows).values for key in KEYS[1:6])
        return {
            "first_year": min(years) if all(years) else None,
            "last_year": max(years) if all(years) else None,
            "stratum": only(strata),
            "sex": only(sexes),
            "cause": only(codes),
            "ages": spanning([band or ALL_AGES for band in bands]),
        }

    def by_population(self, rows: Mask) -> list[tuple[int, Positions]]:
        """Split `rows` by population, to report on each: its first row, and all of its rows."""
        chosen = np.flatnonzero(rows)
        population = self["population"].index[chosen]
        pieces = rows_by(population, len(self["population"].values)) if len(chosen) else []
        return [(int(chosen[piece[0]]), chosen[piece]) for piece in pieces if len(piece)]


def amount(number: float) -> str:
    """A count, for a message."""
    return f"{number:,.2f}".rstrip("0").rstrip(".")
