"""Time and memory of the workflow: `python benchmarks/scaling.py [CASE]... [--beside CHECKOUT]`.

With a checkout of another version, each case runs there too, in short turns, and the samples and tables
are compared. Everything is written to a temporary folder.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parents[1]
SHORT = "n_samples: [10, 30, 100]\nreference: {n_samples: 220}"  # at full length, `sites` takes an hour
CASES = {
    "small": ("all", "size: 16"),
    "tolerance": ("all", "size: 16\ntolerance: 0.03"),  # in the folder of `small`, after it
    "all": ("all", ""),
    "cold": ("paper", ""),  # only this one has to compile its kernels
    "warm": ("paper", ""),
    "seeds": ("paper", "n_seeds: 10000"),
    "samples": ("paper", "n_samples: [10, 20, 50, 100, 200, 500, 10000]"),
    "short": ("paper", SHORT),
    "sites": ("paper", f"{SHORT}\nsize: 316"),
    "sites-on-lanes": ("paper", f"{SHORT}\nsize: 316\nengine: lanes"),
}
TURN = 2.0  # seconds
CI = "ci"  # .ci/run, in a fresh clone
# Compiles the kernels, and the Python that the jobs import.
WARM_UP = """
import io, pkgutil, histerr, snakemake.cli, snakemake.scheduling.milp, scipy.interpolate
from matplotlib.figure import Figure
for module in pkgutil.walk_packages(histerr.__path__, "histerr."):
    if "__main__" not in module.name:
        __import__(module.name)
for options in ({"engine": "lanes"}, {"engine": "scalar"}, {"engine": "lanes", "model": "potts"}):
    histerr.simulate(size=8, n_samples=2, n_seeds=2, **options)
with histerr.style.house_style():
    figure = Figure()
    figure.suptitle("$x$")
    for suffix in ("pdf", "png", "svg"):
        figure.savefig(io.BytesIO(), format=suffix)
"""


class Cost(NamedTuple):
    elapsed: float
    cpu: float
    gigabytes: float  # of the largest process
    expected: str  # the CPU time that the workflow announced


Turns = Generator[None, None, Cost]


def timed(
    command: list[str | Path], folder: Path, environment: dict[str, str], longest: float = TURN
) -> Turns:
    """Runs the command for one turn at each step, and keeps it stopped in between."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        start, elapsed = time.monotonic(), 0.0
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | environment, stdout=log, stderr=log, process_group=0
        )
        try:
            while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
                time.sleep(0.05)
                if (turn := time.monotonic() - start) > longest:
                    os.killpg(process.pid, signal.SIGSTOP)
                    yield
                    start, elapsed = time.monotonic(), elapsed + turn
                    os.killpg(process.pid, signal.SIGCONT)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        _, status, usage = ended
        elapsed += time.monotonic() - start
        log.seek(0)
        printed = log.read()
    if status:
        sys.exit(printed)
    expected = re.search(r"Expected time: about (?:.*\()?(.*?) (of CPU time|on one core)", printed)
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return Cost(elapsed, usage.ru_utime + usage.ru_stime, gigabytes, expected[1] if expected else "")


def in_turns(runs: Sequence[Turns]) -> list[Cost]:
    """A shared machine's speed drifts within minutes. Runs that take short turns meet the same speeds."""
    costs: dict[Turns, Cost] = {}
    while waiting := [run for run in runs if run not in costs]:
        for run in waiting:
            try:
                next(run)
            except StopIteration as end:
                costs[run] = end.value
    return [costs[run] for run in runs]


class Version:
    """A checkout, run by the Python of its own .venv if it has one."""

    def __init__(self, checkout: Path, scratch: Path, cores: int, turn: float = TURN) -> None:
        self.checkout, self.scratch, self.cores, self.turn = checkout.resolve(), scratch, cores, turn
        own = self.checkout / ".venv/bin/python"
        self.python = own if own.exists() else Path(sys.executable)
        self.environment = {
            "PYTHONPATH": str(self.checkout / "scripts"),
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
            "NUMBA_CACHE_DIR": str(scratch / "kernels"),
        }
        scratch.mkdir()
        in_turns([timed([self.python, "-c", WARM_UP], scratch, self.environment)])

    def folder(self, case: str) -> Path:
        return self.scratch / ("small" if case == "tolerance" else case)

    def run(self, case: str) -> Turns:
        folder = self.folder(case)
        if case == CI:
            subprocess.run(["git", "clone", "--quiet", self.checkout, folder], check=True)
            return (yield from timed([".ci/run"], folder, {}, self.turn))._replace(expected="")
        if case == "tolerance" and not folder.exists():
            yield from self.run("small")
        target, config = CASES[case]
        folder.mkdir(exist_ok=True)
        (folder / "config.yaml").write_text(config)
        cache = {"NUMBA_CACHE_DIR": str(folder / "kernels")} if case == "cold" else {}
        flags = ["--cores", str(self.cores), "--snakefile", str(self.checkout / "Snakefile")]
        command: list[str | Path] = [self.python, "-m", "snakemake", target, *flags]
        return (yield from timed(command, folder, self.environment | cache, self.turn))


def compared(ours: Path, theirs: Path) -> str:
    """Two output folders: the samples bit for bit, and the tables to rounding."""
    new, old = (
        {
            path.relative_to(folder): path.read_bytes()
            for path in folder.glob("samples/**/*")
            if path.is_file()
        }
        for folder in (ours, theirs)
    )
    same = sum(new.get(name) == content for name, content in old.items())
    command = [sys.executable, str(HERE / ".ci/compare_results.py"), "--tables", str(theirs), str(ours)]
    tables = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(HERE / "scripts")}
    )
    return f"{same} of {len(old | new)} sample files are the same. {tables.stdout}{tables.stderr}".strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)}, or {CI}")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    parser.add_argument(
        "--slower", type=float, default=1, help="lengthens the other's turns, so that both end together"
    )
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.cases) - {*CASES, CI}:
        parser.error(f"No such case: {', '.join(unknown)}. The cases are {', '.join(CASES)} and {CI}.")

    columns = ["Case", "Seconds", "CPU seconds", "Expected", "Largest job, GB"]
    columns += ["CPU seconds beside it", "Ratio"] * bool(options.beside)
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        ours = Version(HERE, Path(scratch, "ours"), options.cores)
        theirs = options.beside and Version(
            options.beside, Path(scratch, "theirs"), options.cores, TURN * options.slower
        )
        notes = []
        for case in sorted(options.cases or CASES, key=[*CASES, CI].index):
            cost, *beside = in_turns([version.run(case) for version in (ours, theirs) if version])
            row = [case, f"{cost.elapsed:.0f}", f"{cost.cpu:.0f}", cost.expected, f"{cost.gigabytes:.2f}"]
            if theirs:
                other = beside[0].cpu
                row += [f"{other:.0f}", f"{cost.cpu / other:.2f}"]
                if case != CI:
                    notes.append(
                        f"{case}: " + compared(*(x.folder(case) / "results" for x in (ours, theirs)))
                    )
            print("|", " | ".join(row), "|", flush=True)
        print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
