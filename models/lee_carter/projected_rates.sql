{{ config(meta={'is_large': true}) }}

select * from {{ fitted('lee_carter', 'projected_rates') }}
order by all
