"""Ctrl-C, killed jobs, a killed Snakemake, a full disk and damaged files, all with real jobs."""

import os
import shutil
import signal
import subprocess

import pytest

from mishaps import held, mishap
from projects import TINY_CONFIG, assert_same_outputs

TARGET = "results/tables/reference.csv"


def lose_the_reference_runs(project):
    """One job makes them all."""
    blocks = sorted(project.results.glob("samples/*/*/reference*/*.npz"))
    assert [path.name for path in blocks] == [f"step{place}-block0.npz" for place in (-1, 0, 1)]
    shutil.rmtree(blocks[0].parent)
    (project.folder / TARGET).unlink()
    return blocks


def contents(project):
    return {name: file[-1] for name, file in project.sample_files().items() if "partial" not in name}


@pytest.mark.parametrize("victim", ["job", "snakemake"])
def test_resuming_after_a_kill(finished_tiny, tiny, victim):
    *kept, lost = lose_the_reference_runs(tiny)
    with held(tiny, "*/step1-block0.npz", TARGET) as run:
        if victim == "job":
            os.kill(run.job, signal.SIGKILL)
            assert run.process.wait() != 0
    written = [path.stat().st_mtime_ns for path in kept]
    assert not lost.exists()
    if victim == "snakemake":
        tiny.run("--unlock")  # as `make resume` does
    tiny.run(TARGET)
    assert [path.stat().st_mtime_ns for path in kept] == written
    assert contents(tiny) == contents(finished_tiny)
    assert_same_outputs(tiny, finished_tiny)


def test_a_write_that_fails_partway_through_a_batch_keeps_the_blocks_before_it(finished_tiny, tiny):
    *kept, lost = lose_the_reference_runs(tiny)
    with mishap(tiny, "fail", "*/step1-block0.npz"):
        output = tiny.run(TARGET, succeeds=False)
    assert "step1-block0.npz: No space left on device" in output and "Removing" not in output
    assert sorted(lost.parent.iterdir()) == kept
    tiny.run(TARGET)
    assert contents(tiny) == contents(finished_tiny)


def test_a_killed_job_leaves_the_samples_that_a_run_from_another_folder_finished(
    finished_tiny, tiny, tmp_path
):
    lose_the_reference_runs(tiny)
    other = finished_tiny.copy(tmp_path / "other", real=True)
    other.configure(TINY_CONFIG | {"outdir": str(tiny.results)})
    with held(tiny, "*/step-1-block0.npz", TARGET) as run:
        other.run(str(tiny.folder / TARGET))
        os.kill(run.job, signal.SIGKILL)
        assert run.process.wait() != 0
    assert contents(tiny) == contents(finished_tiny) and (tiny.folder / TARGET).exists()


@pytest.mark.parametrize(("action", "pattern"), [("wait", "*/range.png"), ("start slowly", "*.draw.py")])
def test_ctrl_c_says_one_line_and_the_same_command_carries_on(finished_tiny, tiny, action, pattern):
    (tiny.results / "figures/range.png").unlink()
    with held(tiny, pattern, "paper", action=action) as run:
        os.killpg(run.process.pid, signal.SIGINT)
        lines = [line for line in run.process.stdout.read().splitlines() if "jobs done" not in line]
        assert run.process.wait() == 130
    assert lines[-2].startswith("Expected time") and "the same command carries on" in lines[-1], lines
    tiny.run("paper")
    assert tiny.outputs() == finished_tiny.outputs()


@pytest.mark.parametrize("edit", [{"tolerance": 0.03}, {"outdir": "results/inner"}])
def test_a_read_only_outdir_is_named(tiny, edit):
    # Permissions stop root only once it has given up its right to ignore them.
    humbly = ["setpriv", "--bounding-set", "-dac_override"] * (os.geteuid() == 0)
    if humbly and not (shutil.which("setpriv") and subprocess.call([*humbly, "true"]) == 0):
        pytest.skip("root cannot give up its rights here")
    tiny.configure(TINY_CONFIG | edit)
    subprocess.run(["chmod", "-R", "a-w", tiny.results], check=True)
    run = subprocess.run([*humbly, *tiny.command("paper")], cwd=tiny.folder, capture_output=True, text=True)
    subprocess.run(["chmod", "-R", "u+w", tiny.results], check=True)
    assert run.returncode == 1 and len(run.stderr.splitlines()) == 4, run.stderr
    assert "Could not write into results" in run.stderr and "Permission denied" in run.stderr


@pytest.mark.parametrize("fault", ["cut short", "its first run is 0"])
def test_a_truncated_or_foreign_block_is_named_and_never_used(project, fault):
    first, second = project.blocks()
    second.write_bytes(second.read_bytes()[:-100] if fault == "cut short" else first.read_bytes())
    output = project.run("results/tables/delta_u.csv", succeeds=False)
    assert f"Cannot use {second.relative_to(project.folder)}" in output and fault in output
