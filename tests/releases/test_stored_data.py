"""Pickled results and a unit cell's samples open in every later release."""

import json
import pickle
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import histerr
from projects import REPOSITORY, Project

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/stored.tar.xz"))
ESTIMATES = ["T", "observable", "value", "error", "uncorrected", "ratio_bias"]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    with tarfile.open(request.param / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return request.param


def test_a_pickled_result_has_its_table_and_reweights_to_other_temperatures(release, tmp_path):
    printed, paths = json.loads((release / "printed.json").read_text()), sorted(tmp_path.glob("*.pickle"))
    assert len(paths) > 10
    for path in paths:
        result, then = pickle.loads(path.read_bytes()), printed[path.stem]
        table, rows = pd.DataFrame(then["table"]), pd.DataFrame(then["at"])
        pd.testing.assert_frame_equal(result.table[table.columns], table, check_dtype=False, obj=path.stem)
        now = result.at(1.005 * table["T"].iloc[0])
        pd.testing.assert_frame_equal(now[ESTIMATES], rows[ESTIMATES], check_dtype=False, obj=path.stem)
        assert list(now.trusted) == list(rows.trusted), path.stem
        assert np.isfinite(now[now.trusted][["low", "high"]]).all(axis=None)
        assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_a_cells_samples_open_and_are_not_made_again(release, tmp_path):
    study = Project(tmp_path / "cell", {"PYTHONPATH": str(REPOSITORY / "scripts")})
    before, table = study.sample_files(), study.table("delta_u")
    (block,) = study.results.glob("samples/*/*/n30/block0.npz")
    assert histerr.load_runs(block).energy.shape[1] == 30
    study.run("results/tables/delta_u.csv", "--forceall")
    assert study.sample_files() == before
    pd.testing.assert_frame_equal(study.table("delta_u")[table.columns], table, rtol=1e-7)
