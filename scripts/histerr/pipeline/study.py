"""The files that a config calls for. Samples live in folders named by everything that determines them."""

from dataclasses import asdict, dataclass
from typing import Any

from histerr.pipeline.config import Settings, system_of
from histerr.simulation.engines import RUNS_PER_BLOCK
from histerr.simulation.models import System

CORRELATED_SAMPLES = 100  # n in the test of correlated samples
MUNGER_NOVOTNY_SAMPLES = 2000


@dataclass(frozen=True)
class Simulation:
    """A system at one temperature, with one calibration."""

    root: str
    system: System
    T: float
    engine: str
    seed: int

    @property
    def folder(self) -> str:
        system = self.system
        model = "ising" if system.model == "ising" else f"potts{system.states}"
        return f"{self.root}/{model}-{system.lattice}-L{system.size}/T{self.T}-{self.engine}-seed{self.seed}"

    @property
    def plan(self) -> str:
        return f"{self.folder}/calibration.json"

    @property
    def width(self) -> int:
        return RUNS_PER_BLOCK[self.engine]

    @property
    def params(self) -> dict[str, Any]:
        return {"system": asdict(self.system), "T": self.T, "engine": self.engine, "seed": self.seed}

    def blocks(self, runs: int) -> range:
        return range(-(-runs // self.width))


class Study:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.system = settings, system_of(settings)
        self.n_max = max(settings["n_samples"])
        root, T0, seed = f"{settings['outdir']}/samples", settings["T0"], settings["seed"]

        self.main = Simulation(root, self.system, T0, settings["engine"], seed)
        self.block = f"{self.main.folder}/n{self.n_max}/block{{block}}.npz"
        self.blocks = [self.block.format(block=block) for block in self.main.blocks(settings["n_seeds"])]
        self.chain = f"{self.main.folder}/unthinned.npz"

        span, reference = settings["delta_u"]["span"], settings["reference"]
        per_side = reference["per_side"]
        folder = f"{self.main.folder}/reference-span{span}-side{per_side}-n{reference['n_samples']}"
        self.reference_block = f"{folder}/step{{step}}-block{{block}}.npz"
        # As many runs as the main set at T0 and half that elsewhere, so the reference sharpens with n_seeds.
        self.reference_places = [
            (index, block)
            for index in range(-per_side, per_side + 1)
            for block in self.main.blocks(-(-settings["n_seeds"] // (2 if index else 1)))
        ]
        self.reference_blocks = [
            self.reference_block.format(step=i, block=b) for i, b in self.reference_places
        ]

        small = system_of({**settings, "size": settings["weights"]["size"]})
        self.single = Simulation(root, small, T0, "scalar", seed)
        self.single_run = f"{self.single.folder}/single-n{settings['weights']['n_samples']}.npz"

        potts = System("potts", "square", settings["munger_novotny"]["size"], 3)
        assert potts.critical_temperature is not None
        self.potts = Simulation(root, potts, potts.critical_temperature, "lanes", seed)
        self.potts_runs = f"{self.potts.folder}/munger-novotny.npz"

        # The other two can be one and the same as the first.
        others = {"calibrate_weights": self.single, "calibrate_munger_novotny": self.potts}
        self.pilots = {"calibrate": self.main} | {
            name: other for name, other in others.items() if other != self.main
        }

    def path(self, name: str) -> str:
        return f"{self.settings['outdir']}/{name}"

    def table(self, name: str) -> str:
        return self.path(f"tables/{name}.csv")

    def log(self, name: str) -> str:
        return self.path(f"logs/{name}.log")

    @property
    def tolerance(self) -> float:
        """The accepted error in the total energy."""
        return float(f"{self.settings['tolerance'] * self.system.sites:.12g}")

    def title(self, figure: str) -> str:
        """The system that a figure shows."""
        if figure == "gaussian":
            return "Ising, 32×32 square, $T_0 = 2.269$"
        shown = {"weights": self.single, "munger_novotny": self.potts}.get(figure, self.main)
        return f"{shown.system}, $T_0 = {shown.T:g}$"

    @property
    def cautions(self) -> list[str]:
        if not self.system.first_order:
            return []
        return [
            f"{self.system} has a first-order transition. Near it P(E) has two peaks, so the paper's "
            "Gaussian theory (Equations 13 to 21) does not apply."
        ]
