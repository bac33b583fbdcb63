"""What groupings, many areas and smoothing cost, and how near the truth the smoothing comes."""

import runpy
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from builds import Cost, of_costs
from builds import measure as run_command
from findings import Findings, timed
from generated import write_districts
from playwright.sync_api import sync_playwright

from decrement.analyses.small_area.analysis import METHOD
from reports import opened, settle
from warehouses import Models

FEW, MANY, SMOOTHED = 300, 3_000, 1_000
MOST_ADDED_BY_GROUPINGS = 0.2
MOST_TIMES_AS_LONG = 11
MOST_GIBIBYTES = 4
MOST_SECONDS_TO_OPEN = 3
MOST_SECONDS_TO_SMOOTH = 5
# By the people in an area.
MOST_ERROR = {5_000: 1.9, 10_000: 1.5, 25_000: 1.05}


def build(scratch: Path, count: int, *, has_groupings: bool) -> tuple[Cost, Path]:
    work = f"{count:,} areas" + " with three groupings" * has_groupings
    data = write_districts(scratch / work / "areas", count, has_groupings=has_groupings)
    warehouse = scratch / work / "warehouse"
    return run_command(work, "build", "--data", data, "--warehouse", warehouse), warehouse


def seconds_to_open(report: Path) -> tuple[float, float]:
    """Until all of "Where" is drawn, which is before Plotly loads, and until every chart is."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))

        def seconds(*, with_plotly: bool) -> float:
            with opened(browser, report, draws=with_plotly) as page:
                settle(page)
                milliseconds = float(page.evaluate("performance.now()"))
                assert page.locator("#area_rates .crowd, #area_estimates .crowd").count() == 3
                return milliseconds / 1000

        return seconds(with_plotly=False), seconds(with_plotly=True)


def builds(scratch: Path) -> Findings:
    (plain, _), (grouped, _) = (build(scratch, FEW, has_groupings=has) for has in (False, True))
    many, warehouse = build(scratch, MANY, has_groupings=True)
    shown, drawn = seconds_to_open(warehouse / "report.html")
    found = of_costs([plain, grouped, many])
    opening = f"{shown:.1f} s, and {drawn:.1f} s to draw it all"
    found.rows.append(["Opening its report", opening, "", ""])
    found.is_met = (
        grouped.cpu_seconds <= (1 + MOST_ADDED_BY_GROUPINGS) * plain.cpu_seconds
        and many.cpu_seconds <= MOST_TIMES_AS_LONG * grouped.cpu_seconds
        and many.gibibytes <= MOST_GIBIBYTES
        and shown <= MOST_SECONDS_TO_OPEN
    )
    return found


def smoothing(scratch: Path) -> Findings:
    data = write_districts(scratch / "smoothed", SMOOTHED, has_groupings=True, years=1)
    settings = data / "dataset.yml"
    analysis = "analyses: {steady: {method: small_area, towards: decile, scheme: total}}"
    settings.write_text(settings.read_text().replace("analyses: {}", analysis))
    models = Models(data)
    surfaces = models.connection.table(models.ref("analysis_surfaces")).to_arrow_table()
    seconds, _ = timed(lambda: [job.run() for job in METHOD.jobs(surfaces)])
    row = [f"`small_area`: {SMOOTHED:,} areas, one cause, each sex and both", f"{seconds:.1f} s"]
    return Findings(["Work", "CPU time"], [row], seconds <= MOST_SECONDS_TO_SMOOTH)


def accuracy(shared: Path) -> Findings:
    found = Findings(["`towards`", "People", "Bias", "Error", "Coverage", "Error in the gap"])
    scores = runpy.run_path(str(shared / "small_areas" / "score.py"))["score"]()
    for (analysis, people), score in scores.iterrows():
        figures = [f"{score.bias:.2f}", f"{score.error:.2f}", f"{score.coverage:.0%}"]
        found.rows.append([analysis, f"{people:,}", *figures, f"{score.error_in_gap:.2f}"])
        found.is_met &= (
            abs(score.bias) < 0.2
            and score.error <= MOST_ERROR[people]
            and 0.93 <= score.coverage <= 0.97
            and (analysis == "alone" or abs(score.error_in_gap) <= 0.5)
        )
    return found


def measure(shared: Path) -> Iterator[Findings]:
    yield accuracy(shared)
    with tempfile.TemporaryDirectory() as name:
        yield smoothing(Path(name))
        yield builds(Path(name))
