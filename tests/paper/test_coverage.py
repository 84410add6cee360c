import numpy as np

import histerr
from histerr.paper.claims.coverage import _verdicts


def test_the_figure_judges_the_intervals_that_users_get():
    T, seen = np.linspace(0.7, 1.4, 15), []
    for seed, n in enumerate([30, 100, 100, 1000, 1000]):
        energy = np.random.default_rng(seed).gamma(100, size=n)
        rows = histerr.reweight(energy, 1, T, assume_boltzmann=True).table.query("observable == 'energy'")
        for truth in (100 * T, rows.low.to_numpy() - 1e-6, rows.low.to_numpy() + 1e-6):
            seen.append(_verdicts(energy, 1, T, truth))
            assert np.array_equal(
                seen[-1], [(rows.low <= truth) & (truth <= rows.high) & rows.trusted, rows.trusted]
            )
    assert (np.mean(seen, axis=(0, 2)) > 0).all() and (np.mean(seen, axis=(0, 2)) < 1).all()
