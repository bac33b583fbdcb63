"""The life table, as an ibis expression. Observed, scenario and what-if rates all go through it."""

from collections.abc import Sequence

import ibis

from decrement.methods.confidence import Z

RADIX = 100_000
# Public Health England's rules for a life expectancy that can be quoted.
_FEWEST_PERSON_YEARS, _WIDEST_INTERVAL = 5_000, 20
_CELL = ("age_from", "age_to", "deaths", "exposure", "method")
# Stands for the end of an open band, so that `max` can find it.
NO_END = 999

COLUMNS = ("age_to", "rate", "death_probability", "survivors", "person_years", "life_expectancy")


def life_table_of_cells(cells: ibis.Table, *, intervals: bool = True) -> ibis.Table:
    """A life table for each set of keys.

    `cells` has `age_from`, `age_to`, `deaths`, `exposure` and `method`, with ages that run on
    without a gap. Its other columns are the keys.
    """
    keys = [column for column in cells.columns if column not in _CELL]
    table = _merge_empty_bands(cells, keys)
    younger = ibis.window(group_by=keys, order_by="age_from", rows=(None, -1))
    older = ibis.window(group_by=keys, order_by="age_from", rows=(0, None))

    table = _with_chances(table)
    table = table.mutate(
        survivors=RADIX * table.log_survival.sum().over(younger).fill_null(0).exp()
    )
    table = table.mutate(
        person_years=table.survivors
        * ibis.ifelse(table.rate > 0, table.death_probability / table.rate, table.width)
    )
    table = table.mutate(
        life_expectancy=table.person_years.sum().over(older) / table.survivors.nullif(0),
        up_to_age=(table.age_to.fill_null(NO_END).max().over(older) + 1).nullif(NO_END + 1),
    )
    columns = [*keys, "age_from", *COLUMNS, "up_to_age"]
    if not intervals:
        return table.select(columns)
    table = _with_intervals(table, keys)
    return table.select(*columns, "standard_error", "ci_lower", "ci_upper", "is_reliable")


def cells_of_rates(rates: ibis.Table) -> ibis.Table:
    """Cells from a `rate` alone. The last rate above 0 carries on through an open band."""
    keys = [column for column in rates.columns if column not in (*_CELL, "rate")]
    older = ibis.window(group_by=keys, order_by="age_from", rows=(0, None))
    is_open = rates.age_to.isnull().any().over(older)
    is_empty = is_open & (rates.rate.max().over(older) == 0)
    return rates.mutate(deaths=rates.rate, exposure=is_empty.ifelse(0.0, 1.0)).drop("rate")


def _merge_empty_bands(cells: ibis.Table, keys: Sequence[str]) -> ibis.Table:
    """A band with no exposure joins the one below, and so does an open band with no deaths."""
    so_far = ibis.window(group_by=keys, order_by="age_from", rows=(None, 0))
    whole = ibis.window(group_by=keys)
    age, is_exposed = cells.age_from, cells.exposure > 0
    last_exposed = age.max(where=is_exposed).over(so_far)
    open_from = age.max(where=is_exposed & (cells.deaths > 0)).over(whole)
    open_from = open_from.fill_null(age.min(where=is_exposed).over(whole))
    is_merged = cells.age_to.isnull().any().over(whole) & (age >= open_from)
    cells = cells.mutate(age_from=ibis.ifelse(is_merged, open_from, last_exposed))
    # The table starts at the first age with exposure.
    cells = cells.filter(cells.age_from.notnull())
    return cells.group_by([*keys, "method", "age_from"]).aggregate(
        age_to=cells.age_to.fill_null(NO_END).max().nullif(NO_END),
        deaths=cells.deaths.sum(),
        exposure=cells.exposure.sum(),
        rate=cells.deaths.sum() / cells.exposure.sum(),
    )


def _with_chances(table: ibis.Table) -> ibis.Table:
    """Chiang's formula takes a band's hazard up to 1, and what is left acts as a constant force."""
    width = table.age_to - table.age_from + 1
    hazard = width * table.rate
    capped = ibis.ifelse(table.method == "chiang", hazard.clip(upper=1), 0.0)
    fraction_lived = ibis.ifelse(table.age_to == 0, 0.1, 0.5)
    table = table.mutate(
        width=width, chiang=capped / (1 + (1 - fraction_lived) * capped), excess=hazard - capped
    )
    chiang, excess = table.chiang, table.excess
    # A tiny hazard would round to a chance of 0, and take the band's person-years with it.
    by_force = ibis.ifelse(excess < 1e-5, excess * (1 - excess / 2), 1 - (-excess).exp())
    return table.mutate(
        death_probability=(chiang + (1 - chiang) * by_force).fill_null(1),
        log_survival=(1 - chiang).ln() - excess,
    )


def _with_intervals(table: ibis.Table, keys: Sequence[str]) -> ibis.Table:
    """Chiang's variance, with Silcocks's term for the open band."""
    by_age = ibis.window(group_by=keys, order_by="age_from")
    older = ibis.window(group_by=keys, order_by="age_from", rows=(0, None))
    dying = table.death_probability
    # The years that a death in the band loses: the rest of the band, and the life after it.
    rest_of_band = (table.width - dying / table.rate) / dying
    lost = rest_of_band + table.life_expectancy.lead().over(by_age).fill_null(0)
    term = ibis.cases(
        (table.deaths == 0, 0.0),
        (table.age_to.isnull(), 1 / (table.deaths * table.rate**2)),
        else_=lost**2 * dying**2 * (1 - dying) / table.deaths,
    )
    table = table.mutate(term=table.survivors**2 * term)
    error = table.term.sum().over(older).sqrt() / table.survivors.nullif(0)
    table = table.mutate(standard_error=table.life_expectancy.notnull().ifelse(error, None))
    lower = table.life_expectancy - Z * table.standard_error
    has_people = table.exposure.sum().over(group_by=keys) >= _FEWEST_PERSON_YEARS
    is_narrow = 2 * Z * table.standard_error <= _WIDEST_INTERVAL
    return table.mutate(
        ci_lower=ibis.ifelse(lower < 0, 0.0, lower),
        ci_upper=table.life_expectancy + Z * table.standard_error,
        is_reliable=has_people & is_narrow.fill_null(False),
    )


def life_table_of_rates(rates: ibis.Table) -> ibis.Table:
    """As `life_table_of_cells`, for modelled rates, which have a `rate` and no sampling error."""
    return life_table_of_cells(cells_of_rates(rates), intervals=False)
