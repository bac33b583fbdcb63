from decrement.analyses.small_area.analysis import METHOD
from decrement.building.fitting import fit


def model(dbt, session):
    return fit(METHOD, dbt.ref("analysis_surfaces"), session)
