{{ config(meta={'is_large': true}) }}

select * from {{ fitted('cause_shock', 'shock_probabilities') }}
order by all
