"""A dozen seeded cases, pinned tightly. Moving any constant of the method must move one of them.

After a change that is meant, renew them with `python tests/estimate/test_pinned.py`.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from histerr import join, reweight
from histerr.estimate import tuning

PINNED = Path(__file__).parents[1] / "data" / "pinned.json"


def chain(rng, rows, phi):
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=rows))


def numbers(result):
    table = result.table[["value", "low", "high", "trusted"]].to_numpy(float)
    return [*table.ravel(), *np.ravel(result.ranges), len(result.warnings)]


def independent(rng):
    energy = rng.gamma(100, size=1000)
    result = reweight(energy, 1, [0.85, 1, 1.17], {"x": energy + rng.normal(0, 10, 1000)})
    return [*numbers(result), *result.advice(1.3), *result.histogram(1, bins=12).trusted]


def ordered_chain(rng):
    energy = chain(rng, 3000, 0.8)
    order = 11 - energy + chain(rng, 3000, 0.5)
    short = reweight(energy[:700], 1, 1, order_parameter=order[:700])
    return [*numbers(reweight(energy, 1, [1, 1.5], order_parameter=order)), *map(float, short.advice(1))]


def short_runs(rng):
    rare = {"rare": np.arange(300) % 40 == 0}
    runs = [reweight(rng.normal(size=30), 1, 1), reweight(chain(rng, 110, 0.3), 1, 1)]
    return [x for result in (*runs, reweight(rng.normal(size=300), 1, 1, rare)) for x in numbers(result)]


def near_a_pole(rng):
    x = rng.normal(size=400)
    observables = {"x": x - x.mean() + 0.5}
    return numbers(reweight(rng.normal(size=400), 1, 1, observables, derived={"y": lambda m, T: 1 / m["x"]}))


def field(rng):
    M = rng.normal(0, 5, 1500)
    return numbers(reweight(rng.gamma(50, size=1500), 1, [1, 1.1], magnetization=M, h=[0, 0.2]))


def histogram(rng):
    levels, counts = np.unique(rng.gamma(100, size=5000).round(), return_counts=True)
    return numbers(reweight(levels, 1, [0.9, 1.1], counts=counts, tau=1.5))


def multicanonical(rng):
    found, rows = [], 200
    while (rows := int(1.5 * rows)) < 6000:
        for E in rng.uniform(-10, 10, rows), np.repeat(rng.uniform(-10, 10, rows // 2), 2):
            found += numbers(reweight(E, 0.01, 0.01, log_p=E**2 / 2 - 100 * E))
    bias = rng.uniform(0, 12, 100)  # a few rows share the largest weight, and many more the next
    return found + numbers(reweight(rng.normal(size=3000), 1, 1, log_p=np.r_[bias, np.zeros(2900)][::-1]))


def peaks(rng):
    energy, noise = rng.normal(size=(2, 2000))
    found = []
    for centre, scatter in (0, 0), (0, 3), (0, 5), (0, 7), (0, 10), (0.7, 2), (0.7, 6), (1, 2):
        bump = {"bump": scatter * noise - (energy - centre) ** 2}
        found += [*(peak := reweight(energy, 0.1, 0.1, bump).peak("bump")), peak.value_low, peak.value_high]
    return found


def unequal_join(rng):
    T0, rows = [1, 1.15, 1.7, 2.8], [1500, 1000, 700, 700]
    result = join([rng.gamma(100, T, n) for T, n in zip(T0, rows, strict=True)], T0, [0.9, 1.1, 1.4, 2.2])
    return [*numbers(result), *result.neighbours.factor_error]


def faulty_join(rng):
    T0 = 1.1 ** np.arange(6)
    runs = [rng.gamma(100, T, 1000) for T in T0]
    found = []
    for wrong_by, rows in (0, 12), (0, 20), (10, 20), *((5, rows) for rows in range(50, 74, 2)):
        runs[0] = np.repeat(rng.gamma(100, size=rows), 20) + wrong_by
        found += numbers(join(runs, T0, T0[1:4], {"x": [np.ones(20 * rows), *runs[1:]]}, discard=0))
    return found


def wrong_factors(rng):
    """Each a little beyond, or a little short of, what the checks allow."""
    cold, warm, hot = (rng.gamma(100, T, 1000) for T in (1, 1.1, 3))
    near = [join([x * cold, x * warm], [1, 1.1], 1) for x in np.linspace(1.1, 1.3, 21)]
    return [result.neighbours.mismatch[0] for result in (*near, join([9 * cold, 9 * hot], [1, 3], 1))]


def unsettled(rng):
    found = []
    for row, wild in [
        (0, 4),
        (0, 8),
        (8, 20),
        (8, 7),
        (8, 9),
        (500, 5.5),
        (500, 6),
        (500, 6.5),
        (500, 7),
        (500, 12),
        (slice(500, 504), 40),
    ]:
        energy = rng.normal(size=1000)
        energy[row], energy[: 8 * (row == 8)] = wild, -wild / 8
        found += [(result := reweight(energy, 1, 1)).discarded, len(result.outliers)]
    energy = rng.normal(size=400)
    apart = (np.r_[energy, energy[::-1] + x] for x in np.linspace(0.2, 0.35, 31))
    return found + [len(reweight(E, 1, 1, discard=0, run_starts=[400]).warnings) for E in apart]


CASES = [independent, ordered_chain, short_runs, near_a_pole, field, histogram, multicanonical, peaks]
CASES += [unequal_join, faulty_join, wrong_factors, unsettled]


def outcome(case):
    return np.array(case(np.random.default_rng(2026)), float)


def is_as_pinned(case):
    found, pinned = outcome(case), np.array(json.loads(PINNED.read_text())[case.__name__], float)
    return found.shape == pinned.shape and np.allclose(found, pinned, 1e-6, 1e-9, equal_nan=True)


@pytest.mark.parametrize("case", CASES)
def test_a_case_is_as_pinned(case):
    assert is_as_pinned(case)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in vars(tuning) if name.isupper()])
def test_moving_a_constant_moves_a_case(monkeypatch, name):
    def moves(case, factor):
        with monkeypatch.context() as patch:
            patch.setattr(tuning, name, type(value := getattr(tuning, name))(value * factor))
            return not is_as_pinned(case)

    assert any(moves(case, factor) for case in CASES for factor in (2, 0.5))


if __name__ == "__main__":
    rounded = {
        case.__name__: [None if np.isnan(x) else float(f"{x:.9g}") for x in outcome(case)] for case in CASES
    }
    PINNED.write_text(
        "{\n" + ",\n".join(f'"{name}": {json.dumps(x)}' for name, x in rounded.items()) + "\n}\n"
    )
