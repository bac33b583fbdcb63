"""Stored macros that give a rate for any rows of `deaths_by_cause` or `deaths_and_exposures`.

A BI tool writes one `group by`, and a standardised rate needs two: by age, then over ages. So these
gather a group's rows in lists, and do the rest with list functions. A subquery would be easier to
read, but DuckDB would carry the whole list on each of its rows. SQL has no `let`, for which
`list_transform([value], lambda name: ...)[1]` stands. They read no table and call no other macro,
so they work under whatever name the warehouse is attached.
"""

_STANDARDISED_COMMENT = """
    An aggregate: the directly standardised rate of the chosen rows of deaths_by_cause or
    deaths_and_exposures. Call it as standardised_rate_per_100k(deaths, cell).
"""
_CRUDE_COMMENT = """
    An aggregate: deaths over exposure in the chosen rows of deaths_by_cause or
    deaths_and_exposures. Call it as crude_rate_per_100k(deaths, cell).
"""

# The text that macros/sql/labelled_cells.sql writes, as a struct again.
_WEIGHTS = "struct(group_from integer, band integer, weight double)"
_CELL = f"""(cell::struct(
    population varchar, stratum varchar, sex varchar, year integer, age_from integer,
    exposure double, own_sex {_WEIGHTS}, both_sexes {_WEIGHTS}
))"""

# Populations may overlap, and differ in their bands, their standards and the causes they list.
_ONE_POPULATION = f"""
    when min({_CELL}.population) != max({_CELL}.population) then error(
        'A rate is for one population, and these rows have ' || min({_CELL}.population) || ' and '
        || max({_CELL}.population) || '. Filter on population, or group by it.'
    )
"""

# `distinct`, since a cell repeats for each cause.
_CRUDE_MACRO = f"""crude_rate_per_100k(deaths, cell) as case {_ONE_POPULATION}
    else 100000 * sum(deaths)
        / nullif(list_sum(list_transform(list(distinct {_CELL}), lambda part: part.exposure)), 0)
end
"""


def _standardised(weights: str) -> str:
    """The rules of `weights_per_death` in macros/sql, with the weights in that field of `cell`."""
    chosen = f"""{{
        'weights': list(distinct {_CELL}.{weights}),
        'deaths': list({{'group_from': {_CELL}.{weights}.group_from, 'amount': deaths}}),
        'exposures': list_transform(
            list(distinct {_CELL}),
            lambda part: {{'group_from': part.{weights}.group_from, 'amount': part.exposure}}
        ),
        'starts': list_sort(
            list(distinct {_CELL}.{weights}.group_from) filter ({_CELL}.exposure > 0)
        )
    }}"""

    def total(rows: str, field: str) -> str:
        # A group with nobody in it joins the one below.
        within = (
            "part.group_from >= low and part.group_from < coalesce(chosen.starts[nth + 1], 1000)"
        )
        return (
            f"list_sum(list_transform(chosen.{rows}, lambda part: if({within}, part.{field}, 0)))"
        )

    return f"""list_transform([{chosen}], lambda chosen: case
        -- Undefined at ages that the standard lacks, and where the youngest group has nobody.
        when not list_bool_or(list_transform(
            chosen.weights,
            lambda part: part.weight is null
                or (part.weight > 0 and part.group_from < chosen.starts[1])
        ))
        then 100000 * list_sum(list_transform(
            chosen.starts,
            lambda low, nth: {total("weights", "weight")}
                * {total("deaths", "amount")} / {total("exposures", "amount")}
        )) / nullif(list_sum(list_transform(chosen.weights, lambda part: part.weight)), 0)
    end)[1]"""


_STANDARDISED_MACRO = f"""standardised_rate_per_100k(deaths, cell) as case {_ONE_POPULATION}
    when min({_CELL}.sex) = max({_CELL}.sex) then {_standardised("own_sex")}
    else {_standardised("both_sexes")}
end
"""

# The definition that follows `create macro`, and the comment.
AGGREGATES = {
    "standardised_rate_per_100k": (_STANDARDISED_MACRO, _STANDARDISED_COMMENT),
    "crude_rate_per_100k": (_CRUDE_MACRO, _CRUDE_COMMENT),
}
