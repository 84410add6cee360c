"""What each engine and its pilot make of a seed.

Stored samples are never remade, so these values never change. A change that alters them raises the engine's
entry in STREAM_REVISIONS, which names a new folder, and pins the new revision here in place of the old.
"""

import hashlib

import pytest

import histerr
from histerr.simulation.chains import PURPOSES, stream
from histerr.simulation.engines.choice import STREAM_REVISIONS, runs_per_block
from histerr.simulation.models import System

# (engine, revision, system): (flood sites, burn-in, stride, tau, sigma), and a digest of the samples
PINNED = {
    ("lanes", 1, System("ising", "square", 8, 2)): ((3, 52, 8, 1.125, 19.4811), "3cb2d3842570e4e7"),
    ("lanes", 1, System("ising", "cubic", 3, 2)): ((4, 38, 4, 1.096, 20.7816), "33172a27e105c66e"),
    ("lanes", 1, System("potts", "honeycomb", 4, 3)): ((2, 106, 17, 2.893, 5.089), "184d24d9206b27c1"),
    ("tiles", 1, System("ising", "square", 40, 2)): ((4, 62, 10, 1.846, 129.04), "d676d833d818e740"),
    ("tiles", 1, System("ising", "cubic", 3, 2)): ((4, 42, 5, 1.175, 20.7003), "b2faffdd49d36bfa"),
    ("tiles", 1, System("potts", "honeycomb", 4, 3)): ((2, 86, 15, 2.757, 4.95386), "7ab7b1d1b8a3798f"),
    ("scalar", 1, System("ising", "square", 8, 2)): ((0, 82, 14, 2.511, 19.4198), "5ca139a8829b7a4b"),
    ("scalar", 1, System("ising", "cubic", 3, 2)): ((0, 66, 11, 1.908, 20.9157), "2dedbea41bf3f911"),
    ("scalar", 1, System("potts", "honeycomb", 4, 3)): ((0, 200, 42, 5.648, 5.15968), "4bfd4e4ed381c018"),
}


@pytest.mark.parametrize(("engine", "revision", "system"), PINNED, ids=str)
def test_a_revision_gives_the_same_samples(engine, revision, system):
    runs = histerr.simulate(**vars(system), n_samples=20, n_seeds=40, seed=7, engine=engine)
    plan, counts = runs.plan, runs.broken.astype("<u4").tobytes() + runs.aligned.astype("<u4").tobytes()
    choices = plan.flood_sites, plan.burn_in, plan.stride, plan.tau, plan.sigma
    assert (choices, hashlib.sha256(counts).hexdigest()[:16]) == PINNED[engine, revision, system]


def test_every_current_revision_is_pinned():
    assert {key[:2] for key in PINNED} == set(STREAM_REVISIONS.items())


def test_blocks_and_purposes_keep_their_streams():
    system = System("ising", "square", 8)
    assert (runs_per_block(system, "lanes"), runs_per_block(system, "scalar")) == (512, 32)
    large = [System("ising", "square", size) for size in (128, 316, 1000, 4096)]
    large += [System("potts", "honeycomb", 200, 3), System("potts", "cubic", 30, 4)]
    assert [runs_per_block(each, "tiles") for each in (system, *large)] == [512, 512, 64, 8, 1, 16, 4]
    released = "samples", "tuning", "pilot", "reference", "weights", "correlated", "munger_novotny"
    assert PURPOSES[: len(released)] == released
    assert stream(7, "reference", 2.0, 512).spawn_key == (3, 0x4000000000000000, 512)
