"""The files that the manual's examples take the reader to have."""

import re
import shutil
from pathlib import Path

import numpy as np

from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from projects import REPOSITORY
from written_files import lammps_run, table, thermal


def _lammps_log():
    commands = ["units lj", "fix 1 all nvt temp 1.5 1.5 0.5", "thermo_modify norm no"]
    return ["LAMMPS (29 Aug 2024)", *commands, *lammps_run(PotEng=thermal(1.5, 4000) - 600)]


def _ising(T, header="E M", sites=1):
    """The energies of an 8 x 8 lattice. M only looks the part."""
    density, rng = Density(*log_density(8, 1.5, 4)), np.random.default_rng(round(100 * T))
    energy = rng.choice(density.energy, 4000, p=density.distribution(T))
    M = rng.choice([-1, 1], 4000) * (rng.normal(-energy / 2, 4)).round()
    return table(header and f"step {header}", range(4000), energy / sites, M / sites)


def _histogram(T):
    return table("", *np.unique(thermal(T).round(), return_counts=True))


def _ideal_gas():
    """At p = 0.5, the mean of pV is 100 T."""
    return table("E Volume", thermal(1, 4000), thermal(1, 4000, seed=1) / 0.5)


def _adsorbed_gas():
    """Each particle has the energy -3, and the mean number is 300 exp((mu + 3) / T), with mu = -4."""
    N = np.random.default_rng(0).poisson(300 * np.exp(-1), 4000)
    return table("E N", -3 * N, N)


LADDER = [1, 1.1, 1.2]

# Each gives the lines of its file.
FILES = {
    "log.lammps": _lammps_log,
    "energies.dat": lambda: table("E", thermal(2.269)),
    "ising.dat": lambda: _ising(2.3, "", sites=64),
    "a.dat": lambda: _ising(2.2),
    "b.dat": lambda: _ising(2.4),
    "c.dat": lambda: _ising(2.6),
    "tempering.dat": lambda: table("", *map(thermal, LADDER)),
    "scan.csv": lambda: ["T,E", *(f"{T},{energy}" for T in LADDER for energy in thermal(T))],
    "cold.hist": lambda: _histogram(1),
    "hot.hist": lambda: _histogram(1.1),
    "npt.dat": _ideal_gas,
    "gas.dat": _adsorbed_gas,
}


def write_files_named_in(text):
    for name, lines in FILES.items():
        if re.search(rf"(?<![\w.]){re.escape(name)}", text):
            Path(name).write_text("".join(f"{line}\n" for line in lines()), encoding="utf-8")
    if "runs/*.dat" in text:
        Path("runs").mkdir()
        for T in 2.2, 2.4, 2.6:
            Path(f"runs/T{T}.dat").write_text("".join(f"{line}\n" for line in _ising(T)), encoding="utf-8")
    if "results/tables" in text:
        shutil.copytree(REPOSITORY / "results" / "tables", "results/tables")
