"""Count the colourings of a small periodic lattice by their number of broken bonds."""

import numpy as np

from histerr.arrays import Array, Floats


def count_states(ends: Array, sites: int, layers: int, states: int) -> Floats:
    """The number of states with 0, 1, 2, ... broken bonds.

    The lattice is a ring of `layers` equal layers of consecutive sites, and bonds join only sites of the
    same or of adjacent layers. The cost grows as the cube of states ** (sites in a layer).
    """
    width = sites // layers
    colours = np.indices((states,) * width).reshape(width, -1)
    broken = np.zeros((states**width,) * 2, int)  # within a layer, and between it and the next
    for here, there in ends[ends[:, 0] < width]:
        own, other = colours[here], colours[there % width]
        if there < width:
            broken += (own != other)[:, None]
        elif there < 2 * width:
            broken += own[:, None] != other
        else:
            broken += other[:, None] != own

    transfer = np.array([broken == k for k in range(broken.max() + 1)], dtype=float)
    # A polynomial with matrices for coefficients. The first site keeps its colour, by symmetry.
    kept = len(broken) // states
    power = transfer[:, :kept]
    for _ in range(layers - 2):
        product = np.zeros((len(power) + len(transfer) - 1, *power.shape[1:]))
        for k, matrix in enumerate(transfer):
            product[k : k + len(power)] += power @ matrix
        power = product
    counts = np.zeros(len(ends) + 1)
    for k, matrix in enumerate(transfer):
        counts[k : k + len(power)] += np.einsum("kij,ji->k", power, matrix[:, :kept])
    return states * counts


def list_states(ends: Array, sites: int, states: int) -> Floats:
    """The same counts for any graph, from every state in turn. One site keeps its colour, by symmetry."""
    colours = [0, *np.indices((states,) * (sites - 1), np.int8, sparse=True)]
    broken = np.zeros((states,) * (sites - 1), np.int16)
    for here, there in ends:
        broken += colours[here] != colours[there]
    return (states * np.bincount(broken.ravel(), minlength=len(ends) + 1)).astype(float)
