select
    outcome,
    member_counts.rows
from member_counts
where population = chosen.population and member_counts.rows > 0
order by all
