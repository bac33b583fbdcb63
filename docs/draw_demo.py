"""Remake docs/demo.png from the report of a build of the demo. It needs Chromium on PATH.

decrement build && python docs/draw_demo.py warehouse/report.html
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

_STYLE = "nav, select, details, .link, #omitted {display: none}"


def draw(report: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 900}, device_scale_factor=1)
        page.goto(report.resolve().as_uri())
        if not page.title().endswith("(synthetic data)"):
            sys.exit(f"{report} is not the demo's. Build with no data first.")
        page.add_style_tag(content=_STYLE)
        page.evaluate("drawWaiting()")
        page.wait_for_selector("#charts[aria-busy=false]")
        height = page.evaluate("document.getElementById('shares').getBoundingClientRect().top")
        first_screen = {"x": 0, "y": 0, "width": 1100, "height": height}
        page.screenshot(
            path=Path(__file__).with_name("demo.png"), full_page=True, clip=first_screen
        )


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
