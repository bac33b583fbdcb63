from decrement.methods.small_area.positions import limits_of_rankings


def model(dbt, session):
    rates = dbt.ref("peer_rates").select("id, ranking, rate_per_100k, deaths, error_per_death")
    return session.from_arrow(limits_of_rankings(rates.order("id").to_arrow_table()))
