"""Which figures the warnings of `data_quality` undermine. The report quotes none of them."""

import re
from dataclasses import dataclass

from decrement.report.charts import CHARTS, Chart, Row, View
from decrement.report.wording import in_words, scheme_name

# Not one that is quoted as the user wrote it, or is part of a file's name.
_IDENTIFIER = re.compile(r"(?<![\w`'/])((?<!he )scheme \w+|\w+_\w+)(?![\w`'/]|\.\w)")
_GUESSED = "estimated_counts"
_QUALIFYING = (
    *("long_term_unlike_trend", "intervals_too_narrow"),
    *("annuity_differs", "sum_of_causes_rises", "trend_ratio_turns"),
    *("no_improvement", "pandemic_in_level", "little_experience"),
    *("basis_unlike_experience", "graduation_fails"),
)


@dataclass(frozen=True)
class Problems:
    """What is known against one population's figures."""

    warnings: list[Row]
    doubted_years: list[Row]  # of choices/doubted_years.sql
    doubted_series: list[Row]  # those of all strata together

    def in_years(self, *, by_cause: bool = False) -> dict[int, str]:
        """The years whose data is in doubt, each with the first warning that says so."""
        rows = (row for row in reversed(self.doubted_years) if by_cause or row["is_of_total"])
        return {row["year"]: self._reason(row) for row in rows}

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
        if choice.get("analysis"):
            rows = (row for row in self.doubted_series if _is_fitted_to(row, choice, chart))
            return next(map(self._reason, rows), None)
        suspect = self.in_years(by_cause=chart.is_by_cause)
        years = range(choice["first_year"], choice["last_year"] + 1)
        return next((suspect[year] for year in years if year in suspect), None)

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

    def _reason(self, doubted: Row) -> str:
        """The warning behind a row of `doubted_years` or `doubted_series`."""
        year = doubted["year"]
        if doubted["problem"] == _GUESSED:
            return f"In {year}, over a fifth of the deaths are guesses at hidden counts."
        for row in self.warnings:
            is_then = (row["first_year"] or year) <= year <= (row["last_year"] or year)
            if row["problem"] == doubted["problem"] and is_then:
                return str(row["message"])
        kind = in_words(doubted["problem"])
        return f"The counts of {year} that this rests on are in doubt ({kind})."


def in_plain_words(problems: list[Row], causes: list[Row]) -> list[Row]:
    """Their messages then call causes, schemes and analyses what the rest of the page does."""
    names = {name: in_words(name) for row in problems if (name := row["analysis"])}
    for row in causes:
        names[f"scheme {row['scheme']}"] = f"the list “{scheme_name(row['scheme'])}”"
        names[row["cause"]] = f"“{row['label']}”"
    return [
        row | {"message": _IDENTIFIER.sub(lambda name: names.get(name[0], name[0]), row["message"])}
        for row in problems
    ]


def _is_fitted_to(series: Row, choice: Row, chart: Chart) -> bool:
    """Guesses at a small cause do not spoil a chart of all the causes."""
    is_drawn = series["cause"] == "all" or (chart.is_by_cause and series["problem"] != _GUESSED)
    return is_drawn and series["analysis"] == choice["analysis"]
