"""Which systems have an exact density of states."""

import numpy as np

from histerr.exact.kaufman import log_density
from histerr.exact.transfer_matrix import count_states
from histerr.simulation.models import System
from histerr.stats.density import Density

MAX_LAYER_STATES = 128  # beyond this the transfer matrix takes more than a few seconds


def exact_density(system: System, T_low: float, T_high: float) -> Density | None:
    """Good at least from T_low to T_high."""
    if system.lattice == "square" and system.states == 2:
        to_ising = 2 / system.bond_cost
        energy, log_count = log_density(system.size, T_low * to_ising, T_high * to_ising)
        return Density(system.energy((energy + system.bonds) // 2), log_count)
    adjacent_layers_only = all(abs(offset[-1]) <= 1 for *_, offset in system.cell.bonds)
    if adjacent_layers_only and system.sites // system.size * np.log(system.states) <= np.log(
        MAX_LAYER_STATES
    ):
        counts = count_states(system.cell.bond_ends(system.size), system.sites, system.size, system.states)
        return Density(system.energy(np.flatnonzero(counts)), np.log(counts[counts > 0]))
    return None


def best_density(system: System, T: np.ndarray, measured: Density) -> tuple[Density, str]:
    """The exact density if there is one, or else the measured one, and a word for which it is."""
    exact = exact_density(system, T.min(), T.max())
    return (exact, "exact") if exact else (measured, "measured")
