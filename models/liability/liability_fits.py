from decrement.building.valuing import value_bases


def model(dbt, session):
    # It fills the source below.
    dbt.ref("basis_fits")
    models = {
        "analyses": dbt.ref("analyses"),
        "band_levels": dbt.source("basis_fits", "band_levels"),
        "bases": dbt.ref("bases"),
        "basis_levels": dbt.ref("basis_levels"),
        "causes": dbt.ref("causes"),
        "exposures": dbt.ref("exposures"),
        "forecast_factors": dbt.ref("forecast_factors"),
        "forecast_rates": dbt.ref("forecast_rates"),
        "in_force": dbt.ref("in_force"),
        "mortality": dbt.ref("mortality"),
        "populations": dbt.ref("populations"),
        "valuation_rates": dbt.ref("valuation_rates"),
    }
    return value_bases(models, session)
