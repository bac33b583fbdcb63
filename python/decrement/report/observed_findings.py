"""What the data itself shows, in sentences. Each function gives none where it cannot be said."""

from collections import defaultdict
from collections.abc import Iterator

from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.report.charts import Row, View
from decrement.report.evidence import Evidence, base_year
from decrement.report.significance import rates_differ
from decrement.report.wording import (
    at_ages,
    expectancy,
    figure,
    interval,
    listed,
    rate,
    rounded,
    year_of,
    years_for,
)

# A life table that closes below this age says little about the old.
_LOWEST_SOUND_OPEN_AGE = 75
# A life expectancy is quoted without its interval where that is narrower than this, in years.
_NARROW = 1
_ALL_SUSPECT = "No figure is quoted, as a warning puts every year in doubt."


def life_expectancy(evidence: Evidence) -> Iterator[str]:
    if evidence.lacks_deaths:
        yield "No life expectancy is given, as the data seems to hold only some of the deaths."
        return
    views = evidence.by_sex("life_expectancy")
    choice = next((view.choice for view in views.values()), None)
    if choice is None or evidence.has_one_band:
        return
    series = {
        sex: {row["year"]: row for row in evidence.sound_rows(view, "life_expectancy")}
        for sex, view in views.items()
        if expectancy(view.choice) == expectancy(choice)
    }
    years = sorted(set.intersection(*map(set, series.values())))
    if not years:
        yield _ALL_SUSPECT
        return
    last = years[-1]
    values = listed(_years_of_life(own[last], years_for(sex)) for sex, own in series.items())
    against = ""
    if earlier := base_year(years):
        before = listed(_years_of_life(own[earlier], "") for own in series.values())
        against = f", against {before} in {earlier}"
    yield f"In {year_of(last)}, {expectancy(choice)} was {values}{against}."
    if not all(own[last]["is_reliable"] for own in series.values()):
        yield "There are too few people for this to be reliable."
    if choice["up_to_age"] is None and choice["last_band"] < _LOWEST_SOUND_OPEN_AGE:
        yield f"This is rough, as ages from {choice['last_band']} up are taken as one band."


def death_rate(evidence: Evidence) -> Iterator[str]:
    if (view := evidence.whole("death_rate")) is None:
        return
    rows = {row["year"]: row for row in evidence.sound_rows(view, "all_cause_rates")}
    if not rows:
        return
    subject = f"The {_rate_name(evidence, view)}"
    ordinary = [year for year in rows if year not in PANDEMIC_YEARS]
    pandemic = [rows[year] for year in rows if year in PANDEMIC_YEARS]
    if len(ordinary) > 1:
        yield f"{subject} {_change(rows[ordinary[0]], rows[ordinary[-1]])}."
    else:
        year = max(ordinary or rows)
        yield f"{subject} was {rate(rows[year]['rate_per_100k'])} per 100,000 in {year_of(year)}."
    before = rows.get(PANDEMIC_YEARS[0] - 1)
    if pandemic and before and before["rate_per_100k"] > 0:
        changes = listed(_against(row, before) for row in pandemic)
        yield f"Against {before['year']}, it was {changes}, during the Covid-19 pandemic."


def causes(evidence: Evidence) -> Iterator[str]:
    view = evidence.whole("gains")
    if (
        view is None
        or evidence.problems.undermining(view)
        or not _is_worth_explaining(evidence, view.choice)
    ):
        yield from _largest_cause(evidence)
        return
    gains: dict[str | None, float] = defaultdict(float)
    for row in view.rows("gains"):
        gains[row["cause"]] += row["years_gained"] or 0
    total = gains.pop("all", 0)
    named = sorted((gain, cause) for cause, gain in gains.items() if cause is not None)
    if len(named) < 2:
        yield from _largest_cause(evidence)
        return
    first, last = view.choice["first_year"], view.choice["last_year"]
    coding = " clear of the listed coding changes," if evidence.coding_changes else ""
    moved = f"{'rose' if total > 0 else 'fell'} by {figure(abs(total), 2)} years"
    yield (
        f"From {year_of(first)} to {year_of(last)},{coding} {expectancy(view.choice)}"
        f"{evidence.of_whom} {moved if rounded(total, 2) else 'did not change'}."
    )
    parts = [
        f"the largest {word} {figure(abs(gain), 2)} years, from {evidence.quoted(cause, view)}"
        for word, (gain, cause), sign in (("gain was", named[-1], 1), ("loss was", named[0], -1))
        if sign * rounded(gain, 2) > 0
    ]
    if parts:
        among = f"Among the {len(named)} commonest causes," if None in gains else "By cause,"
        yield f"{among} {', and '.join(parts if total >= 0 else parts[::-1])}."


def inequality(evidence: Evidence) -> Iterator[str]:
    view = evidence.whole("inequality")
    rows = [row for row in evidence.sound_rows(view, "gap") if row["is_reliable"]] if view else []
    if view is None or not rows or not evidence.has_life_expectancy:
        return
    first, last = rows[0], rows[-1]
    lower, higher = evidence.strata_labels[0], evidence.strata_labels[-1]
    worst = next((row for row in view.rows("worst_off") if row["year"] == last["year"]), None)
    measure, when = expectancy(view.choice) + evidence.of_whom, year_of(last["year"])
    gap = f"({higher} less {lower}) was {figure(last['gap'])} years{interval(last)}"
    if worst and worst["is_reliable"]:
        name = evidence.strata_labels[evidence.strata.index(worst["stratum"])]
        years = figure(worst["life_expectancy"])
        yield f"In {when}, {name} was worst off: {measure} was {years} years. The gap {gap}."
    else:
        yield f"In {when}, the gap in {measure} {gap}."
    yield from _largest_part_of_gap(evidence, view, last)
    if first is not last:
        yield f"In {first['year']} the gap was {figure(first['gap'])} years{interval(first)}."


def _largest_part_of_gap(evidence: Evidence, view: View, gap: Row) -> Iterator[str]:
    """Only of a gap that is clear of chance, in the year that it is split in."""
    scheme, year = view.choice["scheme"], view.choice["last_year"]
    is_clear = (gap["ci_lower"] or 0) * (gap["ci_upper"] or 0) > 0
    if not is_clear or gap["year"] != year or year in evidence.problems.in_years(by_cause=True):
        return
    parts = {
        row["cause"]: row["gap"] * (1 if gap["gap"] > 0 else -1)
        for row in view.rows("gap_by_cause")
        if row["cause"] not in (None, "all") and row["gap"] is not None
    }
    named = [cause for cause in parts if (scheme, cause) not in evidence.residual_causes]
    if len(parts) > 1 and named and parts[cause := max(named, key=parts.__getitem__)] > 0:
        kind = "cause" if parts[cause] == max(parts.values()) else "named cause"
        years = figure(parts[cause])
        yield f"Its largest {kind} was {evidence.quoted(cause, view)}, with {years} years."


def _is_worth_explaining(evidence: Evidence, choice: Row) -> bool:
    """Not where the causes' changes could be those of coding, or the whole change one of chance."""
    whole = evidence.whole("death_rate")
    rates = {row["year"]: row for row in whole.rows("all_cause_rates")} if whole else {}
    ends = [rates[year] for year in (choice["first_year"], choice["last_year"]) if year in rates]
    is_clear = len(ends) == 2 and rates_differ(*ends)
    return is_clear and choice["is_one_coding"] and evidence.has_life_expectancy


def _years_of_life(row: Row, unit: str) -> str:
    is_wide = (row["ci_upper"] or 0) - (row["ci_lower"] or 0) >= _NARROW
    return figure(row["life_expectancy"]) + unit + (interval(row) if is_wide else "")


def _rate_name(evidence: Evidence, view: View) -> str:
    basis = "crude" if evidence.has_one_band else "age-standardised"
    return f"{basis} death rate{evidence.of_whom}{at_ages(view.choice['ages'])}"


def _largest_cause(evidence: Evidence) -> Iterator[str]:
    if (view := evidence.whole("rates")) is None:
        return
    rows = [
        row for row in evidence.sound_rows(view, "rates", by_cause=True) if row["rate_per_100k"]
    ]
    year = max((row["year"] for row in rows), default=None)
    rates = {row["cause"]: row["rate_per_100k"] for row in rows if row["year"] == year}
    total = rates.pop("all", None)
    rates.pop(None, None)
    if total and len(rates) > 1:
        cause = max(rates, key=rates.__getitem__)
        yield (
            f"In {year} the largest cause was {evidence.quoted(cause, view)}, "
            f"with {figure(100 * rates[cause] / total, 0)}% of the {_rate_name(evidence, view)}."
        )


def _change(first: Row, last: Row) -> str:
    start, end = first["rate_per_100k"], last["rate_per_100k"]
    begins, ends = f"{rate(start)} per 100,000 in {first['year']}", f"{rate(end)} in {last['year']}"
    if not rates_differ(first, last):
        return f"was {begins} and {ends}, a difference that chance could explain"
    pace = ""
    if start > 0 and end > 0:
        yearly = (end / start) ** (1 / (last["year"] - first["year"])) - 1
        pace = f", an average of {figure(100 * abs(yearly))}% a year"
    return f"{'fell' if end < start else 'rose'} from {begins} to {ends}{pace}"


def _against(row: Row, base: Row) -> str:
    if not rates_differ(row, base):
        return f"not clearly different in {row['year']}"
    change = 100 * (row["rate_per_100k"] / base["rate_per_100k"] - 1)
    return f"{figure(abs(change))}% {'higher' if change > 0 else 'lower'} in {row['year']}"
