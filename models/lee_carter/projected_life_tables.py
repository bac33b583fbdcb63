from decrement.expressions.life_table import life_table_of_rates
from decrement.project.relations import apply_to_relation


def model(dbt, session):
    dbt.ref("lee_carter_fits")  # fills the source
    return apply_to_relation(life_table_of_rates, dbt.source("lee_carter_fits", "life_table_rates"))
