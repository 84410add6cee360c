"""The plain Swendsen-Wang engine: one run at a time, each with its own generator."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.compiling import inline_piece, kernel
from histerr.simulation.models import System


@inline_piece
def _root(parent: Array, site: int) -> int:
    site = parent[site]  # usually the root already, which makes the loop's test easy to predict
    while parent[site] != site:
        parent[site] = parent[parent[site]]
        site = parent[site]
    return site


@inline_piece
def _draw(state: tuple[Any, ...]) -> tuple[float, tuple[Any, ...]]:
    """What `random()` gives from numpy's SFC64 in this state, and the next state, with no call to numpy."""
    (a, b, c, counter), u = state, np.uint64
    output = a + b + counter
    following = b ^ (b >> u(11)), c + (c << u(3)), (c << u(24) | c >> u(40)) + output, counter + u(1)
    return np.int64(output >> u(11)) * 2.0**-53, following


def run_swendsen_wang(
    colours: Array,
    ends: Array,
    states: int,
    probability: float,
    generator: Array,
    stride: int,
    colours_counted: int,
    broken: Array,
    aligned: Array,
) -> None:
    """Fill `broken` and `aligned`, taking `stride` steps before each sample."""
    parent, chosen = np.empty(len(colours), np.uint32), np.empty(len(ends) + len(colours), np.uint32)
    state = generator[0], generator[1], generator[2], generator[3]
    for sample in range(len(broken)):
        for _ in range(stride):
            # Bonds and roots are listed first, because a branch on a random outcome would double the cost.
            count = np.uint64(0)
            for bond in range(len(ends)):
                chosen[count] = bond
                uniform, state = _draw(state)
                count += np.uint64(
                    (colours[ends[bond, 0]] == colours[ends[bond, 1]]) & (uniform < probability)
                )

            for site in range(len(colours)):
                parent[site] = site
            for bond in chosen[:count]:
                here, there = ends[bond, 0], ends[bond, 1]
                a, b = _root(parent, here), _root(parent, there)
                parent[max(a, b)] = parent[here] = parent[there] = min(a, b)

            count = np.uint64(0)
            for site in range(len(colours)):
                chosen[count] = site
                count += np.uint64(parent[site] == site)
            for root in chosen[:count]:
                uniform, state = _draw(state)
                colours[root] = int(uniform * states)
            # A parent comes before its children, so it already has its cluster's new colour.
            for site in range(len(colours)):
                colours[site] = colours[parent[site]]

        total = 0
        for bond in range(len(ends)):
            total += colours[ends[bond, 0]] != colours[ends[bond, 1]]
        broken[sample] = total
        for colour in range(colours_counted):
            total = 0
            for site in range(len(colours)):
                total += colours[site] == colour
            aligned[sample] = max(aligned[sample], total)
    generator[0], generator[1], generator[2], generator[3] = state


class Scalar:
    """One run for each stream. Even runs start ordered and odd runs start random."""

    engine = "scalar"

    def __init__(self, system: System, T: float, streams: Sequence[np.random.SeedSequence]) -> None:
        self.system, self.runs = system, len(streams)
        self._probability = system.bond_probability(T)
        self._ends = system.cell.bond_ends(system.size).view(np.uint32)
        rngs = [np.random.Generator(np.random.SFC64(stream)) for stream in streams]
        self._colours = [
            rng.integers(system.states if run % 2 else 1, size=system.sites, dtype=np.uint8)
            for run, rng in enumerate(rngs)
        ]
        self._generators = [rng.bit_generator.state["state"]["state"] for rng in rngs]

    def sample(self, count: int, stride: int) -> tuple[Array, Array]:
        """Broken bonds and aligned sites, each (runs, count), with `stride` steps before every sample."""
        broken, aligned = np.zeros((2, self.runs, count), np.int32)
        states = self.system.states
        counted = 1 if self.system.model == "ising" else states
        for colours, generator, *out in zip(self._colours, self._generators, broken, aligned, strict=True):
            kernel(run_swendsen_wang)(
                colours, self._ends, states, self._probability, generator, stride, counted, *out
            )
        return broken, aligned
