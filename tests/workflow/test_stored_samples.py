"""Nothing makes the workflow delete, change or redo a stored sample file."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from projects import REPOSITORY, SMALL_CONFIG, Project, assert_same_outputs

pytestmark = pytest.mark.xdist_group("finished")


def test_upgrading_a_clone_keeps_its_samples_and_gives_the_same_results(old_clone, finished, tmp_path):
    clone = old_clone.copy(tmp_path / "clone")
    before = clone.sample_files()
    for name in ("scripts", "workflow"):
        shutil.rmtree(clone.folder / name)
    Project.checkout(clone.folder)
    assert clone.simulations("--forceall") == {}
    clone.run("results/tables/delta_u.csv")
    assert len(before) == 14 and clone.sample_files() == before
    assert clone.table("delta_u").equals(finished.table("delta_u"))


def test_upgrading_keeps_the_samples_of_a_study_from_histerr_init(old_clone, tmp_path):
    study = Project(tmp_path / "study", {"PYTHONPATH": str(old_clone.folder / "scripts")})
    subprocess.run([sys.executable, "-m", "histerr", "init", study.folder], env=study.environment, check=True)
    (study.folder / "config.yaml").write_text(SMALL_CONFIG)
    shutil.copytree(old_clone.results / "samples", study.results / "samples")
    study.run("results/tables/weights.csv")
    before = study.sample_files()

    study.environment["PYTHONPATH"] = str(REPOSITORY / "scripts")
    assert study.simulations("--forceall") == {}
    study.run("results/tables/weights.csv", "--forceall")
    assert study.sample_files() == before


def test_todays_code_makes_the_first_releases_files(old_clone, finished):
    old, new = ({name: file[-1] for name, file in p.sample_files().items()} for p in (old_clone, finished))
    assert old == new


def touch_sources(project):
    """What reinstalling does, and switching branches and back."""
    for path in project.folder.glob("[sSw]*/**/*"):
        path.touch()


def copy_without_times(project):
    """What `cp -r` does, with the pilots left newer than their runs."""
    for path in sorted(project.results.glob("samples/**/*.*"), key=lambda path: path.suffix == ".json"):
        path.touch()


def edit_the_sampler(project):
    for path in ("scripts/calibrate.py", "scripts/simulate.py", "scripts/histerr/simulation/models.py"):
        project.append(path, "# edited\n")


def test_no_edit_copy_or_flag_remakes_a_sample(finished, editable):
    for trigger in (touch_sources, copy_without_times, edit_the_sampler):
        trigger(editable)
        assert editable.simulations() == {}, trigger.__name__
    before = editable.sample_files()
    editable.run("--delete-all-output")
    assert not (editable.results / "tables" / "range.csv").exists()
    editable.run("results/tables/delta_u.csv", "--forceall")
    assert editable.sample_files() == before
    assert_same_outputs(editable, finished, at_least=2)


def test_a_smaller_n_reads_the_start_of_the_stored_runs(project):
    shorter = ["n_samples=[10,30]", "weights={n_samples: 500}", "reference={n_samples: 400}"]
    assert project.simulations("--config", *shorter) == {}
    tables = [f"results/tables/{name}.csv" for name in ("delta_u", "weights")]
    project.run(*tables, "--config", *shorter)
    from_longer = [project.table(name) for name in ("delta_u", "weights")]

    for stored in [*project.results.glob("samples/*/*/*/*.npz"), *project.results.glob("**/single-*")]:
        stored.unlink()
    project.run(*tables, "--config", *shorter)
    assert project.blocks()[0].parent.name == "n30"
    assert all(map(np.array_equal, from_longer, map(project.table, ("delta_u", "weights"))))


def test_a_deleted_pilot_is_remade_without_its_runs(project):
    os.remove(project.blocks()[0].parents[1] / "calibration.json")
    assert project.simulations() == {"calibrate": 1}
