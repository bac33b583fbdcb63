"""What must hold of every published table. As dbt tests, these would be a third of its nodes."""

from collections.abc import Sequence

import duckdb
import numpy as np

from decrement.building.failures import failed_check
from decrement.building.renaming import RefusedError


def refuse_faulty_rows(
    cursor: duckdb.DuckDBPyConnection, name: str, rows: str, key: Sequence[str]
) -> None:
    """Raise if `key` does not pick out one of `rows`, or if a number is NaN or infinite."""
    table, columns = cursor.sql(f"from {rows}"), ", ".join(key)
    place = f"concat_ws('/', {columns}) as place"
    faults = []
    # To sort hashes takes a third of the time of grouping the keys, and far less memory.
    (hashes,) = table.select(f"hash({columns})").fetchnumpy().values()
    if not np.diff(np.sort(hashes)).all():
        repeated = f"from {rows} group by {columns} having count() > 1"
        faults.append(f"select 'repeated key' as fault, {place} {repeated}")
    numbers = [
        one for one, kind in zip(table.columns, table.types, strict=True) if kind == "DOUBLE"
    ]
    if numbers:
        is_faulty = " or ".join(f"not isfinite({number})" for number in numbers)
        faults.append(f"select 'NaN or infinite' as fault, {place} from {rows} where {is_faulty}")
    if faults and len(found := cursor.sql(" union all ".join(faults))):
        rule = f"Each row of {name} has its own key, and every number is finite."
        raise RefusedError(failed_check(rule, found))
