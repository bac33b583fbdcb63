select * from {{ fitted('joinpoint', 'joinpoints') }}
