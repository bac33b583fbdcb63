-- The lives that `cash_flows` values: everyone in force, as a pension in payment.
select
    in_force.stratum,
    in_force.sex,
    in_force.amount_band,
    in_force.age,
    in_force.amount
from in_force
semi join source on in_force.population = source.population
