select * from {{ fitted('basis', 'graduation_tests') }}
