select rates.*
from {{ fitted('forecast', 'valuation_rates') }} as rates
anti join {{ ref('extracts') }} using (population)
union all by name
select * from {{ ref('basis_rates') }}
