"""The `histerr` command. Heavy modules are imported only once the arguments are known to be good."""

import argparse
import io
import math
import os
import re
import sys
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path

from histerr import __version__
from histerr.analysis.show.wording import BLIND_SPOTS, ENTHALPY, printable
from histerr.cli import commands
from histerr.errors import HisterrError, OptionError
from histerr.spelling import FROM_NAME, spelled_as_flags

UNITS = "reduced, kJ/mol, kcal/mol, eV or K"
BAD_INPUT, BAD_OPTION = 1, 2
INTERRUPTED, BROKEN_PIPE = 130, 141  # as a shell reports the signals
_NUMBER = re.compile(r"[-+\d.,eE]*\d\.?")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a column name may not fit the locale
    arguments = _parser().parse_args(argv)
    try:
        with spelled_as_flags():
            _write(arguments.run(arguments))
    except HisterrError as error:
        print(f"histerr: error: {printable(str(error))}", file=sys.stderr)
        return BAD_OPTION if isinstance(error, OptionError) else BAD_INPUT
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


def _reweight(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> str:
    _settle(parser, arguments)
    others = {"T": arguments.to, "beta": arguments.to_beta, "peaks": arguments.peak}
    others |= {name: getattr(arguments, name) for name in ("scaling", "tolerance", "json")}
    others["plot"] = arguments.plot and str(arguments.plot)
    with spelled_as_flags(**{name: value for name, value in others.items() if value}):
        return commands.reweight(arguments)


def _parser() -> argparse.ArgumentParser:
    # An abbreviation that works today would break when a flag is added.
    parser = argparse.ArgumentParser(
        prog="histerr",
        description="How far a Monte Carlo run can be reweighted, and how wrong the result may be.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"histerr {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    summary = "reweight one run or several to other temperatures, with error bars and a trusted range"
    reweight = choices.add_parser(
        "reweight",
        help=summary,
        usage="%(prog)s FILE [FILE ...] [--T0 T [T ...]] [options]",
        description=f"{summary.capitalize()}. A COLUMN is a name, or a number counted from 1.",
        epilog=f"{BLIND_SPOTS} {ENTHALPY}",
        allow_abbrev=False,
    )
    reweight.set_defaults(run=partial(_reweight, reweight))
    # Before Python 3.13, argparse would take the factor -1e-5 for an option.
    reweight._negative_number_matcher = re.compile(r"-\.?\d")
    reweight.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="a table, an array or an MD program's log; - for standard input",
    )
    _add_run_options(reweight.add_argument_group("the runs"))
    _add_weight_options(reweight.add_argument_group("the weight with which they were sampled"))
    _add_result_options(reweight.add_argument_group("the results"))

    summary = "write the workflow that makes the paper's figures into a directory"
    init = choices.add_parser("init", help=summary, description=f"{summary.capitalize()}.")
    init.set_defaults(run=commands.init)
    init.add_argument("directory", type=Path, metavar="DIR")
    return parser


def _add_run_options(group: argparse._ArgumentGroup) -> None:
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--T0",
        nargs="+",
        metavar="T",
        help=f"temperature of each run, or {FROM_NAME} (default: as the files or their names state)",
    )
    add("--beta0", nargs="+", metavar="BETA", help="the same as 1 / kT; results are then shown in beta")
    add = group.add_argument
    add("--temperature", metavar="COLUMN", help="each row's temperature (default: a column named so)")
    add(
        "--units",
        type=_unit,
        metavar="U",
        help=f"{UNITS} (default: as the file states, else reduced); T is in kelvin unless reduced",
    )
    add(
        "--sites",
        type=_at_least_one,
        metavar="N",
        help="the energy and order parameter are per site; results are totals",
    )
    add(
        "--discard",
        type=_count,
        metavar="ROWS",
        help="rows to drop from the start of each run (default: the transient that is found)",
    )
    add("--chains", type=_at_least_one, metavar="N", help="N chains take turns, row by row")
    add("--counts", metavar="COLUMN", help="the file is a histogram, with these numbers of samples")
    add(
        "--tau",
        nargs="+",
        help="correlation time of the samples of all histograms, or of each; 0.5 if independent",
    )


def _add_weight_options(group: argparse._ArgumentGroup) -> None:
    add = partial(group.add_mutually_exclusive_group().add_argument, action="append", default=[])
    add("--energy", metavar="COLUMN", help="the energy (default: the only column that can be it)")
    add(
        "--term",
        dest="terms",
        nargs=2,
        metavar=("FACTOR", "COLUMN"),
        help="the energy is a sum of such terms, as in E + pV or E - mu N; repeatable",
    )
    group.add_argument(
        "--bias", action="append", default=[], metavar="COLUMN", help="a bias potential to undo; repeatable"
    )
    group.add_argument(
        "--assume-boltzmann",
        action="store_true",
        help="trust the weight even where the file speaks against it",
    )


def _add_result_options(group: argparse._ArgumentGroup) -> None:
    targets = partial(
        group.add_mutually_exclusive_group().add_argument, type=_positive, nargs="+", action="extend"
    )
    targets(
        "--to",
        metavar="T",
        help="target temperatures (default: a grid a little wider than the trusted range)",
    )
    targets("--to-beta", metavar="BETA", help="targets as 1 / kT")
    add = group.add_argument
    add(
        "--observable",
        dest="observables",
        action="append",
        default=[],
        metavar="COLUMN",
        help="also average this; repeatable",
    )
    add(
        "--order-parameter",
        action="append",
        default=[],
        metavar="COLUMN",
        help="also give its mean size, susceptibility and Binder cumulant; repeat it for a vector",
    )
    add("--scaling", action="store_true", help="also give the derivatives and cumulants of a scaling study")
    add(
        "--peak",
        action="append",
        default=[],
        metavar="NAME",
        help="find the peak of a result, such as specific_heat; repeatable",
    )
    add(
        "--tolerance",
        type=_positive,
        metavar="DU",
        help="also give the range of T in which the systematic error of the total energy is within DU",
    )
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--plot", type=Path, metavar="FILE", help="draw the curves to a .pdf, .png or .svg file")


def _settle(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    """What argparse cannot do: part a FILE from the numbers before it, and convert a term's factor."""
    lists = {flag: values for flag in ("T0", "beta0", "tau") if (values := getattr(arguments, flag))}
    # The files follow the list that ends in a word. If none does, the last file is named like a number.
    last = min(
        lists, key=lambda flag: (bool(_NUMBER.fullmatch(lists[flag][-1])), len(lists[flag]) < 2), default=""
    )
    if last and not arguments.files:
        numbers = len(list(takewhile(_NUMBER.fullmatch, lists[last][:-1]))) or 1
        lists[last], arguments.files = lists[last][:numbers], lists[last][numbers:]
    try:
        for flag, values in lists.items():
            is_named = flag != "tau" and values == [FROM_NAME]
            setattr(arguments, flag, FROM_NAME if is_named else list(map(_positive, values)))
        flag = "term"
        arguments.terms = [(_finite(factor), column) for factor, column in arguments.terms]
    except argparse.ArgumentTypeError as error:
        parser.error(f"argument --{flag}: {error}")
    if not arguments.files:
        parser.error("the following arguments are required: FILE")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        hint = "; use a decimal point, and spaces between numbers" if "," in text else ""
        raise argparse.ArgumentTypeError(f"{text!r} is not a number{hint}") from None


def _finite(text: str) -> float:
    if not math.isfinite(value := _number(text)):
        raise argparse.ArgumentTypeError(f"must be finite, not {text}")
    return value


def _positive(text: str) -> float:
    if not 0 < (value := _number(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"must be positive and finite, not {text}")
    return value


def _count(text: str, least: int = 0) -> int:
    if not ((value := _number(text)).is_integer() and value >= least):
        raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more, not {text}")
    return int(value)


def _at_least_one(text: str) -> int:
    return _count(text, least=1)


def _unit(text: str) -> str:
    from histerr.readers.units import parse_unit

    if parse_unit(text) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not known; choose {UNITS}")
    return text
