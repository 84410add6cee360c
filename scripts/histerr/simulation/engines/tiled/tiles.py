"""The tile engine: one run at a time, with 512 of its sites in each word."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.choice import LANES, colour_planes
from histerr.simulation.engines.cluster_step import CHUNK, count_changed, make_schedule, merging_floods
from histerr.simulation.engines.compiling import kernel
from histerr.simulation.engines.random_bits import seed_generators
from histerr.simulation.engines.tiled.tile_flooding import queue_length
from histerr.simulation.engines.tiled.tile_steps import State, run_tile_steps
from histerr.simulation.engines.tiled.tiling import Stencil, Tiling
from histerr.simulation.engines.words import allocate
from histerr.simulation.models import System

TILES_AT_A_TIME = 256  # while a random start is drawn, at a byte for each site


class Tiles:
    """One run for each stream. Runs with even numbers start ordered, and the others random."""

    engine = "tiles"

    def __init__(
        self,
        system: System,
        T: float,
        streams: Sequence[np.random.SeedSequence],
        first_run: int,
        flood_sites: int,
    ) -> None:
        cell, planes = system.cell, colour_planes(system.states)
        self.system, self.runs, self.flood_sites = system, len(streams), flood_sites
        self.schedule = make_schedule(system, T)
        self.stencil = Stencil(cell.bonds, cell.basis, planes)
        self.tiling = Tiling(cell, system.size, self.stencil)
        self._run = kernel(run_tile_steps, hashlib.sha256(repr(self.stencil).encode()).hexdigest()[:12])
        tiles, kinds = len(self.tiling.table), len(cell.bonds)
        make_state = partial(
            State,
            states=system.states,
            planes=tuple(range(planes)),
            basis=tuple(range(cell.basis)),
            kinds=tuple(range(kinds)),
            pairs=system.bonds,
            padding=tiles * cell.basis * LANES - system.sites,
            table=self.tiling.table,
            bits=self.tiling.bits,
            marks=allocate(tiles * cell.basis),
            handed=allocate(tiles * self.stencil.handed_words),
            joined=allocate(tiles * kinds),
            queue=np.zeros(queue_length(tiles, self.stencil), np.int32),
            scratch=allocate(CHUNK + 1),
            equal=allocate(kinds),
        )
        self.states = []
        for run, stream in enumerate(streams, start=first_run):
            start, tosses = stream.spawn(2)
            state = make_state(
                colours=allocate(tiles * cell.basis * planes),
                bonds=allocate(tiles * kinds),
                generators=seed_generators(tosses),
                clock=np.zeros(2, np.int64),
            )
            self.states.append(state)
            if run % 2:
                self._randomize(state, np.random.default_rng(start))

    def sample(self, count: int, stride: int) -> tuple[Array, Array]:
        """Broken bonds and aligned sites, each (runs, count), with `stride` steps before every sample."""
        return self._sample(self.states, count, stride, self.flood_sites)

    def _sample(
        self, states: Sequence[State], count: int, stride: int, flood_sites: int
    ) -> tuple[Array, Array]:
        broken, aligned = np.zeros((2, len(states), count), np.int32)
        colours = 1 if self.system.model == "ising" else self.system.states
        for state, *out in zip(states, broken, aligned, strict=True):
            self._run(self.stencil, state, self.schedule, flood_sites, stride, colours, *out)
        return broken, aligned

    def _randomize(self, state: State, rng: np.random.Generator) -> None:
        by_tile = state.colours.view(np.uint8).reshape(len(state.table), len(state.basis), -1, LANES // 8)
        for first in range(0, len(by_tile), TILES_AT_A_TIME):
            tiles = slice(first, first + TILES_AT_A_TIME)
            colours = rng.integers(state.states, size=(*by_tile[tiles].shape[:2], LANES), dtype=np.uint8)
            colours *= self.tiling.occupied(tiles)[:, None]
            for plane in state.planes:
                by_tile[tiles, :, plane] = np.packbits((colours >> plane) & 1, axis=2, bitorder="little")
        for many in merging_floods(self.system, self.flood_sites):
            self._sample([state], 1, 2, many)

    def cluster_fraction(self) -> float:
        """Take a step from one flood site, and return the mean fraction of the lattice that it changed."""
        changed = 0
        for state in self.states:
            before = state.colours.copy()
            self._sample([state], 1, 1, 1)
            changed += count_changed(before, state.colours, len(state.planes))
        return changed / (self.system.sites * self.runs)
