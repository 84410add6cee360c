"""The cut-off histogram with the true P(E), and the range of one run, against sums that share no code."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from histerr.paper.claims import one_run
from histerr.paper.expectations import finite_n_tables
from histerr.simulation.models import System
from histerr.stats.criterion import finite_sample_error, largest_a
from histerr.stats.density import Density
from oracles import enumerate_states
from worlds import World, ising, shaped

T0 = 2.269


def cut_off_error(density, T, tail):
    """By the quantiles of P(E): keep those from `tail` to 1 - `tail`."""
    cumulative = np.append(0, density.distribution(T0).cumsum())
    kept = np.diff(cumulative.clip(tail, 1 - tail))
    weights = kept * np.exp(np.multiply.outer(1 / T0 - 1 / T, density.energy - density.mean(T0)))
    return density.mean(T) - weights @ density.energy / weights.sum(axis=-1)


def enumerated(size):
    energy, counts = np.unique(enumerate_states(System("ising", "square", size))[0], return_counts=True)
    return Density(energy, np.log(counts))


@pytest.mark.parametrize("tail", [1e-4, 0.01, 0.3, 0.48])
def test_a_level_that_straddles_a_cut_keeps_its_share(tail):
    density, T = enumerated(4), np.array([1.5, T0, 3.0, 5.0])
    assert density.cut_off_error(T0, T, np.array([tail]))[0] == pytest.approx(cut_off_error(density, T, tail))


def test_for_a_gaussian_it_is_equation_17():
    density, delta_T, edge = shaped(lambda z: -(z**2) / 2), np.linspace(-0.06, 0.06, 9), 2.326348  # 1% beyond
    a = largest_a(100, 350) * np.exp(-(edge**2) / 2)
    expected = finite_sample_error(delta_T * T0 / (T0 + delta_T), 100, T0, 350, a)
    assert density.cut_off_error(T0, T0 + delta_T, np.array([0.01]))[0] == pytest.approx(expected, abs=0.3)


def test_alpha_is_that_of_the_exact_curves():
    world = World(ising(16), size=16, n=(10, 100), seeds=4000, tolerance=0.057)
    *curves, both = world["cut_off"].itertuples()
    T = T0 + world.reference.delta_T[world.deviations.window(3.5)]

    def best(squares):
        return minimize_scalar(squares, bounds=(0.02, 0.6)).x

    for row in curves:
        exact = ising(16).reweighting_error(T0, T, np.array([row.n]))[0][0]
        alpha = best(lambda x, n=row.n, y=exact: ((cut_off_error(ising(16), T, x / n) - y) ** 2).sum())
        assert abs(row.alpha - alpha) < 4 * row.alpha_err < 0.2 * alpha
        assert row.misfit < 0.04 < row.misfit_paper

    def miss(alpha, n, edge):
        def excess(delta_T):
            return abs(cut_off_error(ising(16), np.array(T0 + delta_T), alpha / n)) - world.tolerance

        return brentq(excess, 0, np.sign(edge) * 0.8) / edge - 1

    exact = finite_n_tables(ising(16), "exact", world.deviations, world.tolerance)[1].query("n in (10, 100)")
    points = [(row.n, edge) for row in exact.itertuples() for edge in (row.lower, row.upper)]
    alpha = best(lambda x: sum(miss(x, *point) ** 2 for point in points))
    assert abs(both.alpha - alpha) < 4 * both.alpha_err < 0.2 * alpha


def test_one_n_gets_lines_a_decade_to_each_side():
    world = World(ising(100), n=(100,), seeds=100)
    exact = finite_n_tables(world.density, "exact", world.deviations, world.tolerance)[1]
    fitted = world.model.curves_table(world["cut_off"], world.tolerance).query("figure == 'range'")
    for n in (exact.dropna().n, fitted.dropna(subset="delta_T").n):
        assert (n.min(), n.max()) == (10, 1000)


def test_the_share_of_single_runs_is_that_of_every_possible_run():
    density, tolerance = enumerated(4), 7.1
    world = World(density, size=4, n=(3, 30), seeds=2000, tolerance=tolerance / density.sigma(T0))
    levels = np.array(list(product(range(len(density.energy)), repeat=3)))
    runs, chance = density.energy[levels], density.distribution(T0)[levels].prod(axis=1)
    rows = world["one_run_shares"].query("n == 3")
    T = T0 + rows.delta_T.to_numpy()
    weights = np.exp(np.multiply.outer(1 / T0 - 1 / T, runs))
    exact = (abs((weights * runs).sum(-1) / weights.sum(-1) - density.mean(T)[:, None]) <= tolerance) @ chance
    assert (abs(rows.share - exact) < 4 * rows.share_err).all() and exact.min() < 0.68 < exact.max()
    most = world["one_run"].query("n == 3 and share == 0.95").iloc[0]
    assert exact[T == T0] < 0.95 and np.isnan([most.lower, most.upper]).all() and "even at T₀" in most.note


def test_the_ranges_of_one_run_hold_their_share_of_fresh_runs():
    world = World(ising(16), size=16, n=(10, 100), seeds=600, tolerance=0.4)
    table, rng = world["one_run"].dropna(subset=["lower", "upper"]), np.random.default_rng(2)
    assert len(table) == 3 and set(table.share) == set(one_run.SHARES)
    for row in table.itertuples():
        energy = rng.choice(ising(16).energy, (30_000, row.n), p=ising(16).distribution(T0))

        def share(T, energy=energy):
            weights = np.exp((1 / T0 - 1 / T) * (energy - energy.mean()))
            return np.mean(abs(np.average(energy, 1, weights) - ising(16).mean(T)) <= world.tolerance)

        for edge, error in ((row.lower, row.lower_err), (row.upper, row.upper_err)):
            step = 4.4 * error * np.sign(edge)  # four errors, with those of the fresh runs
            assert share(T0 + edge - step) > row.share > share(T0 + edge + step) and abs(step / edge) < 0.3
