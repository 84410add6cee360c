"""The `histerr` command. Heavy modules are imported only once the arguments are known to be good."""

import argparse
import io
import math
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from histerr import __version__
from histerr.cli.wording import BLIND_SPOTS, printable
from histerr.errors import HisterrError

UNITS = "reduced, kJ/mol, kcal/mol or eV"
BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 1, 130, 141  # the last two as a shell reports the signals


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a column name may not fit the locale
    arguments = _parser().parse_args(argv)
    try:
        _write(arguments.run(arguments))
    except HisterrError as error:
        print(f"histerr: error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("histerr: error: out of memory. Thin the series, or choose fewer observables.", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        return BROKEN_PIPE
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _write(text: str) -> None:
    try:
        print(printable(text), flush=True)
    except OSError as error:
        # Python would flush again on its way out, and complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise HisterrError(f"cannot write the result: {error.strerror}.") from None


def _reweight(arguments: argparse.Namespace) -> str:
    from histerr.cli.reweight_command import run

    return run(arguments)


def _init(arguments: argparse.Namespace) -> str:
    from histerr.project.scaffold import create_project

    written = create_project(arguments.directory)
    return "\n".join(
        [
            f"Wrote {len(written)} files:",
            *(f"  {path}" for path in written),
            "The settings are in config.yaml. To make the figures:",
            f"  cd {shlex.quote(str(arguments.directory))} && snakemake --cores N",
        ]
    )


def _parser() -> argparse.ArgumentParser:
    # An abbreviation that works today would break when a flag is added.
    parser = argparse.ArgumentParser(
        prog="histerr",
        description="How far a Monte Carlo run can be reweighted, and how wrong the result may be.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"histerr {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    summary = "reweight one run to other temperatures, with error bars and a trusted range"
    reweight = commands.add_parser(
        "reweight",
        help=summary,
        description=f"{summary.capitalize()}. A COLUMN is a name, or a number counted from 1.",
        epilog=BLIND_SPOTS,
        allow_abbrev=False,
    )
    reweight.set_defaults(run=_reweight)
    add = reweight.add_argument
    add("file", metavar="FILE", help="column text or .npy, gzipped or not; - for standard input")
    add("--T0", type=_positive, required=True, metavar="T", help="temperature of the run")
    add("--energy", metavar="COLUMN", help="the energy (default: the only column that can be it)")
    add("--observable", action="append", default=[], metavar="COLUMN", help="also average this; repeatable")
    add(
        "--to",
        type=_positive,
        nargs="+",
        action="extend",
        metavar="T",
        help="target temperatures (default: a grid a little wider than the trusted range)",
    )
    add("--sites", type=_sites, metavar="N", help="the file's energies are per site; results are totals")
    add(
        "--units",
        type=_unit,
        metavar="U",
        help=f"{UNITS} (default: as in the header, else reduced); T is in kelvin unless reduced",
    )
    add(
        "--tolerance",
        type=_positive,
        metavar="DU",
        help="also give the range of T in which the systematic error of the total energy is within DU",
    )
    add(
        "--discard",
        type=_count,
        metavar="ROWS",
        help="rows to drop from the start of each run (default: the transient that is found)",
    )
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--plot", type=Path, metavar="FILE", help="draw the curves to a .pdf, .png or .svg file")

    summary = "write the workflow that makes the paper's figures into a directory"
    init = commands.add_parser("init", help=summary, description=f"{summary.capitalize()}.")
    init.set_defaults(run=_init)
    init.add_argument("directory", type=Path, metavar="DIR")
    return parser


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        hint = "; use a decimal point, and spaces between numbers" if "," in text else ""
        raise argparse.ArgumentTypeError(f"{text!r} is not a number{hint}") from None


def _positive(text: str) -> float:
    if not 0 < (value := _number(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"must be positive and finite, not {text}")
    return value


def _count(text: str, least: int = 0) -> int:
    if not ((value := _number(text)).is_integer() and value >= least):
        raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more, not {text}")
    return int(value)


def _sites(text: str) -> int:
    return _count(text, least=1)


def _unit(text: str) -> object:
    from histerr.readers.units import parse_unit

    if (unit := parse_unit(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not known; choose {UNITS}")
    return unit
