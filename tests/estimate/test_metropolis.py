"""Single-spin Metropolis chains, whose rare long excursions no Gaussian chain imitates."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from histerr import reweight, simulate
from histerr.estimate import tuning
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from metropolis import ising_chain
from scoring import cells

pytestmark = pytest.mark.xdist_group("metropolis")  # one worker makes the fixtures

T0, COLD = 2.27, 2.05


@pytest.fixture(scope="module")
def chain():
    return ising_chain(12, T0, 601_000, np.random.default_rng(0))[:, 1000:]


def pieces(chain, sweeps):
    return chain.reshape(2, -1, sweeps).transpose(1, 0, 2)


def test_intervals_hold_and_are_not_much_wider_than_they_need_be(chain):
    exact = Density(*log_density(12, 1.6, 3.2))
    T = 1 / (1 / T0 - np.array([-1.1, -0.5, 0.4]) / exact.sigma(T0))
    tables = [reweight(energy, T0, T).table for energy, _ in pieces(chain, 6000)]
    scores = cells(tables, {"energy": exact.mean(T), "specific_heat": exact.specific_heat(T)})
    assert (scores.trusted[2:] > 0.9).all() and scores.trusted[0] > 0.9
    assert scores.wrong.max() < 0.05 + 4 * np.sqrt(0.05 * 0.95 / len(tables))
    assert scores.width[scores.trusted > 0.9].max() < 1.8


def test_short_chains_are_seldom_trusted_and_long_ones_mostly(chain):
    """A short chain passes if it has missed the excursions to small |M|, and it is then often wrong."""
    size = np.abs(chain[1])

    def shares(sweeps):
        results = (reweight(energy, T0, T0, {"M": np.abs(M)}) for energy, M in pieces(chain, sweeps))
        rows = [result.table.iloc[-1] for result in results]
        return np.mean([(x.trusted, x.trusted and not x.low <= size.mean() <= x.high) for x in rows], axis=0)

    trusted, wrong = shares(1500)
    assert trusted < 0.2 and wrong < 0.05
    assert shares(6000)[0] > 0.8


@pytest.fixture(scope="module")
def susceptibility():
    return np.abs(simulate(size=12, T=COLD, n_samples=1000, n_seeds=512).magnetization).var() / COLD


@pytest.mark.parametrize(("sweeps", "least_trusted", "most_trusted"), [(1000, 0, 0.25), (3000, 0.5, 1)])
def test_an_ordered_chain_allows_for_the_excursions_that_it_has_missed(
    monkeypatch, susceptibility, sweeps, least_trusted, most_trusted
):
    """Below T_c they rule the susceptibility, and a chain without one looks like a sound chain at T_c."""
    T, count, truth = COLD, 200, susceptibility
    runs = pieces(ising_chain(12, T, 1000 + sweeps * count, np.random.default_rng(0))[:, 1000:], sweeps)

    def shares():
        table = pd.concat(reweight(energy, T, T, order_parameter=M).table for energy, M in runs)
        rows = table.query("observable == 'susceptibility'").itertuples()
        return np.mean([(x.trusted, x.trusted and not x.low <= truth <= x.high) for x in rows], axis=0)

    trusted, with_it = shares()
    monkeypatch.setattr(tuning, "WORST_ROOM", 1e9)
    monkeypatch.setattr(tuning, "DEEPER", 1.0)
    assert least_trusted < trusted < most_trusted
    assert with_it < 0.05 + 4 * np.sqrt(0.05 * 0.95 / count) < shares()[1]


def test_a_lattice_near_its_ground_state_has_no_tail_to_model():
    exact = Density(*log_density(4, 0.8, 3.0))
    runs = np.random.default_rng(0).choice(exact.energy, (150, 2000), p=exact.distribution(1.6))
    T = 1 / (1 / 1.6 + np.array([0.5, 1.2]) / exact.sigma(1.6))
    tables = [reweight(energy, 1.6, T).table for energy in runs]
    scores = cells(tables, {"energy": exact.mean(T), "specific_heat": exact.specific_heat(T)})
    assert scores.trusted.min() > 0.9
    assert scores.width.to_numpy() == pytest.approx(1.1, abs=0.35)


def test_a_refusal_that_rests_on_the_order_parameter_says_so():
    """With tau = 5.5, 1300 rows are enough unless |M| stays far from zero."""
    noise = np.random.default_rng(0).normal(size=(2, 1300))
    energy = lfilter([1], [1, -5 / 6], noise[0])
    assert reweight(energy, 1, 1, order_parameter=noise[1]).table.trusted[0]
    ordered = reweight(energy, 1, 1, order_parameter=11 + noise[1])
    assert not ordered.table.trusted.any() and "|M| never came near zero" in ordered.warnings[0]
