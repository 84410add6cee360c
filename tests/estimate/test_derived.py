"""Functions of averages."""

import math

import numpy as np
import pandas as pd
import pytest

from histerr import HisterrError, join, reweight

RNG = np.random.default_rng(0)
ENERGY = RNG.gamma(100, size=4000)
M = RNG.choice([-1, 1], 4000) * (200 - ENERGY + RNG.normal(0, 15, 4000))


def of(result, name):
    return result.table[result.table.observable == name].reset_index()


def test_the_order_parameters_rows_match_a_jackknife():
    T, k_B = 2.1, 0.5
    result = reweight(ENERGY, 2, T, order_parameter=M, k_B=k_B)
    terms = np.exp((1 - 2 / T) * ENERGY) * np.abs(M) ** np.array([[0], [1], [2], [4]])

    def quantities(sums):
        first, second, fourth = sums[1:] / sums[0]
        return np.array([first, (second - first**2) / (k_B * T), 1 - fourth / (3 * second**2)])

    whole, left_out = quantities(terms.sum(axis=1)), quantities(terms.sum(axis=1, keepdims=True) - terms)
    rows = result.table[2:]
    assert rows.observable.tolist() == ["order_parameter", "susceptibility", "binder"]
    assert rows.uncorrected.to_numpy() == pytest.approx(whole, rel=1e-10)
    assert rows.error.to_numpy() == pytest.approx(np.sqrt(3999) * left_out.std(axis=1), rel=0.1)
    assert rows.ratio_bias.to_numpy() == pytest.approx(3999 * (left_out.mean(axis=1) - whole), rel=0.25)
    assert rows.trusted.all()


@pytest.mark.parametrize("joined", [False, True])
def test_the_specific_heat_by_hand_is_the_built_in_one(joined):
    derived = {"C": lambda mean, T: (mean["square"] - mean["energy"] ** 2) / T**2}
    runs, T = [ENERGY, 1.1 * ENERGY[::-1]], [0.93, 1, 1.05]
    if joined:
        result = join(runs, [1, 1.1], T, {"square": [E**2 for E in runs]}, derived=derived)
    else:
        result = reweight(ENERGY, 1, T, {"square": ENERGY**2}, derived=derived)
    ours, theirs = of(result, "C"), of(result, "specific_heat")
    for column in "value", "error":
        assert ours[column].to_numpy() == pytest.approx(theirs[column].to_numpy(), rel=1e-5)
    # As an observable, the square is pushed along a straight line, and has extra blocks of its own.
    assert (ours.high - ours.low).to_numpy() == pytest.approx((theirs.high - theirs.low).to_numpy(), rel=0.1)
    assert ours.trusted.all()


def test_means_that_move_together_stay_in_the_functions_domain():
    x = 1e4 + M / 100
    derived = {"sd": lambda mean, T: math.sqrt(mean["xx"] - mean["x"] ** 2)}
    row = of(reweight(ENERGY, 1, 1, {"x": x, "xx": x**2}, derived=derived), "sd").loc[0]
    squares = (x - x.mean()) ** 2
    assert row.uncorrected == pytest.approx(x.std(), rel=1e-6)
    assert row.error == pytest.approx(squares.std() / np.sqrt(4000) / (2 * x.std()), rel=0.1)
    assert row.trusted


def test_a_pole_or_an_undefined_value_is_not_trusted():
    near_zero = M - M.mean() + 2 * M.std() / np.sqrt(len(M))
    derived = {
        "pole": lambda mean, T: 1 / mean["b"],
        "undefined": lambda mean, T: math.log(-mean["energy"]),
        "of a constant": lambda mean, T: mean["energy"] * mean["one"],
        "fine": lambda mean, T: 1 / mean["energy"],
    }
    table = reweight(ENERGY, 1, 1, {"b": near_zero, "one": np.ones(4000)}, derived=derived).table[-4:]
    assert table.trusted.tolist() == [False, False, False, True]
    assert table.low.isna().tolist()[:2] == [True, True]


def test_a_stationary_function_keeps_an_error():
    result = reweight(ENERGY, 1, 1, {"m": M - M.mean()}, derived={"square": lambda mean, T: mean["m"] ** 2})
    mean, square = of(result, "m").loc[0], of(result, "square").loc[0]
    assert 0.9 < square.high / (2.24 * mean.error) ** 2 < 1.5  # 2.5% of a squared normal lie beyond


def test_the_new_rows_leave_the_old_ones_alone():
    def old_rows(**more):
        table = reweight(ENERGY, 1, observables={"m": M}, **more).table
        return table.query("observable in ('energy', 'specific_heat', 'm')").reset_index(drop=True)

    plain, ordered = old_rows(), old_rows(order_parameter=M)
    pd.testing.assert_frame_equal(old_rows(derived={"t": lambda mean, T: T}), plain)
    # |M| tells of missed excursions, which hardly matter to independent samples.
    ends = ["low", "high"]
    pd.testing.assert_frame_equal(ordered.drop(columns=ends), plain.drop(columns=ends))
    assert not (ordered[ends] - plain[ends]).abs().gt(0.05 * (plain.high - plain.low), axis=0).any(axis=None)
    assert "binder" in set(reweight(ENERGY, 1, 1, {"binder": M, "free_energy": M}).table.observable)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"derived": lambda mean, T: 1}, "dict of functions"),
        ({"derived": {"x": 3}}, "dict of functions"),
        ({"derived": {"energy": lambda mean, T: 1}}, "already has"),
        ({"derived": {"x": lambda mean, T: mean["q"]}}, "mean of 'q', but there are only energy"),
        ({"derived": {"x": lambda mean: 1}}, r"function of \(mean, T\)"),
        ({"derived": {"x": lambda mean, T: [1, 2]}}, "one real number"),
        ({"derived": {"x": lambda mean, T: None}}, "one real number"),
        ({"order_parameter": M[1:]}, "one for each energy"),
        ({"order_parameter": M * 1e80}, "fourth power"),
        ({"order_parameter": M, "observables": {"binder": M}}, "already has"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(HisterrError, match=message):
        reweight(ENERGY, 1, 1, **change)
