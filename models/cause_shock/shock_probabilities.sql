{{ config(meta={'is_large': true}) }}

select * from {{ fitted('cause_shock', 'probabilities') }}
order by all
