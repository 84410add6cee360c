"""The Pareto tail diagnostic of importance weights, which error_bars.py compares with histerr's trust."""

import numpy as np

from histerr.arrays import Floats
from histerr.stats.weights import normalize


def pareto_k(weights: Floats) -> float:
    """The shape k of a generalized Pareto tail fitted to the largest weights; -inf if they are all equal.

    This is the k of Pareto-smoothed importance sampling: Zhang and Stephens's posterior mean, drawn
    toward 1/2 by ten imagined samples.
    """
    count = int(np.ceil(min(len(weights) / 5, 3 * np.sqrt(len(weights)))))
    tail = np.sort(np.partition(weights, -count - 1)[-count - 1 :])
    excess = tail[tail > tail[0]] - tail[0]
    if len(excess) == 0:
        return -np.inf
    excess /= excess[-1]
    points = 30 + int(np.sqrt(len(excess)))
    quartile = excess[max(int(len(excess) / 4 + 0.5) - 1, 0)]
    theta = 1 + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    theta = theta[theta != 0]
    shapes = np.log1p(-theta[:, None] * excess).mean(axis=1)
    posterior = normalize(len(excess) * (np.log(-theta / shapes) - shapes - 1))
    shape = np.log1p(-(posterior @ theta) * excess).mean()
    return float((len(excess) * shape + 5) / (len(excess) + 10))
