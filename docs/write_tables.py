"""Write tables.md from the models' YAML. `make docs` runs this, and a test keeps it current."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

MODELS = Path(__file__).parents[1] / "models"
_SUBJECTS = {
    "bi": "Views for BI tools",
    "mortality": "Deaths and exposures",
    "rates": "Rates, life tables and inequality",
    "indicators": "Indicators",
    "areas": "Groupings, boundaries and standings",
    "small_area": "Smoothed figures",
    "decompositions": "Decompositions",
    "analyses": "Analyses",
    "forecast": "Forecasts",
    "valuation": "Valuation",
    "experience": "Members and their experience",
    "basis": "A scheme's basis",
    "liability": "Liabilities and scenarios",
    "joinpoint": "Joinpoints",
    "excess_deaths": "Excess deaths",
    "trend_break": "Trend breaks and scenarios",
    "lee_carter": "Lee-Carter and projections",
    "period_cohort": "Period and cohort effects",
    "cause_shock": "Cause shocks",
    "quality": "Quality",
}
_OPENING = """\
# Tables

<!-- Written by `make docs` from the YAML in models/. Edit that, not this. -->

Tables are long. Intervals are 95%. Rates and improvements are fractions unless the name says
otherwise, and a positive improvement is falling mortality. An undefined value is null, never NaN or
infinite. A cause with no deaths in a population has no rows. The same descriptions are in the
database, as comments.
"""


def reference() -> str:
    text = "".join(path.read_text(encoding="utf-8") for path in sorted(MODELS.rglob("*.md")))
    shared = dict(re.findall(r"{% docs (\w+) %}(.*?){% enddocs %}", text, re.DOTALL))
    by_subject: dict[str, list[dict[str, Any]]] = {title: [] for title in _SUBJECTS.values()}
    for path in sorted(MODELS.glob("*/*.yml")):
        for model in yaml.safe_load(path.read_text(encoding="utf-8")).get("models", []):
            if model.get("config", {}).get("access") == "public":
                by_subject[_SUBJECTS[path.parent.name]].append(model)

    lines = [_OPENING, "| Subject | Tables |", "|---|---|"]
    for title, models in by_subject.items():
        links = ", ".join(f"[`{model['name']}`](#{model['name']})" for model in models)
        lines.append(f"| {title} | {links} |")
    for title, models in by_subject.items():
        lines += ["", f"## {title}"]
        for model in models:
            lines += _table(model, shared)
    return "\n".join(lines) + "\n"


def _table(model: dict[str, Any], shared: dict[str, str]) -> Iterator[str]:
    def words(description: str) -> str:
        filled = re.sub(r"{{ doc\(.(\w+).\) }}", lambda match: shared[match[1]], description)
        return " ".join(filled.split()).replace("|", "\\|")

    key = model["config"]["meta"]["key"]
    yield from ("", f"### `{model['name']}`", "", words(model["description"]), "")
    yield from (f"Key: `{', '.join(key)}`", "", "| Column | Type | Meaning |", "|---|---|---|")
    for column in model["columns"]:
        yield f"| `{column['name']}` | {column['data_type']} | {words(column['description'])} |"


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(reference(), encoding="utf-8")
