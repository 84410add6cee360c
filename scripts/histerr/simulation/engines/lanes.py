"""The bit-lane engine: a block of 512 independent runs, one in each bit of a word."""

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.choice import LANES, colour_planes
from histerr.simulation.engines.cluster_step import CHUNK, count_changed, make_schedule, merging_floods
from histerr.simulation.engines.compiling import kernel
from histerr.simulation.engines.detours import short_loops
from histerr.simulation.engines.lane_flooding import make_links
from histerr.simulation.engines.lane_steps import State, run_steps
from histerr.simulation.engines.random_bits import seed_generators
from histerr.simulation.engines.words import allocate
from histerr.simulation.models import System


class Lanes:
    """Even runs start ordered and odd runs start random, so that a failure to equilibrate shows."""

    engine, runs = "lanes", LANES

    def __init__(self, system: System, T: float, stream: np.random.SeedSequence, flood_sites: int) -> None:
        start, tosses = stream.spawn(2)
        ends, planes = system.cell.bond_ends(system.size), colour_planes(system.states)
        self.system, self.flood_sites = system, flood_sites
        self.schedule = make_schedule(system, T)
        self.links = make_links(ends, system.sites, system.size * system.cell.basis)
        self._run = kernel(run_steps, f"{planes}planes-{len(self.links.slots)}slots")
        loops = short_loops(system.cell, system.size, spare=system.bonds + 1)
        bonds = joined = allocate(system.bonds + 1)
        if len(loops):
            joined = allocate(system.bonds + 2)
            joined[-1] = -1
        self.state = State(
            states=system.states,
            planes=tuple(range(planes)),
            ends=ends,
            colours=allocate(system.sites * planes),
            bonds=bonds,
            loops=loops,
            joined=joined,
            marks=allocate(system.sites),
            generators=seed_generators(tosses),
            scratch=allocate(CHUNK + 1),
            tally=allocate(system.bonds.bit_length()),
            pending=np.zeros(self.links.ahead.shape[:2], bool),
            counts=np.zeros(LANES, np.int32),
            clock=np.zeros(2, np.int64),
        )
        self._randomize_odd_runs(np.random.default_rng(start))
        for many in merging_floods(system, flood_sites):
            self._sample(1, 2, many)

    def sample(self, count: int, stride: int) -> tuple[Array, Array]:
        """Broken bonds and aligned sites, each (runs, count), with `stride` steps before every sample."""
        return self._sample(count, stride, self.flood_sites)

    def _sample(self, count: int, stride: int, flood_sites: int) -> tuple[Array, Array]:
        broken, aligned = np.zeros((2, count, LANES), np.int32)
        colours = 1 if self.system.model == "ising" else self.system.states
        self._run(self.state, self.links, self.schedule, flood_sites, stride, colours, broken, aligned)
        return broken.T, aligned.T

    def _randomize_odd_runs(self, rng: np.random.Generator) -> None:
        by_site = self.state.colours.view(np.uint8).reshape(self.system.sites, -1, LANES // 8)
        for rows in np.array_split(by_site, 1 + len(by_site) // 4096):
            colours = np.zeros((len(rows), LANES), np.uint8)
            colours[:, 1::2] = rng.integers(self.system.states, size=(len(rows), LANES // 2), dtype=np.uint8)
            for plane in range(rows.shape[1]):
                rows[:, plane] = np.packbits((colours >> plane) & 1, axis=1, bitorder="little")

    def cluster_fraction(self) -> float:
        """Take a step from one flood site, and return the mean fraction of the lattice that it changed."""
        before = self.state.colours.copy()
        self._sample(1, 1, 1)
        return count_changed(before, self.state.colours, len(self.state.planes)) / (self.system.sites * LANES)
