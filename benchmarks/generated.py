"""Synthetic datasets of any size."""

import json
import math
import shutil
import zipfile
from pathlib import Path

import duckdb
import yaml

PAPERS_METHODS = ("trend_break", "lee_carter", "period_cohort", "cause_shock")
# One code from each of twelve chapters, the commonest first.
_CODES = "I21 C34 J44 F03 G30 K70 X42 E11 N18 A41 M80 R99".split()  # noqa: SIM905
_CELLS = """
    select
        2000 + year as year,
        sex,
        age_from,
        if(age_from = 90, '90+', age_from || '-' || (age_from + 4)) as age,
        4e5 * exp(-pow(age_from / 80, 5)) as exposure,
        (3e-4 + 2e-5 * exp(0.1 * age_from)) * if(sex = 'male', 1.4, 1)
        * exp(-0.025 * year + 0.015 * greatest(year - 11, 0)) as rate
    from range(20) as years (year), range(0, 95, 5) as ages (age_from),
        unnest(['female', 'male']) as sexes (sex)
"""


def _connect(folder: Path) -> duckdb.DuckDBPyConnection:
    folder.mkdir(parents=True)
    db = duckdb.connect(config={"threads": 1})
    db.execute(f"select setseed(0.5); create table cells as {_CELLS}")
    return db


def _name_analyses(folder: Path, methods: tuple[str, ...]) -> None:
    analyses = {method: {"method": method} for method in methods}
    (folder / "dataset.yml").write_text(yaml.safe_dump({"analyses": analyses}))


def write_copies(folder: Path, dataset: Path, count: int) -> Path:
    """Each keeps the dataset's analyses, and gets one of any paper's method that they lack."""
    settings = yaml.safe_load((dataset / "dataset.yml").read_text(encoding="utf-8"))
    named = {analysis["method"] for analysis in settings["analyses"].values()}
    settings["analyses"] |= {one: {"method": one} for one in PAPERS_METHODS if one not in named}
    for number in range(count):
        copy = folder / f"copy_{number:02}"
        copy.mkdir(parents=True)
        for path in dataset.iterdir():
            shutil.copyfile(path, copy / path.name)
        (copy / "dataset.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return folder


def write_populations(
    folder: Path,
    count: int,
    methods: tuple[str, ...] | None = PAPERS_METHODS,
    years: int = 20,
    causes: int = 12,
) -> Path:
    """Each has two sexes, 19 ages, and an analysis of each method. With None, the defaults."""
    db = _connect(folder)
    if methods is not None:
        _name_analyses(folder, methods)
    areas = f"""(
        select *, 'area ' || range as population from cells, range({count})
        where year >= 2020 - {years}
    )"""
    deaths = f"""
        select
            population, year, sex, age, 10 as icd_revision, code,
            greatest(round(mean + sqrt(12 * mean) * (random() - 0.5)), 0) as deaths
        from {areas}, unnest({_CODES[:causes]}) with ordinality as codes (code, rank),
            lateral (select exposure * rate / rank / 3.1 as mean)
    """
    db.sql(deaths).write_csv(str(folder / "deaths.csv"))
    exposures = f"select population, year, sex, age, round(exposure) as exposure from {areas}"
    db.sql(exposures).write_csv(str(folder / "exposures.csv"))
    return folder


def write_records(folder: Path, count: int) -> Path:
    """One row a death, with its date, exact age and one of 1,200 four-character codes."""
    db = _connect(folder)
    db.sql(f"""
        select
            range as id,
            date '2000-01-01' + (random() * 7304)::integer as date_of_death,
            if(random() < 0.5, 'F', 'M') as sex,
            floor(100 * pow(random(), 0.3))::integer as age,
            {_CODES}[1 + floor(12 * pow(random(), 2))::integer][:2]
            || lpad(floor(100 * random())::integer::varchar, 2, '0') as icd10
        from range({count})
    """).write_parquet(str(folder / "deaths.parquet"))
    exposures = f"select year, sex, age, round(exposure * {count} / 2e6) as exposure from cells"
    db.sql(exposures).write_csv(str(folder / "exposures.csv"))
    return folder


def write_who(folder: Path, countries: int) -> Path:
    """WHO's zipped files, with 25 years, two sexes and 1,000 codes a country, and no analyses.

    With 130 countries they have the whole database's 6.5 million rows and 170 million cells, of
    which three in four are zero. All are in the four-character list, as most of WHO's rows are.
    """
    db = _connect(folder)
    _name_analyses(folder, ())
    # Columns 2 to 25 are the ages 0, 1, 2, 3, 4, 5-9, ... 95+. Column 26 is of unknown age.
    ages = dict(enumerate([*range(5), *range(5, 100, 5)], start=2))
    people = {
        at: f"(if({age} < 5, 8e4, 4e5) * exp(-pow({age} / 80, 5)))" for at, age in ages.items()
    }
    db.execute(f"""
        create table series as
        select
            1001 + country as Country, null as Admin1, null as SubDiv, 1995 + year as "Year", Sex
        from range({countries}) as c (country), range(25) as y (year), range(1, 3) as s (Sex)
    """)

    def write(name: str, query: str) -> None:
        text = folder / name
        db.sql(query).write_csv(str(text))
        with zipfile.ZipFile(f"{text}.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.write(text, name)
        text.unlink()

    write(
        "country_codes",
        "select distinct Country as country, 'Land ' || Country as name from series",
    )
    counts = ", ".join(f"round({size})::integer as Pop{at}" for at, size in people.items())
    total = " + ".join(f"Pop{at}" for at in ages)
    write(
        "pop",
        f"""select series.*, '00' as Frmat, {total} as Pop1, counts.*, 0 as Pop26
        from series, (select {counts}) as counts""",
    )

    deaths = ", ".join(
        f"""floor(
            {people[at]} * (3e-4 + 2e-5 * exp(0.1 * {age})) * exp(-0.02 * ("Year" - 1995))
            / pow(rank, 1.3) / 3.5 + random()
        )::integer as Deaths{at}"""
        for at, age in ages.items()
    )
    total = " + ".join(f"Deaths{at}" for at in ages)
    for part in range(5):
        db.execute(f"""
            create or replace table by_code as
            select
                series.*,
                {_CODES}[1 + (rank - 1) % 12][1]
                || lpad((rank // 12 * 3)::varchar, 3, '0') as Cause,
                {deaths},
                (random() < 0.05)::integer as Deaths26
            from series, range(1, 1000) as codes (rank)
            where ("Year" - 1995) // 5 = {part}
        """)
        write(
            f"morticd10_part{part + 1}",
            f"""select
                Country, Admin1, SubDiv, "Year", '104' as List, Cause, Sex, '00' as Frmat,
                {total} + Deaths26 as Deaths1, columns('^Deaths')
            from (
                from by_code
                union all by name
                select Country, "Year", Sex, 'AAA' as Cause, sum(columns('^Deaths'))::integer
                from by_code group by all
            )
            order by Country, "Year", Cause, Sex""",
        )
    return folder


def write_districts(folder: Path, count: int, *, has_groupings: bool, years: int = 20) -> Path:
    """Districts as strata, each with two sexes, 19 ages, 12 causes and an outline, and no analyses.

    The groupings are ten regions, counties of ten districts, and deciles of their true mortality.
    """
    db = _connect(folder)
    db.execute(f"""
        create table areas as
        select
            range as number,
            'District ' || range as area,
            0.002 + 0.04 * random() as size,
            exp(0.4 * (random() - 0.5)) as level
        from range({count})
    """)
    cells = f"(from cells, areas where year >= 2020 - {years})"
    db.sql(f"""
        select
            area as stratum, year, sex, age, 10 as icd_revision, code,
            floor(greatest(mean + sqrt(12 * mean) * (random() - 0.5) * (mean > 3)::integer, 0)
                + random()) as deaths
        from {cells}, unnest({_CODES}) with ordinality as codes (code, rank),
            lateral (select exposure * size * rate * level / rank / 3.1 as mean)
    """).write_csv(str(folder / "deaths.csv"))
    exposures = "select area as stratum, year, sex, age, round(exposure * size) as exposure"
    db.sql(f"{exposures} from {cells}").write_csv(str(folder / "exposures.csv"))
    db.sql(f"""
        select
            area,
            'Region ' || (10 * number // {count}) as region,
            'County ' || (number // 10) as county,
            ntile(10) over (order by level desc) as decile
        from areas
    """).write_csv(str(folder / "areas.csv"))
    (folder / "areas.geojson").write_text(json.dumps(_outlines(count)))
    settings = {
        "strata": [],
        "lookup": "areas.csv",
        "groupings": {"region": {"strata": []}, "county": {"strata": []}, "decile": {}}
        if has_groupings
        else {},
        "boundaries": {"path": "areas.geojson", "stratum": "name"},
        "analyses": {},
    }
    (folder / "dataset.yml").write_text(yaml.safe_dump(settings))
    return folder


def _outlines(count: int) -> dict[str, object]:
    """Rings of a hundred points, in rows."""
    across = math.ceil(math.sqrt(count))
    turn = [step * math.tau / 100 for step in range(101)]
    features = []
    for number in range(count):
        row, place = divmod(number, across)
        ring = [
            [
                8 * (place + math.cos(angle) / 2) / across,
                50 + 5 * (row + math.sin(angle) / 2) / across,
            ]
            for angle in turn
        ]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"properties": {"name": f"District {number}"}, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}
