from decrement.expressions.life_table import life_table_of_cells
from decrement.project.relations import apply_to_relation


def model(dbt, session):
    cells = dbt.ref("shared_band_mortality").filter("scheme = 'total'")
    cells = cells.select("* exclude (scheme, cause, is_reference)")
    return apply_to_relation(life_table_of_cells, cells)
