{{ config(meta={'is_large': true}) }}

select * from {{ fitted('trend_break', 'scenario_rates') }}
order by all
