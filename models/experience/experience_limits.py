from decrement.methods.rates.poisson_limits import limits_of_counts


def model(dbt, session):
    counts = dbt.ref("experience_sums").select("coalesce(effective_deaths, 0) as deaths").distinct()
    return session.from_arrow(limits_of_counts(counts.to_arrow_table()))
