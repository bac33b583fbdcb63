select
    file,
    case
        when old_files.sha256 is null then 'added'
        when new_files.sha256 is null then 'removed'
        else 'changed'
    end as change
from {{ databases.old }}.build_info as old_files
full join {{ databases.new }}.build_info as new_files using (file)
where old_files.sha256 is distinct from new_files.sha256
order by file
