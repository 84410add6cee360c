"""What runs lend each other: an overlap counts independent samples, and a faulty run taints its range."""

import numpy as np
import pytest

from histerr import join


def test_repeated_rows_add_nothing_to_an_overlap():
    rng, T0 = np.random.default_rng(0), [1, 1.62]
    runs = [rng.gamma(100, T, 1000) for T in T0]
    plain, repeated = (join([np.repeat(run, times) for run in runs], T0, 1.27) for times in (1, 10))
    assert 5 < plain.neighbours.shared[0] < 20
    assert repeated.neighbours.shared[0] == pytest.approx(plain.neighbours.shared[0], rel=0.3)
    assert len(repeated.gaps) == 1 and not repeated.table.trusted.any()


def test_a_run_with_an_outlier_is_not_trusted_at_its_own_temperature():
    rng, T0 = np.random.default_rng(1), 1.25 ** np.arange(5)
    runs = [rng.gamma(100, T, 1000) for T in T0]

    def trusted():
        result = join(runs, T0, T0[[0, -1]], discard=0)
        return result.outliers[0], result.table.query("observable == 'energy'").trusted.tolist()

    assert trusted() == ([], [True, True])
    runs[0][500] = 10  # too mild to make the run look short or skewed, so only its being wild counts
    assert trusted() == ([500], [False, True])


def test_a_thin_overlap_of_correlated_runs_raises_no_false_alarm():
    """The overlap holds about 12 independent samples, whose scatter is least when their slope is most off."""
    rng, T0, fitted = np.random.default_rng(2), [1, 1.62], 0
    for _ in range(150):
        runs = [np.repeat(rng.gamma(100, T, 1000), 4) for T in T0]
        pair = join(runs, T0, 1.27, discard=0).neighbours.iloc[0]
        fitted += np.isfinite(pair.factor_error)
        assert not pair.mismatch
    assert fitted > 100


@pytest.mark.parametrize(("wrong_by", "least", "most"), [(0, 17, 20), (-25, 0, 2)])
def test_a_short_run_far_away_costs_trust_only_if_it_moves_the_result(wrong_by, least, most):
    rng, T0, trusted = np.random.default_rng(0), 1.1 ** np.arange(4), 0
    for _ in range(20):
        runs = [rng.gamma(100, T, 3000) for T in T0[:3]]
        short = np.repeat(rng.gamma(100, T0[3], 40), 20) + wrong_by
        row, alone = (join(x, T0[: len(x)], 1, discard=0).table.loc[0] for x in ([*runs, short], runs))
        assert not row.trusted or abs(row.value - alone.value) < 3 * alone.error
        trusted += row.trusted
    assert least <= trusted <= most


def test_an_overlap_is_counted_with_the_slower_runs_tau():
    rng, T0 = np.random.default_rng(0), [1, 1.3]
    quick, slow = (rng.gamma(100, T, 8000) for T in T0)
    shared = [join([quick, x], T0, 1.1).neighbours.shared[0] for x in (slow, np.repeat(slow[:800], 10))]
    assert shared[0] / shared[1] == pytest.approx(10, rel=0.3)
