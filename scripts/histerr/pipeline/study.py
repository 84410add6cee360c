"""The simulations that a config calls for, and which of them are still to be made."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from histerr.critical.point import Search, ladder
from histerr.errors import HisterrError
from histerr.paper.exhibits import COMPARISON, CRITICAL, EXHIBITS, PAPER_FIGURES, Exhibit, Member, Subject
from histerr.paper.grid import CORRELATED_SAMPLES, reference_length
from histerr.pipeline.config import Settings, merged, system_of
from histerr.pipeline.scaffold import PROJECT, commit
from histerr.pipeline.store import Block, Item, Simulation, Step, StoredRuns, folder_name, is_stored
from histerr.simulation.engines.choice import choose_engine, former_choices
from histerr.simulation.models import System

FEWEST_RUNS = 32  # in the test of correlated samples, and at each reference temperature
MUNGER_NOVOTNY_SAMPLES = 2000


class Study:
    """`blocks` has the sample files of each purpose, and `compared` a study for each entry of `compare`."""

    def __init__(self, settings: Settings, store: str | None = None) -> None:
        self.asked, store = settings, store or f"{settings['outdir']}/samples"
        self.system, self.n_max = system_of(settings), max(settings["n_samples"])
        self.search = Search(store, ladder(self.system)[0]) if settings["T0"] == "critical" else None
        self.main = _main_simulation(store, settings, self.search or settings["T0"])
        self.settings: Settings = settings | {"engine": self.main.engine}

        small = system_of(settings | {"size": settings["weights"]["size"]})
        self.single = replace(self.main, system=small, engine="scalar")
        potts = System("potts", "square", settings["munger_novotny"]["size"], 3)
        assert potts.critical_temperature is not None
        self.potts = replace(self.main, system=potts, T=potts.critical_temperature, engine="lanes")

        n = settings["weights"]["n_samples"]
        self.blocks = {
            "samples": list(self._runs_at_T0()),
            "reference": list(self._reference_runs()),
            "weights": [Block(self.single, self.single.file_for("single-n*.npz", n), "weights", range(1), n)],
            "correlated": list(self._unthinned_runs()),
            "munger_novotny": [
                Block(
                    self.potts,
                    f"{self.potts.folder}/munger-novotny.npz",
                    "munger_novotny",
                    range(self.potts.width),
                    MUNGER_NOVOTNY_SAMPLES,
                )
            ],
        }
        self.compared = [Study(entry, store) for entry in _entries(settings)]
        self.family = [self, *self.compared]
        self.exhibits = [*PAPER_FIGURES, *[COMPARISON] * bool(self.compared), *EXHIBITS[len(PAPER_FIGURES) :]]
        self.exhibits += [CRITICAL] * bool(self.search)
        self.searches = list({each.search.path: each.search for each in self.family if each.search}.values())

    def _runs_at_T0(self) -> Iterator[Block]:
        for number, runs in enumerate(self.main.blocks(self.settings["n_seeds"])):
            path = self.main.file_for(f"n*/block{number}.npz", self.n_max)
            yield Block(self.main, path, "samples", runs, self.n_max)

    def _reference_runs(self) -> Iterator[Block]:
        """As many runs as the main set at T0 and half that elsewhere, so they sharpen with n_seeds."""
        span, n_seeds = self.settings["delta_u"]["span"], self.settings["n_seeds"]
        per_side, n = self.settings["reference"]["per_side"], self.settings["reference"]["n_samples"]
        for place in range(-per_side, per_side + 1):
            simulation = replace(self.main, step=Step(span, per_side, place) if place else None)
            blocks = simulation.blocks(max(FEWEST_RUNS, -(-n_seeds // 2) if place else n_seeds))
            for number, runs in enumerate(blocks):
                name = f"reference-span{span}-side{per_side}-n*/step{place}-block{number}.npz"
                length = reference_length(n, place)
                yield Block(
                    simulation, simulation.file_for(name, n), "reference", runs, length, len(blocks) > 1
                )

    def _unthinned_runs(self) -> Iterator[Block]:
        for number, runs in enumerate(self.main.blocks(FEWEST_RUNS)):
            path = f"{self.main.folder}/unthinned{number or ''}.npz"
            yield Block(self.main, path, "correlated", runs, CORRELATED_SAMPLES)

    def runs(self, purpose: str) -> StoredRuns:
        return StoredRuns(
            tuple(self.blocks[purpose]), self.settings["n_seeds"] if purpose == "samples" else None
        )

    def files(self, *purposes: str) -> list[str]:
        """What reading the runs of these purposes takes: their pilot at T0, and their blocks."""
        return list(dict.fromkeys(path for purpose in purposes for path in self.runs(purpose).files))

    def missing(self, *purposes: str) -> list[Item]:
        """The search, pilots and blocks that are not stored yet, of these purposes or else of all."""
        wanted = [block for purpose in purposes or self.blocks for block in self.blocks[purpose]]
        blocks = [block for block in wanted if not is_stored(block)]
        pilots = [block.simulation.at_T0 for block in wanted] + [p for b in blocks for p in b.pilots]
        first: list[Item | None] = [self.search, *dict.fromkeys(pilots)]
        return [*(item for item in first if item and not is_stored(item)), *blocks]

    def select(self, *names: str) -> Settings:
        """What one job is told: these settings alone, such as "n_samples" or "delta_u.n".

        A name may also be that of something below, which follows from the settings.
        """
        derived: dict[str, Callable[[], object]] = {
            "system": lambda: self.system,
            "total_tolerance": lambda: self.tolerance,
            "shown": lambda: {exhibit.name: self._shown(exhibit) for exhibit in EXHIBITS},
            "subject": lambda: self.subject,
            "search": lambda: self.search,
            "searches": lambda: self.searches,
            "cautions": lambda: self.cautions,
            "family": lambda: list(self._members()),
            "everything": lambda: self.settings,
            "template": lambda: (PROJECT / "workflow/report/report.html.j2").read_text(encoding="utf-8"),
            "commit": commit,
        }
        chosen: Settings = {}
        for section, _, key in (name.partition(".") for name in names):
            value: Any = derived[section]() if section in derived else self.settings[section]
            chosen = merged(chosen, {section: {key: value[key]} if key else value})
        return chosen

    def path(self, name: str) -> str:
        return f"{self.settings['outdir']}/{name}"

    def member_at(self, path: str) -> "Study":
        """The one of the family in whose folder a file lies."""
        return next((each for each in self.compared if path.startswith(each.path(""))), self)

    @property
    def tolerance(self) -> float:
        """The accepted error in the total energy."""
        return float(f"{self.settings['tolerance'] * self.system.sites:.12g}")

    @property
    def subject(self) -> Subject:
        return Subject(str(self.system), self.main.T)

    def _shown(self, exhibit: Exhibit) -> Subject:
        simulation = self.blocks[exhibit.runs][0].simulation if exhibit.runs else self.main
        return exhibit.system or Subject(str(simulation.system), simulation.T)

    def _members(self) -> Iterator[Member]:
        # Two cells may have one name, and a T0 that is still to be found cannot tell them apart.
        labels = [(str(study.system), study.settings["T0"]) for study in self.family]
        for study, label in zip(self.family, labels, strict=True):
            folder = Path(study.settings["outdir"]).relative_to(self.settings["outdir"])
            suffix = f" ({folder.name})" if study is not self and labels.count(label) > 1 else ""
            yield Member(
                study.subject, suffix, folder.as_posix(), study.tolerance, study.system.sites, study.system
            )

    @property
    def cautions(self) -> list[str]:
        return [
            f"{system} has a first-order transition. Near it P(E) has two peaks, so the paper's "
            "Gaussian theory (Equations 13 to 21) does not apply."
            for system in dict.fromkeys(study.system for study in self.family)
            if system.first_order
        ]


def _entries(settings: Settings) -> Iterator[Settings]:
    """The settings of each entry of `compare`. Its folder has its system's name, numbered if it repeats."""
    names = []
    for changes in settings["compare"]:
        entry = merged(settings, changes)
        names.append(folder_name(system_of(entry)))
        repeat = f"-{names.count(names[-1])}" if names.count(names[-1]) > 1 else ""
        yield entry | {"outdir": f"{settings['outdir']}/compare/{names[-1]}{repeat}", "compare": []}


def _main_simulation(root: str, settings: Settings, T0: float | Search) -> Simulation:
    """It stays with stored runs that were asked for in another way.

    Those are the runs of the engine that `auto` took in an earlier release, and the runs at an estimated T_c
    if the user has now typed in that same number.
    """
    system, engine = system_of(settings), settings["engine"]
    chosen = Simulation(root, system, T0, choose_engine(system, engine), settings["seed"])
    earlier = [replace(chosen, engine=name) for name in former_choices(system) if engine == "auto"]
    if not (isinstance(T0, Search) or chosen.holds_runs()):
        with suppress(HisterrError):  # there has been no search
            search = Search(root, ladder(system)[0])
            earlier += [replace(chosen, T=search)] * (float(search) == T0)
    return next((simulation for simulation in earlier if simulation.holds_runs()), chosen)
