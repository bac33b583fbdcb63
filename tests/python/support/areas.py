"""Made-up areas whose counts a test also has as arrays, and a life table to judge them by."""

import itertools
import json

import numpy as np

from warehouses import write_csv, write_dataset

AGES = ["0-29", "30-49", "50-69", "70-74", "75-84", "85+"]
STARTS = np.array([0, 30, 50, 70, 75, 85])
WIDTHS = np.diff(STARTS, append=np.inf)
ESP_2013 = np.array([33_500, 27_500, 25_000, 5_000, 6_500, 2_500])
CODES = {"circulatory": "I219", "neoplasms": "C349", "external": "X42", "other": "R99"}
YEARS = (2011, 2012, 2013, 2014)
SEXES = ("female", "male")


class Area:
    """`deaths` is (years, sexes, ages, causes), and `exposure` the same with one cause."""

    def __init__(self, seed, people, level=1.0, shares=(0.45, 0.35, 0.05, 0.15)):
        random = np.random.default_rng(seed)
        by_age = people * np.array([0.35, 0.27, 0.24, 0.05, 0.06, 0.03])[:, None]
        self.exposure = np.round(by_age * random.uniform(0.7, 1.3, (4, 2, 6, 1)))
        rates = level * np.array([0.0006, 0.002, 0.008, 0.025, 0.055, 0.16])[:, None]
        self.deaths = random.poisson(self.exposure * rates * shares).astype(float)

    def rows(self, **names):
        deaths, exposures = [], []
        for place in itertools.product(range(4), range(2), range(6)):
            cell = names | {"year": YEARS[place[0]], "sex": SEXES[place[1]], "age": AGES[place[2]]}
            exposures.append(cell | {"exposure": self.exposure[place][0]})
            deaths += [
                cell | {"code": code, "icd_revision": 10, "deaths": count}
                for code, count in zip(CODES.values(), self.deaths[place], strict=True)
            ]
        return deaths, exposures


def write_areas(folder, column, areas, **settings):
    """`column` is `population` or `stratum`."""
    rows = [area.rows(**{column: name}) for name, area in areas.items()]
    deaths, exposures = (list(itertools.chain(*part)) for part in zip(*rows, strict=True))
    return write_dataset(folder, deaths, exposures, settings)


def added(areas):
    whole = Area(0, 1)
    whole.deaths = sum(area.deaths for area in areas)
    whole.exposure = sum(area.exposure for area in areas)
    return whole


COUNTY = {
    "Ash": Area(1, 300),
    "Beech": Area(2, 1500, 0.9),
    "Cedar": Area(3, 6000, 1.1),
    "Elm": Area(4, 900),
    "Fir": Area(5, 20_000, 0.8),
    "<b>Oak": Area(6, 200_000, 1.7),
}


def write_county(folder, where=None, **settings):
    """Six areas in a row, in two regions and in thirds that cut across those."""
    files = {
        name: {"path": f"{name}.csv", "where": where or {}} for name in ("deaths", "exposures")
    }
    usual = {
        "strata": [],
        "schemes": ["chapters"],
        "lookup": "areas.csv",
        "boundaries": {"path": "areas.geojson", "stratum": "name"},
        "groupings": {
            "region": {"strata": ["Lowland", "Upland"]},
            "third": {"strata": [1, 2, 3, 4]},
            "local": {"by": "third", "within": "region", "strata": [1, 2, 3]},
        },
    }
    write_areas(folder, "stratum", COUNTY, **files | usual | settings)
    columns = {
        "area": COUNTY,
        "label": ["Ash Vale", *[""] * 5],
        "region": ["Upland"] * 3 + ["Lowland"] * 3,
        "third": [1, 2, 3, 1, "", 2],
    }
    rows = zip(*columns.values(), strict=True)
    write_csv(folder / "areas.csv", [dict(zip(columns, row, strict=True)) for row in rows])
    features = [
        {
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, 50], [x + 1, 50], [x + 1, 51], [x, 51], [x, 50]]],
            },
        }
        for x, name in enumerate(COUNTY)
    ]
    (folder / "areas.geojson").write_text(json.dumps({"features": features}))


def counts(areas, years, sexes=SEXES):
    """The deaths by age and cause, and the exposure by age, of all of these together."""
    chosen = np.ix_([YEARS.index(year) for year in years], [SEXES.index(sex) for sex in sexes])
    deaths = sum(area.deaths[chosen].sum((0, 1)) for area in areas)
    return deaths, sum(area.exposure[chosen].sum((0, 1))[:, 0] for area in areas)


def chiang(rates, widths=WIDTHS):
    """Survivors and life expectancy at the start of each band, and after the last."""
    closed = np.where(np.isfinite(widths), widths, 0)
    dying = np.where(np.isfinite(widths), closed * rates / (1 + closed * rates / 2), 1)
    survivors = np.cumprod([1, *(1 - dying)])
    years = np.where(np.isfinite(widths), closed * (1 - dying / 2), 1 / rates) * survivors[:-1]
    return survivors, np.append(np.cumsum(years[::-1])[::-1] / survivors[:-1], 0)


def chiang_error(deaths, exposure):
    """The standard error of life expectancy at birth: Chiang's, with Silcocks's last term."""
    rates = deaths / exposure
    survivors, expectancy = chiang(rates)
    dying = 1 - survivors[1:-1] / survivors[:-2]
    lost = survivors[:-2] * (WIDTHS[:-1] / 2 + expectancy[1:-1])
    closed = lost**2 * dying**2 * (1 - dying) / deaths[:-1]
    return np.sqrt(closed.sum() + survivors[-2] ** 2 / (rates[-1] ** 3 * exposure[-1]))


def arriaga_both_ways(own, base, first_band=0):
    """The gap by age and cause, as the mean of Arriaga's formula from each side."""
    own_rates, base_rates = (
        (deaths / exposure[:, None])[first_band:] for deaths, exposure in (own, base)
    )

    def gain(before, after):
        (l1, e1), (l2, e2) = (chiang(one.sum(1), WIDTHS[first_band:]) for one in (before, after))
        direct = l1[:-1] * (-np.diff(l2 * e2) / l2[:-1] + np.diff(l1 * e1) / l1[:-1])
        return direct + e2[1:] * l2[1:] * l1[:-1] / l2[:-1] - e2[1:] * l1[1:]

    by_age = (gain(base_rates, own_rates) - gain(own_rates, base_rates)) / 2
    change = own_rates - base_rates
    return change * (by_age / change.sum(1))[:, None]
