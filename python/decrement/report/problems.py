"""Which figures the warnings of `data_quality` undermine. The report quotes none of them."""

from dataclasses import dataclass

from decrement.report.charts import CHARTS, Row, View
from decrement.vocabulary.problems import UNDERMINING

_UNDERMINING_CAUSES = (*UNDERMINING, "odd_cause")
_QUALIFYING = (
    *("long_term_unlike_trend", "intervals_too_narrow"),
    *("annuity_differs", "sum_of_causes_rises", "trend_ratio_turns"),
)


@dataclass(frozen=True)
class Problems:
    """What is known against one population's figures."""

    warnings: list[Row]
    years: range
    # The years that each analysis was fitted to, by its name.
    fitted_years: dict[str, range]

    def in_years(self, *, by_cause: bool = False) -> dict[int, str]:
        """The years whose data is suspect, each with the first warning that says so."""
        names = _UNDERMINING_CAUSES if by_cause else UNDERMINING
        found: dict[int, str] = {}
        for row in self.warnings:
            if row["problem"] in names:
                first, last = row["first_year"] or self.years[0], row["last_year"] or self.years[-1]
                found = dict.fromkeys(range(first, last + 1), str(row["message"])) | found
        return found

    def undermining(self, view: View) -> str | None:
        """The warning that undermines all of a view, if one does."""
        chart, choice = CHARTS[view.chart], view.choice
        for row in self._of_analysis(choice):
            if row["problem"] in chart.undermined_by:
                return str(row["message"])
        if choice.get("is_share_reliable") is False:
            return "The slowdown is too small or uncertain to be shared among causes."
        if chart.is_yearly:
            return None
        suspect = self.in_years(by_cause=chart.is_by_cause)
        return next((suspect[year] for year in self._years_of(choice) if year in suspect), None)

    def qualifying(self, view: View) -> list[str]:
        """The warnings that qualify a view's figures, and must be read with them."""
        return [
            row["message"]
            for row in self._of_analysis(view.choice)
            if row["problem"] in _QUALIFYING
        ]

    def _of_analysis(self, choice: Row) -> list[Row]:
        """A chart of an analysis shows one sex, and all strata together."""
        return [
            row
            for row in self.warnings
            if row["analysis"] == choice.get("analysis")
            and row["sex"] in (None, choice["sex"])
            and row["stratum"] is None
        ]

    def _years_of(self, choice: Row) -> range:
        if choice.get("analysis"):
            return self.fitted_years[choice["analysis"]]
        return range(choice["first_year"], choice["last_year"] + 1)
