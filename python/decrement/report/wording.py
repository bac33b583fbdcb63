"""Numbers and ages as the findings say them."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.report.charts import Row

PEOPLE = {"female": "females", "male": "males", "all": "all people"}
_STANDARDS = {
    "esp2013": "the 2013 European Standard Population",
    "esp1976": "the 1976 European Standard Population",
    "who2000": "the WHO World Standard Population",
    "us2000": "the 2000 US Standard Population",
    "segi": "Segi’s world standard",
}
_SCHEMES = {
    "chapters": "ICD chapters",
    "broad": "Broad groups",
    "leading": "Leading causes",
    "detailed": "Detailed causes",
    "avoidable": "Avoidable causes",
    "ncd": "Non-communicable diseases",
    "ons_leading": "ONS leading causes",
    "nchs_rankable": "NCHS rankable causes",
    "as_given": "Causes as given",
    "total": "All causes together",
}


def rounded(value: float, decimals: int = 1) -> float:
    """A written half goes away from 0, as it does in the page's titles, which quote it too."""
    return float(Decimal(str(value)).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP))


def figure(value: float, decimals: int = 1) -> str:
    """With a true minus sign, and none on a value that rounds to 0."""
    return f"{rounded(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def rate(per_100k: float) -> str:
    return figure(per_100k, 0 if per_100k >= 100 else 1)


def interval(row: Row) -> str:
    if row["ci_lower"] is None or row["ci_upper"] is None:
        return ""
    return f" (95% interval {figure(row['ci_lower'])} to {figure(row['ci_upper'])})"


def expectancy(choice: Row) -> str:
    start, end = choice["at_age"], choice["up_to_age"]
    if end is not None:
        return f"life expectancy between ages {start} and {end}"
    return "life expectancy at birth" if start == 0 else f"life expectancy at {start}"


def at_ages(ages: str) -> str:
    return "" if ages == "0+" else f" at ages {ages.replace('-', '–')}"


def years_for(sex: str) -> str:
    return " years" if sex == "all" else f" years for {PEOPLE[sex]}"


def year_of(year: int) -> str:
    return f"{year} (a pandemic year)" if year in PANDEMIC_YEARS else str(year)


def standard_name(standard: str) -> str:
    return _STANDARDS.get(standard, f"the weights in “{in_words(standard)}”")


def in_words(name: str) -> str:
    return name.replace("_", " ")


def scheme_name(scheme: str) -> str:
    words = in_words(scheme)
    return _SCHEMES.get(scheme, words[:1].upper() + words[1:])


def listed(items: Iterable[str]) -> str:
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last
