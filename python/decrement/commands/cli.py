"""The `decrement` command."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from decrement.project.version import VERSION
from decrement.vocabulary.problems import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 on success and 1 on bad input or a failed build. Wrong usage exits with 2."""
    options = vars(_parser().parse_args(arguments))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name with an accent must not stop a command in a terminal that cannot show it.
            stream.reconfigure(errors="backslashreplace")
    # Each command is imported only when it is run, so that `check` starts quickly.
    command = import_module(f"decrement.commands.{options.pop('command')}")
    try:
        return int(command.run(**options))
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants. Python must not flush to it on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _output(name: str) -> Path:
    return Path(name) if name == "-" else _file_ending(".csv", ".xlsx")(name)


def _add_warehouse(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--warehouse", type=Path, metavar="DIR", help="its folder or file (default: warehouse)"
    )


def _file_ending(*suffixes: str) -> Callable[[str], Path]:
    def checked(name: str) -> Path:
        if Path(name).suffix.lower() not in suffixes:
            endings = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
            raise argparse.ArgumentTypeError(f"{name!r} must end in {endings}")
        return Path(name)

    return checked


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="decrement", description="A cause-of-death mortality warehouse."
    )
    parser.add_argument("--version", action="version", version=f"decrement {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    build = commands.add_parser("build", help="build the warehouse and publish it")
    data = build.add_mutually_exclusive_group()
    data.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="DIR",
        help="a dataset folder, or a folder of them (default: warehouse/landing, else the demo)",
    )
    data.add_argument("--data", type=Path, metavar="DIR", help="the same as DIR")
    build.add_argument(
        "--keep-going",
        action="store_true",
        help="leave out each dataset that has errors, publish the others, and exit with 1",
    )
    build.add_argument(
        "--warehouse", type=Path, metavar="DIR", help="where to publish (default: warehouse)"
    )
    build.add_argument(
        "--spark",
        metavar="MASTER",
        help="count death records and fit on this Spark master, such as 'local[2]'",
    )

    check = commands.add_parser("check", help="read a dataset or one file, and say what is in it")
    check.add_argument("path", type=Path, metavar="PATH")
    check.add_argument("--json", action="store_true", dest="as_json", help="print JSON")

    download = commands.add_parser("download", help="fetch countries' data as a dataset folder")
    download.add_argument("source", choices=["who", "eurostat"])
    download.add_argument(
        "--country",
        required=True,
        action="extend",
        nargs="+",
        dest="countries",
        metavar="NAME",
        help="one or more names, or the publisher's codes",
    )
    download.add_argument(
        "--to",
        type=Path,
        dest="folder",
        metavar="DIR",
        help="a new folder (default: one in warehouse/landing)",
    )
    download.add_argument("--url", help="a mirror, in place of the publisher's address")

    query = commands.add_parser("query", help="run SQL on the published warehouse")
    query.add_argument("sql", metavar="SQL")
    _add_warehouse(query)
    query.add_argument(
        "-o",
        "--output",
        type=_output,
        metavar="FILE",
        help="write every row to a .csv or .xlsx file, or with - as CSV to standard output",
    )

    share = commands.add_parser("share", help="write tables and a report with small counts hidden")
    share.add_argument("output", type=Path, metavar="OUTPUT_DIR", help="a new or empty folder")
    share.add_argument(
        "--hide-below", type=int, required=True, metavar="N", help="hide counts of under N deaths"
    )
    _add_warehouse(share)
    share.add_argument(
        "--scheme",
        metavar="NAME",
        help="the causes to show (default: each population's first scheme)",
    )
    share.add_argument(
        "--population",
        action="extend",
        nargs="+",
        dest="populations",
        metavar="NAME",
        help="share only these (default: all)",
    )

    export = commands.add_parser("export", help="write a population's valuation basis to a file")
    export.add_argument("population", metavar="POPULATION")
    export.add_argument(
        "-o",
        "--output",
        required=True,
        type=_file_ending(".xlsx", ".csv", ".xml"),
        metavar="FILE",
        help="a .xlsx or .csv file, or .xml for XTbML",
    )
    export.add_argument(
        "--warehouse", type=Path, metavar="DIR", help="its folder or file (default: warehouse)"
    )
    export.add_argument(
        "--analysis", metavar="NAME", help="a forecast or basis (default: the first)"
    )
    export.add_argument(
        "--base-table", action="store_true", help="in XTbML, write only the base year's table"
    )
    export.add_argument("--sex", help="female or male (default: both; XTbML holds one)")
    export.add_argument("--stratum", default="all", help="(default: the whole population)")

    compare = commands.add_parser("compare", help="say what differs between two warehouses")
    compare.add_argument("old", type=Path, metavar="OLD", help="a warehouse's folder or file")
    compare.add_argument("new", type=Path, metavar="NEW", help="another")
    compare.add_argument("--json", action="store_true", dest="as_json", help="print it as JSON")
    compare.add_argument(
        "-o",
        "--output",
        type=_file_ending(".xlsx", ".csv", ".json"),
        metavar="FILE",
        help="write it all to a .xlsx, .csv or .json file",
    )

    init = commands.add_parser("init", help="write a small synthetic dataset to edit")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--members", action="store_true", help="a pension scheme's member records")
    return parser
