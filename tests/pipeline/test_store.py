from pathlib import Path

import pytest

from histerr.simulation.engines.choice import STREAM_REVISIONS
from projects import store, study_of


def test_a_new_revision_has_a_new_folder(tmp_path, monkeypatch):
    store(*study_of(outdir=tmp_path).missing("samples"))
    assert study_of(outdir=tmp_path).main.folder.endswith("ising-square-L100/T2.269-lanes-seed1")
    assert study_of(outdir=tmp_path).missing("samples") == []
    monkeypatch.setitem(STREAM_REVISIONS, "lanes", 2)
    assert len(study_of(outdir=tmp_path).missing("samples")) == 3  # the pilot, and two blocks


@pytest.mark.parametrize(("n", "folders"), [(50, [100, 100, 300]), (200, [300] * 3), (400, [400] * 3)])
def test_each_block_is_read_from_the_shortest_stored_run_that_is_long_enough(tmp_path, n, folders):
    outdir = tmp_path / "a [b]*"
    for stored, n_seeds in ((100, 1000), (300, 1500)):
        store(*study_of(outdir=outdir, n_samples=stored, n_seeds=n_seeds).blocks["samples"])
    blocks = study_of(outdir=outdir, n_samples=n, n_seeds=1500).blocks["samples"]
    assert [Path(block.path).parent.name for block in blocks] == [f"n{length}" for length in folders]


@pytest.mark.parametrize(("size", "earlier"), [(316, "lanes"), (3000, "scalar")])
def test_auto_stays_with_the_samples_that_an_earlier_release_made(tmp_path, size, earlier):
    def chosen(**more):
        return study_of(outdir=tmp_path, size=size, n_seeds=4, **more)

    assert chosen().settings["engine"] == "tiles"
    store(chosen(engine=earlier).blocks["samples"][0])
    assert chosen().settings["engine"] == earlier
    assert chosen(engine="tiles").settings["engine"] == "tiles"


def test_small_blocks_still_give_the_reference_enough_runs_for_its_errors(tmp_path):
    blocks = study_of(outdir=tmp_path, size=3000, n_seeds=4).blocks
    assert [len(block.runs) for block in blocks["samples"]] == [1] * 4
    assert sum(len(block.runs) for block in blocks["reference"]) == 9 * 32
