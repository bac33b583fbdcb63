"""Recode real deaths to ICD-11 with WHO's map, and list the causes that move by over 3%.

Give it the path of WHO's 10To11MapToOneCategory.txt, and of the folder of real data.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from warehouses import Models, write_dataset

_SCHEMES = [
    *("chapters", "broad", "detailed", "leading", "risk_factors"),
    *("avoidable", "ncd", "nchs_rankable", "ons_leading"),
]
_MOST_CHANGE = 0.03


def who_map(path: Path) -> dict[str, str]:
    """The first code of each cluster. Extension codes, which start with X, are not causes."""
    rows = pd.read_csv(path, sep="\t", dtype=str, quoting=3, index_col=False)
    first = rows.icd11Code.str.split("[&/]").str[0]
    is_cause = first.str.match(r"[^X]\w{3}", na=False)
    return dict(zip(rows.icd10Code[is_cause].str.replace(".", ""), first[is_cause], strict=True))


def real_deaths(shared: Path) -> pd.DataFrame:
    """England and Wales in 2016, and the deaths in WHO's file that have four-character codes."""
    ons = pd.read_csv(shared / "data" / "england_wales" / "deaths_2001_2016.csv.gz")
    ons = ons[ons.year == 2016].assign(population="England and Wales")
    ons["age"] = ons.age.isin(["75-79", "80-84", "85+"]).map({False: "0-74", True: "75+"})

    who = pd.read_csv(shared / "formats" / "who" / "morticd10_part6.zip", low_memory=False)
    who = who[who.List.astype(str) == "104"]
    young = who[[f"Deaths{band}" for band in range(2, 21)]].sum(axis=1)
    parts = [
        pd.DataFrame({"population": "WHO", "age": age, "code": who.Cause, "deaths": deaths})
        for age, deaths in {"0-74": young, "75+": who.Deaths1 - young}.items()
    ]
    keys = ["population", "age", "code"]
    return pd.concat([ons, *parts]).groupby(keys, as_index=False).deaths.sum()


def main(map_path: Path, shared: Path) -> None:
    icd11, deaths = who_map(map_path), real_deaths(shared)
    recoded = deaths.code.map(icd11).fillna(deaths.code.str[:3].map(icd11))
    deaths = deaths[recoded.notna()]
    after = deaths.assign(code=recoded).groupby(["population", "age", "code"], as_index=False).sum()
    both = pd.concat(
        [deaths.assign(year=2021, icd_revision=10), after.assign(year=2022, icd_revision=11)]
    )
    exposures = both[["population", "year", "age"]].drop_duplicates().assign(exposure=5e7)
    with tempfile.TemporaryDirectory() as folder:
        rows = both.to_dict("records"), exposures.to_dict("records")
        models = Models(write_dataset(Path(folder), *rows, {"schemes": _SCHEMES}))
        counts = models.connection.sql(f"from {models.ref('mortality')}").df()
    by_year = counts.pivot_table("deaths", ["scheme", "cause"], ["year", "population"], "sum")
    changes = by_year[2022] / by_year[2021] - 1
    moved = changes[(changes.abs() > _MOST_CHANGE).any(axis=1)]
    print(
        by_year[2021].loc["total"].to_string(),
        moved.to_string(float_format="{:+.1%}".format),
        sep="\n",
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
