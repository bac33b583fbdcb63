import json

import duckdb
import pyarrow.parquet as pq

from decrement.building.parquet_files import destination, is_ours, join_files

# More names than a dictionary takes, over two row groups, and columns with nulls.
ROWS = """
    select
        'Área ' || (range // 20) as stratum,
        if(range % 7 = 0, null, 'male') as sex,
        null::varchar as cause,
        (200000 - range)::integer as year,
        if(range % 5 = 0, null, 1 / (range + 1)) as rate,
        range % 2 = 0 as is_reliable
    from range({}, {})
"""


def test_joined_slices_read_as_the_file_that_is_written_whole(tmp_path):
    terms = {"north": "Cite «Nord» \\ 2020"}

    def written(name, start, stop):
        path = tmp_path / f"{name}.parquet"
        duckdb.execute(f"copy ({ROWS.format(start, stop)}) to {destination(path, terms)}")
        return path

    slices = [(0, 0), (0, 130_000), (130_000, 130_000), (130_000, 130_500)]
    joined = tmp_path / "rates.parquet"
    join_files([written(f"rates.{n}", *ends) for n, ends in enumerate(slices)], joined)

    whole = written("whole", 0, 130_500)
    assert pq.read_table(joined).equals(pq.read_table(whole))
    ours, theirs = (duckdb.read_parquet(str(path)) for path in (joined, whole))
    assert (ours.types, ours.fetchall()) == (theirs.types, theirs.fetchall())
    assert is_ours(joined)
    assert json.loads(pq.read_metadata(joined).metadata[b"terms_of_use"]) == terms
