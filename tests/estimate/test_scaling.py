"""The rows of `scaling`, and temperatures given as beta."""

import numpy as np
import pandas as pd
import pytest

from histerr import HisterrError, join, reweight
from histerr.simulation.models import System
from oracles import enumerate_states

ENERGY, ORDER = (x.astype(float) for x in enumerate_states(System("ising", "square", 4, 2)))
ROWS = ["dlog_m", "dlog_m2", "dbinder", "energy_cumulant"]


def probability(beta):
    weights = np.exp(-beta * ENERGY)
    return weights / weights.sum()


def exact(beta):
    """The derivatives are taken numerically, so they share no formula with histerr's."""

    def curves(beta):
        first, second, fourth = np.abs(ORDER) ** np.array([[1], [2], [4]]) @ probability(beta)
        return np.array([np.log(first), np.log(second), 1 - fourth / (3 * second**2)])

    p = probability(beta)
    return [
        *(curves(beta + 1e-5) - curves(beta - 1e-5)) / 2e-5,
        1 - p @ ENERGY**4 / (3 * (p @ ENERGY**2) ** 2),
    ]


def draw(beta, seed=0):
    states = np.random.default_rng(seed).choice(len(ENERGY), 20_000, p=probability(beta))
    return ENERGY[states], ORDER[states]


@pytest.mark.parametrize("joined", [False, True])
def test_the_rows_match_an_enumeration(joined):
    (E, M), (other_E, other_M) = draw(0.4), draw(0.33, seed=1)
    options = {"beta": 0.37, "scaling": True}
    if joined:
        result = join([E, other_E], beta0=[0.4, 0.33], order_parameter=[M, other_M], **options)
    else:
        result = reweight(E, beta0=0.4, order_parameter=M, **options)
    rows = result.table.set_index("observable").loc[ROWS]
    assert rows.trusted.all() and (rows.error < 0.03 * rows.value).all()
    assert (abs(rows.value - exact(0.37)) < 4 * rows.error).all()


def test_without_an_order_parameter_only_the_cumulant_is_added():
    table = reweight(draw(0.4)[0], 2.5, 2.5, scaling=True).table
    assert table.observable.tolist() == ["energy", "specific_heat", "energy_cumulant"]


def test_beta_is_one_over_k_T():
    energy = np.random.default_rng(0).gamma(100, 200, size=500)
    by_beta, by_T = reweight(energy, beta0=0.005), reweight(energy, 200, k_B=1)
    pd.testing.assert_frame_equal(by_beta.table, by_T.table)
    pd.testing.assert_frame_equal(by_T.at(beta=[0.005, 0.004]), by_T.at([200, 250]))
    assert by_beta.ranges and reweight(energy, beta0=0.005, k_B=2).T0 == 100
    with pytest.raises(HisterrError, match="not both"):
        reweight(energy, 200, beta0=0.005)


def test_many_gaps_make_one_warning_in_the_users_terms():
    rng, beta0 = np.random.default_rng(0), 0.5 ** np.arange(6)
    result = join([rng.gamma(200, 1 / beta, 300) for beta in beta0], beta0=beta0)
    (warning,) = result.warnings
    assert "5 pairs" in warning and "beta = 0.03125 to 1" in warning and len(result.gaps) == 5


@pytest.mark.parametrize("T0", [1e308, 1e-308])
def test_an_absurd_temperature_is_refused(T0):
    with pytest.raises(HisterrError, match="too extreme"):
        reweight(draw(0.4)[0], T0)
