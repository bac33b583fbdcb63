from decrement.analyses.basis.analysis import METHOD
from decrement.building.fitting import fit


def model(dbt, session):
    return fit(METHOD, dbt.ref("basis_inputs"), session)
