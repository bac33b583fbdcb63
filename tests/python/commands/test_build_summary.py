"""What `decrement build` prints once it has published."""

from decrement.commands.build_output import _summarise


def test_warning_about_one_analysis_names_it(real_warehouse, capsys):
    _summarise(real_warehouse)
    doubts = [line for line in capsys.readouterr().out.splitlines() if "sum of causes" in line]
    assert doubts
    assert all(line.startswith("  In the analysis projection: ") for line in doubts)
