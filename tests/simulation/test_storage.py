import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import histerr
from histerr.simulation.sample_files import save_runs
from projects import REPOSITORY

FORMAT_1 = REPOSITORY / "tests" / "data" / "format1.npz"


def test_format_1_opens_whole():
    """This file is never regenerated: every later release must read it."""
    runs = histerr.load_runs(FORMAT_1)
    assert (runs.T, runs.stride, str(runs.plan.system)) == (0.995, 15, "Potts q = 3, 4×4 square")
    assert runs.energy.tolist() == [[-32, -32, -32, -32], [-26, -32, -32, -24]]
    assert runs.magnetization.tolist() == [[16.0, 16.0, 16.0, 16.0], [13.0, 16.0, 16.0, 13.0]]


def test_round_trip_is_compact(tmp_path):
    runs = histerr.simulate(size=12, n_samples=50)
    save_runs(runs, tmp_path / "runs.npz")
    loaded = histerr.load_runs(tmp_path / "runs.npz")
    assert loaded.plan == runs.plan
    assert np.array_equal([loaded.energy, loaded.magnetization], [runs.energy, runs.magnetization])
    assert [path.stat().st_size < 3.1 * runs.energy.size for path in tmp_path.iterdir()] == [True]


def test_damaged_foreign_and_newer_files_are_named(tmp_path):
    path, whole = tmp_path / "runs.npz", FORMAT_1.read_bytes()
    stored = dict(np.load(FORMAT_1))
    flipped = whole.replace(stored["broken"].tobytes(), (stored["broken"] ^ 1).tobytes())
    for content in (b"", b"text", whole[:-30], flipped):
        path.write_bytes(content)
        with pytest.raises(histerr.HisterrError, match=r"runs\.npz: it is cut short, damaged"):
            histerr.load_runs(path)
    np.savez(path, energy=[1, 2])
    with pytest.raises(histerr.HisterrError, match="not histerr's"):
        histerr.load_runs(path)
    np.savez(path, **stored | {"settings": '{"format_version": 3}'})
    with pytest.raises(histerr.HisterrError, match="version 3, which needs a newer histerr"):
        histerr.load_runs(path)


@pytest.mark.slow
def test_a_generic_cpu_gives_the_same_samples_from_a_shared_cache(capsys):
    program = """
import gc, json, histerr
gc.set_threshold(200_000)
from histerr.simulation.engines.compiling import _writable_folder
cases = [{}, {"engine": "scalar"}, {"model": "potts", "lattice": "triangular"}]
cases += [{"engine": "tiles", "size": 40}]
runs = [histerr.simulate(**{"size": 10, **case}, n_samples=30) for case in cases]
print(json.dumps([str(_writable_folder("")), [(r.energy.tolist(), r.magnetization.tolist()) for r in runs]]))
"""
    exec(program, {})
    native_folder, native = json.loads(capsys.readouterr().out)
    other = os.environ | {"PYTHONPATH": str(REPOSITORY / "scripts"), "NUMBA_CPU_NAME": "generic"}
    generic_folder, generic = json.loads(subprocess.check_output([sys.executable, "-c", program], env=other))
    assert native == generic
    assert native_folder != generic_folder and Path(native_folder).parent == Path(generic_folder).parent
