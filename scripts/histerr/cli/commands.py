"""What the commands do. Each returns the text to print, and imports heavy modules only as it starts."""

import json
import os
import shlex
import sys
from argparse import Namespace
from pathlib import Path

import histerr
from histerr.analysis.show.wording import printable
from histerr.errors import OptionError

_READ = "T0 beta0 temperature units sites discard chains counts tau energy terms bias assume_boltzmann"


def reweight(arguments: Namespace) -> str:
    if arguments.plot:  # before the work is done, not after
        from histerr.analysis.show.plot import check_path

        check_path(arguments.plot)
        if any(_is_same(arguments.plot, file) for file in arguments.files):
            raise OptionError(f"--plot {arguments.plot} would overwrite the input. Choose another name.")

    options = {name: getattr(arguments, name) for name in [*_READ.split(), "observables", "order_parameter"]}
    T, beta = (targets and list(dict.fromkeys(targets)) for targets in (arguments.to, arguments.to_beta))
    result = histerr.reweight(
        histerr.read(arguments.files, **options), T=T, beta=beta, scaling=arguments.scaling
    )
    if arguments.json:
        text = json.dumps(result.to_dict(arguments.peak, arguments.tolerance), indent=2, allow_nan=False)
    else:
        text = result.summary(arguments.peak, arguments.tolerance)
    if arguments.plot:
        result.plot(arguments.plot)
    if arguments.json:  # whoever sends that to a file should still see these
        warnings = [f"histerr: warning: {warning}" for warning in result.warnings]
        for line in filter(None, [*warnings, result._findings().next_command]):
            print(printable(line), file=sys.stderr)
    return text


def _is_same(path: Path, file: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.stat(sys.stdin.fileno() if file == "-" else file))
    except (OSError, ValueError, AttributeError):  # one of the two is no file
        return False


def init(arguments: Namespace) -> str:
    from histerr.pipeline.scaffold import create_project

    written = create_project(arguments.directory)
    return "\n".join(
        [
            f"Wrote {len(written)} files:",
            *(f"  {path}" for path in written),
            "The settings are in config.yaml. To make the figures:",
            f"  cd {shlex.quote(str(arguments.directory))} && snakemake --cores N",
        ]
    )
