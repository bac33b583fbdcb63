"""What `decrement build` prints once it has published."""

import duckdb

from decrement.commands.build_output import _summarise


def test_warning_about_one_analysis_names_it(real_warehouse, capsys):
    _summarise(real_warehouse)
    lines = [line for line in capsys.readouterr().out.splitlines() if "sum of causes" in line]
    assert lines
    assert all(line.startswith("  In the analysis projection: ") for line in lines)


def test_the_datas_warnings_come_first_and_each_default_analysis_has_one_line(tmp_path, capsys):
    with duckdb.connect(tmp_path / "decrement.duckdb") as db:
        db.execute("""
            create table build_info as select 1 as format_version;
            create table populations as
                select 'area ' || range as population, 2001 as first_year, 2019 as last_year,
                    '0+' as ages, false as is_synthetic
                from range(5);
            create table analyses as
                select population, 'forecast' as analysis, true as is_default from populations
                union all select 'area 0', 'mine', false;
            create table doubted_cells as select 'area 4' as population;
            create table data_quality as
                select *, 'warning' as severity, null::text as file, null::int as line from (
                    select population, 1 as number, analysis, 'poor_fit' as problem,
                        'Bad.' as message
                    from analyses
                    union all values
                        ('area 4', 2, null, 'partial_year', 'Short.'),
                        ('area 1', 2, 'lee_carter', 'input', 'Skipped.')
                );
        """)
    _summarise(tmp_path)
    assert capsys.readouterr().out.splitlines()[5:] == [
        "Warnings for area 4:",
        "  Short.",
        "Warnings for the analyses of area 0:",
        "  In the analysis mine: Bad.",
        "Some counts of 'area 4' are in doubt or guessed. Quote a figure only if it is_reliable.",
        "The default forecast has 5 warnings, for 'area 0', 'area 1', 'area 2' and 2 more: "
        "poor_fit.",
        "The default lee_carter has 1 warning, for 'area 1': skipped.",
        "The table data_quality has each warning, with its remedy.",
    ]
