{{ config(meta={'is_large': true}) }}

select * from {{ fitted('forecast', 'rates') }}
order by all
