-- A life is shared between its two whole ages, in proportion to its exact age.
with lives as (
    select
        spells.*,
        {{ birthday('birth_date', 'year(birth_date) + last_age') }} as last_birthday,
        {{ birthday('birth_date', 'year(birth_date) + last_age + 1') }} as next_birthday,
        (spells.last_day - last_birthday) / (next_birthday - last_birthday) as fraction
    from {{ ref('member_spells') }} as spells
    inner join {{ source('raw', 'studies') }} as studies using (population)
    where spells.last_day > studies.last_day
),

shared as (
    select
        lives.*,
        least(lives.last_age + steps.step, 120) as age,
        if(steps.step = 1, lives.fraction, 1 - lives.fraction) as share
    from lives
    cross join (values (0), (1)) as steps (step)
)

select
    population,
    stratum,
    sex,
    age,
    amount_band,
    sum(share) as lives,
    sum(share * amount) as amount
from shared
where share > 0
group by all
order by all
