select * from {{ fitted('excess_deaths', 'excess_deaths') }}
