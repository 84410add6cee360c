"""A program that uses every function, argument, attribute and flag that the third release added.

It prints what it finds as JSON, and must print the same under every later release. Never edit it to suit one.
It also leaves pickled results and a unit cell's runs in the folder `stored`.
"""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import histerr

CELL = {"name": "brick", "bonds": [[0, 1, [0, 0]], [1, 0, [1, 0]], [1, 0, [0, 1]]]}


def columns(table):
    return table.to_dict("list")


def write(name, **series):
    np.savetxt(name, np.transpose(list(series.values())), "%.10g", header=" ".join(series))


def draws(T, size=1500):
    """A system with U = 100 T, and an order parameter that shrinks as the energy grows."""
    energy = rng.gamma(100, T, size)
    return energy, rng.choice([-1, 1], size) * (200 - energy + rng.normal(0, 5, size))


rng, found, results = np.random.default_rng(0), {}, {}
cell = histerr.simulate(lattice=CELL, size=4, T=1.8, n_samples=200, n_seeds=2, engine="scalar")
found["cell"] = cell.energy[:, :20], cell.magnetization[:, :20], cell.stride, cell.burn_in
results["simulated"] = histerr.reweight(cell, T=[1.78, 1.8])

(energy, M), (hotter, hotter_M) = draws(1), draws(1.1)
write("cold.dat", energy=energy / 10, M=M / 10, root=energy**0.5)
write("hot.dat", energy=hotter / 10, M=hotter_M / 10, root=hotter**0.5)
options = {"energy": "energy", "order_parameter": "M", "observables": ["root"], "sites": 10}
data = histerr.read("cold.dat", T0=1, units="reduced", discard=5, **options)
found["frame"] = columns(data.to_frame().head(8))
results["file"] = histerr.reweight(data, T=[0.98, 1.03])
results["files"] = histerr.reweight(histerr.read(["cold.dat", "hot.dat"], [1, 1.1], **options), T=1.05)
results["joined files"] = histerr.join(histerr.read("cold.dat", beta0=1, **options), beta=0.98)

write("terms.dat", a=energy / 4, b=energy / 2, wall=1e-3 * rng.random(len(energy)))
terms = histerr.read("terms.dat", 1, terms=[(2, "a"), (1, "b")], bias="wall", chains=2, assume_boltzmann=True)
results["terms"] = histerr.reweight(terms, T=1.02)
write("ladder.dat", T=np.repeat([1, 1.1], len(energy)), E=np.concatenate([energy, hotter]))
results["ladder"] = histerr.reweight([histerr.read("ladder.dat", temperature="T", energy="E")], T=1.05)
levels, counts = np.unique(energy.round(), return_counts=True)
write("histogram.dat", E=levels, n=counts)
results["histogram"] = histerr.reweight(histerr.read("histogram.dat", 1, counts="n", tau=0.5), T=1.02)

results["array"] = histerr.reweight(
    energy / 10, 1, beta=[0.98], observables=pd.Series(M, name="M"), sites=10, chains=2
)
results["end to end"] = histerr.reweight(energy, 1, 1.02, run_starts=[0, 700], assume_boltzmann=True)
results["log_p"] = histerr.reweight(hotter, 1.08, 1.09, log_p=-hotter / 1.1)
results["field"] = histerr.reweight(energy, 1, [1, 1.01], magnetization=M / 50, h=[0, 0.01])
results["kelvin"] = histerr.reweight(energy, 300, 301)
results["join"] = histerr.join(
    np.array([energy, hotter]) / 10, [1, 1.1], beta=0.95, sites=10, chains=2, assume_boltzmann=True
)
results["histograms"] = histerr.join(
    *zip(*[(np.unique(x.round()), T) for x, T in ((energy, 1), (hotter, 1.1))], strict=True),
    T=1.05,
    counts=[np.unique(x.round(), return_counts=True)[1] for x in (energy, hotter)],
    tau=0.5,
)

Path("stored").mkdir(exist_ok=True)
for name, result in results.items():
    Path("stored", f"{name}.pickle").write_bytes(pickle.dumps(result))
    T = float(result.table["T"].iloc[0])
    found[name] = {
        "table": columns(result.table),
        "at": columns(result.at(1.005 * T)),
        "weights": result.weights(T, **{"h": 0.01} if name == "field" else {})[:8],
        "has a range": bool(result.ranges),
        "has faults": bool(result.faults),
        "summary": isinstance(result.summary(), str) and str(result) == result.summary(),
        "keys": dict.fromkeys(result.to_dict(), True),
    }

one = results["file"]
found["ranges"] = one.ranges
found["with options"] = one.to_dict(peaks=["specific_heat"], tolerance=1)["range"]
found["figure"] = type(one.plot("curves.png")).__name__, Path("curves.png").exists()
flags = "cold.dat --T0 1 --energy energy --sites 10 --to 1.02 --plot curves.svg --json"
printed = json.loads(subprocess.check_output([sys.executable, "-m", "histerr", "reweight", *flags.split()]))
found["command"] = {key: printed[key] for key in ("table", "faults", "trusted", "samples")}
print(json.dumps(found, default=lambda value: value.tolist()))
