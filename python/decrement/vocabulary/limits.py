"""The largest input that is read. Each limit is far above real use, and is checked early."""

from decrement.vocabulary.problems import InputError, Problem

BYTES = 2_000_000_000  # of one file or one zip's members, unzipped; Parquet is limited by rows
WORKBOOK_BYTES = 1_000_000_000  # unzipped
BOUNDARY_BYTES = 200_000_000  # of a GeoJSON file, which takes ten times as much memory to read
ZIP_MEMBERS = 10_000
ROWS = 1_000_000_000  # of one table of death records in Parquet; any other has CELLS at most
COLUMNS = 2_000
GRID_CELLS = 1_000_000_000  # rows times columns, of a table that is read whole
CELLS = 100_000_000  # counts in one dataset, after rows of one death are added up
CUBE_CELLS = 20_000_000  # of one PC-Axis or JSON-stat table, which then needs under 2 GiB
# Strata by sexes, years, ages and causes. The USA's 3,100 counties make 35 million in 20 years.
GRID_ROWS = 100_000_000
CAUSES = 50_000  # distinct codes in one dataset
# England has 34,000 small areas, and the USA 85,000 census tracts.
STRATA = 250_000
POPULATIONS = 250_000
LABEL_LENGTH = 1_000
SIDE_TABLE_ROWS = 1_000_000
FIRST_YEAR = 1500
LAST_YEAR = 2200
OLDEST_AGE = 130


def refuse_beyond(limit: int, size: int, what: str, file: str | None = None) -> None:
    """Stop if `size`, a number of `what`, is over `limit`."""
    if size > limit:
        raise InputError(
            Problem(
                "error",
                f"There are more {what} than the limit of {limit:,}.",
                "Check that this is the right file, then split it or add its rows up.",
                file,
            )
        )
