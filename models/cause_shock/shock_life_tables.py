from decrement.expressions.life_table import life_table_of_rates
from decrement.project.relations import apply_to_relation


def model(dbt, session):
    dbt.ref("cause_shock_fits")  # fills the source
    return apply_to_relation(life_table_of_rates, dbt.source("cause_shock_fits", "shock_rates"))
