{{ config(meta={'is_large': true}) }}

select * from {{ fitted('lee_carter', 'rates') }}
order by all
