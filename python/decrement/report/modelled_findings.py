"""What the analyses show, in sentences. Each speaks of the first analysis of its method."""

from collections.abc import Iterator
from itertools import takewhile

from decrement.report.breaks import fitted_form
from decrement.report.charts import Row, View
from decrement.report.evidence import Evidence
from decrement.report.wording import (
    PEOPLE,
    at_ages,
    expectancy,
    figure,
    interval,
    listed,
    rounded,
    year_of,
    years_for,
)

_MOST_SHARES = 3
_LEAST_SHARE_PERCENT = 10
# Beside a step, a change of pace under this many points a year is not the story.
_SLIGHT_CHANGE = 0.5
_POOR_COVERAGE_PERCENT = 75


def trend(evidence: Evidence, *, is_brief: bool = False) -> Iterator[str]:
    views = _of_first_analysis(evidence, "breakpoint")
    searched = {sex: view for sex, view in views.items() if view.rows("candidates")}
    if not searched:
        return
    if problem := next(filter(None, map(evidence.problems.undermining, searched.values())), None):
        yield f"No trend is quoted, because of a warning. {problem}"
        return
    choice = next(iter(searched.values())).choice
    first, last = choice["first_year"], choice["last_year"]
    recoded = [year for year in evidence.coding_changes if first < year <= last]
    shares = _of_first_analysis(evidence, "shares")
    for sex, view in searched.items():
        own = shares.get(sex)
        is_same = own and own.choice["analysis"] == choice["analysis"]
        is_usable = is_same and own and not recoded and not evidence.problems.undermining(own)
        yield from _trend_of_one_sex(evidence, view, own if is_usable else None, is_brief)
    yield f"The fit covers {first}–{last}."
    if recoded and shares:
        yield f"Coding changed in {recoded[-1]}, so the causes’ shares are not to be relied on."


def outlook(evidence: Evidence) -> Iterator[str]:
    """Of the forecast, or where there is none, of the Lee-Carter projection."""
    chart = "forecast" if evidence.by_sex("forecast") else "projection"
    views = _of_first_analysis(evidence, chart)
    ends = {sex: rows[-1] for sex, view in views.items() if (rows := _periods(view))}
    if not ends or not evidence.has_life_expectancy:
        return
    lead = next(iter(ends))
    subject, year = expectancy(views[lead].choice), ends[lead]["year"]
    problems = {
        sex: problem for sex in ends if (problem := evidence.problems.undermining(views[sex]))
    }
    sound = {
        sex: end
        for sex, end in ends.items()
        if sex not in problems and (expectancy(views[sex].choice), end["year"]) == (subject, year)
    }
    if sound:
        values = listed(
            figure(end["life_expectancy"]) + years_for(sex) + interval(end)
            for sex, end in sound.items()
        )
        used = [views[sex] for sex in sound]
        verb = "forecast" if chart == "forecast" else "projected"
        yield f"In {year}, {subject} is {verb} to be {values}{_against_observed(used)}."
        yield from _poor_backtest(used)
    if problems:
        people = listed(PEOPLE[sex] for sex in problems)
        yield f"No {chart} is quoted for {people}, because of a warning."
        yield from dict.fromkeys(problems.values())


def _periods(view: View) -> list[Row]:
    return [row for row in view.rows(view.chart) if row.get("basis", "period") == "period"]


def _of_first_analysis(evidence: Evidence, chart: str) -> dict[str, View]:
    views = evidence.by_sex(chart)
    first = min((view.choice["analysis"] for view in views.values()), default=None)
    return {sex: view for sex, view in views.items() if view.choice["analysis"] == first}


def _trend_of_one_sex(
    evidence: Evidence, view: View, shares: View | None, is_brief: bool
) -> Iterator[str]:
    candidates, year = view.rows("candidates"), view.choice["breakpoint"]
    opening = f"For {PEOPLE[view.choice['sex']]}{at_ages(view.choice['ages'])},"
    fitted, straight = fitted_form(candidates, year), fitted_form(candidates, None)
    if fitted is None or straight is None:
        return
    pace = f"the rate {_moved(straight['percent_a_year_before'])} on average"
    if year is None:
        yield f"{opening} no break is found, and {pace}."
    elif evidence.is_break_by_chance(view):
        yield f"{opening} {pace}; a break in {year}{_if_given(view)} could be chance."
    else:
        yield f"{opening} {_change(fitted)}{_if_given(view)}."
        if shares and not _is_mainly_a_step(fitted):
            yield from _largest_shares(evidence, fitted, shares, is_brief)


def _paces(fitted: Row) -> tuple[float, float]:
    return rounded(fitted["percent_a_year_before"]), rounded(fitted["percent_a_year_after"])


def _is_mainly_a_step(fitted: Row) -> bool:
    before, after = _paces(fitted)
    return fitted["percent_step"] is not None and abs(before - after) < _SLIGHT_CHANGE


def _change(fitted: Row) -> str:
    (before, after), year = _paces(fitted), fitted["year"]
    if before > 0 and after >= 0 and before != after and not _is_mainly_a_step(fitted):
        change = (
            f"improvement {'slowed' if after < before else 'quickened'} in {year}, "
            f"from {figure(before)}% a year to {figure(after)}%"
        )
    else:
        change = f"the rate {_moved(before)} before {year}, and then {_moved(after)}"
    if step := rounded(fitted["percent_step"] or 0):
        change += f", after a step {'up' if step > 0 else 'down'} of {figure(abs(step))}%"
    return change


def _if_given(view: View) -> str:
    selected = next(row["year"] for row in view.rows("candidates") if row["is_selected"])
    if selected == view.choice["breakpoint"]:
        return ""
    return f" (that year was given; the search prefers {selected or 'no break'})"


def _moved(improvement: float) -> str:
    if not rounded(improvement):
        return "was level"
    return f"{'fell' if improvement > 0 else 'rose'} by {figure(abs(improvement))}% a year"


def _largest_shares(evidence: Evidence, fitted: Row, shares: View, is_brief: bool) -> Iterator[str]:
    """Only where the causes' trends and the all-cause line agree, and the shares are clear of 0."""
    rows = {row["reverted"]: row for row in shares.rows("shares")}
    actual, reverted = rows.pop("none")["improvement"], rows.pop("all")["improvement"]
    before, after = _paces(fitted)
    known = [row for row in rows.values() if None not in (row["percent"], row["ci_lower"])]
    if len(known) < 2 or None in (actual, reverted) or (before - after) * (reverted - actual) <= 0:
        return
    ranked = sorted(known, key=lambda row: -row["percent"])[:_MOST_SHARES]
    clear = takewhile(
        lambda row: row["ci_lower"] > 0 and row["percent"] >= _LEAST_SHARE_PERCENT, ranked
    )
    named = [
        (evidence.quoted(row["reverted"], shares), rounded(row["percent"], 0)) for row in clear
    ]
    if named and is_brief:
        yield f"The largest share of the change is from {named[0][0]}."
    elif named:
        parts = listed(f"{percent:.0f}% from {cause}" for cause, percent in named)
        parts = parts.replace("% from", "% of that from", 1)
        # Shares add up only nearly to 100%.
        is_over = sum(percent for _, percent in named) > 105
        offset = ", partly offset by other causes" if is_over else ""
        # The shares are of this difference, which is not the change in the all-cause line's slope.
        points = f"{figure(100 * abs(reverted - actual))} points a year"
        side = "short of" if reverted > actual else "ahead of"
        yield (
            f"Improvement since then is {points} {side} the causes’ own earlier trends: "
            f"{parts}{offset}."
        )


def _against_observed(views: list[View]) -> str:
    latest = [row for view in views for row in view.rows("observed_life_expectancy")[-1:]]
    years = {row["year"] for row in latest}
    values = [row["life_expectancy"] for row in latest if row["life_expectancy"] is not None]
    if len(values) < len(views) or len(years) > 1:
        return ""
    return f", against {listed(map(figure, values))} in {year_of(years.pop())}"


def _poor_backtest(views: list[View]) -> Iterator[str]:
    covered, beaten = [], []
    for view in views:
        rows = view.rows("forecast_backtest" if view.chart == "forecast" else "backtest")
        tests = {row["model"]: row for row in rows}
        if own := tests.get(view.choice.get("model", "sum_of_causes")):
            covered.append(own["percent_covered"])
            if own["percent_error"] > tests.get("no_change", own)["percent_error"]:
                beaten.append(PEOPLE[view.choice["sex"]])
    worst = min((percent for percent in covered if percent is not None), default=100)
    if worst < _POOR_COVERAGE_PERCENT:
        share = f"{figure(worst, 0)}%"
        yield f"In a backtest, as few as {share} of death counts fell within such intervals."
    if beaten:
        yield f"For {listed(beaten)}, the backtest did worse than assuming no change in rates."
