"""What a population's findings and charts are drawn from."""

from dataclasses import dataclass

from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.report.breaks import could_be_chance
from decrement.report.charts import Row, View
from decrement.report.problems import Problems
from decrement.report.significance import intervals_are_apart, rates_differ
from decrement.report.wording import PEOPLE, scheme_name

# With fewer deaths a year in each sex, log rates are too far from normal for the test of a break.
_FEWEST_DEATHS = 20
# The charts whose titles compare their last year with an earlier one: the query, and the test.
_TESTS_OF_CHANGE = {
    "life_expectancy": ("life_expectancy", intervals_are_apart),
    "death_rate": ("all_cause_rates", rates_differ),
}


def base_year(years: list[int]) -> int | None:
    """What the last year is set against: the first, or for a pandemic year, the last before it."""
    ordinary = [year for year in years[:-1] if year not in PANDEMIC_YEARS]
    if not ordinary:
        return None
    return ordinary[-1] if years[-1] in PANDEMIC_YEARS else ordinary[0]


@dataclass(frozen=True)
class Evidence:
    """One population's views, by chart."""

    views: dict[str, list[View]]
    sexes: list[str]
    coding_changes: list[int]
    strata: list[str]
    strata_labels: list[str]
    residual_causes: set[tuple[str, str]]  # by scheme and cause
    # With a single band, rates are crude, and life expectancy is only their inverse.
    has_one_band: bool
    # An extract of some causes has rates that hold, and life expectancies of centuries.
    lacks_deaths: bool
    has_ranked_grouping: bool
    years: int
    deaths_a_year: float
    labels: dict[tuple[str, str], str]  # by scheme and cause
    covid_schemes: list[str]  # those that name Covid-19
    problems: Problems
    # The sex that the findings are to speak of, or everyone in the data.
    sex: str = "all"

    @property
    def of_whom(self) -> str:
        return "" if self.sex == "all" else f" of {PEOPLE[self.sex]}"

    @property
    def is_sparse(self) -> bool:
        return self.deaths_a_year < _FEWEST_DEATHS * len(self.sexes)

    def quoted(self, cause: str, view: View) -> str:
        """What "other" holds depends on the scheme, and the findings may use several."""
        scheme = view.choice["scheme"]
        rest = f" (the rest of the list “{scheme_name(scheme)}”)" if cause == "other" else ""
        return f"“{self.labels[scheme, cause]}”{rest}"

    def sound_rows(self, view: View, query: str, *, by_cause: bool = False) -> list[Row]:
        """The rows of a yearly chart, less those of the years that a warning undermines."""
        suspect = self.problems.in_years(by_cause=by_cause)
        return [row for row in view.rows(query) if row["year"] not in suspect]

    @property
    def has_life_expectancy(self) -> bool:
        """Whether its life expectancies are fit to be quoted."""
        return not (self.has_one_band or self.lacks_deaths)

    def is_break_by_chance(self, view: View) -> bool:
        """Whether the break in a view of the chart `breakpoint` could be chance."""
        year = view.choice["breakpoint"]
        if year is None:
            return False
        return self.is_sparse or could_be_chance(view.rows("candidates"), year)

    def has_clear_change(self, view: View) -> bool:
        """Whether the last year that may be quoted and its base year differ by more than chance."""
        if view.chart not in _TESTS_OF_CHANGE:
            return False
        query, differ = _TESTS_OF_CHANGE[view.chart]
        rows = {row["year"]: row for row in self.sound_rows(view, query) if row["is_reliable"]}
        base = base_year(list(rows))
        return base is not None and differ(rows[base], rows[max(rows)])

    def by_sex(self, chart: str) -> dict[str, View]:
        """The first view of each sex that is spoken of, or of all people where none is given."""
        for sexes in (("female", "male"), ("all",)) if self.sex == "all" else ((self.sex,),):
            if found := {sex: view for sex in sexes if (view := self._first(chart, sex))}:
                return found
        return {}

    def whole(self, chart: str) -> View | None:
        """The first view of everyone who is spoken of."""
        return self._first(chart, self.sex if len(self.sexes) > 1 else self.sexes[0])

    def _first(self, chart: str, sex: str) -> View | None:
        own = (view for view in self.views[chart] if view.choice["sex"] == sex)
        return next((view for view in own if view.has_rows), None)
