"""Files for the tests of the readers and the command, as lists of lines."""

import numpy as np

MODES = 100


def thermal(T, rows=1000, seed=0):
    """Canonical energies of a system with U = MODES k T and C = MODES k."""
    return np.random.default_rng([seed, round(1000 * T)]).gamma(MODES, T, rows).round(4)


def table(header, *columns):
    return [*filter(None, [header]), *(" ".join(map(str, row)) for row in zip(*columns, strict=True))]


def lammps_run(first_step=0, command="run 1000", atoms=100, **columns):
    rows = len(next(iter(columns.values())))
    return [
        command,
        "Per MPI rank memory allocation (min/avg/max) = 3.1 | 3.1 | 3.1 Mbytes",
        *table(" ".join(["Step", *columns]), first_step + 10 * np.arange(rows), *columns.values()),
        f"Loop time of 1.5 on 1 procs for {10 * rows} steps with {atoms} atoms",
    ]


def energy_rows(found):
    return [row for row in found["table"] if row["observable"] == "energy"]


def assert_holds(row, truth):
    assert row["trusted"]
    assert abs(row["value"] - truth) < 4 * row["error"]
