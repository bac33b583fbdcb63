"""Tell a change from chance, for the findings and for the charts' titles."""

import math

from decrement.methods.confidence import Z
from decrement.report.charts import Row


def rates_differ(first: Row, second: Row) -> bool:
    error = math.hypot(first["standard_error"] or 0, second["standard_error"] or 0)
    return bool(abs(first["rate_per_100k"] - second["rate_per_100k"]) > Z * error)


def intervals_are_apart(first: Row, second: Row) -> bool:
    lower, upper = ([first[limit], second[limit]] for limit in ("ci_lower", "ci_upper"))
    return None not in lower + upper and bool(min(upper) < max(lower))
