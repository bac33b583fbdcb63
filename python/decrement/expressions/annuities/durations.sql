-- One row for each year that one of `lives` or their spouse may live through.
with distinct_lives as (
    select
        lives.stratum,
        lives.sex,
        lives.amount_band,
        lives.age,
        row_number() over (order by lives.stratum, lives.sex, lives.amount_band, lives.age) as life
    from lives
    group by lives.stratum, lives.sex, lives.amount_band, lives.age
)

select
    lives.*,
    ahead.duration,
    (source.year + if(source.basis = 'cohort', ahead.duration, 0))::integer as calendar_year,
    (least(lives.age + source.age_rating, 120) + ahead.duration)::integer as member_age,
    if(source.spouse_share > 0, (member_age - source.spouse_age_gap)::integer, null) as spouse_age,
    if(lives.sex = 'female', 'male', 'female') as spouse_sex
from distinct_lives as lives
cross join range(121) as ahead (duration)
cross join source
where least(member_age, spouse_age) <= 120
