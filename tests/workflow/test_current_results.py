"""After any run, each result is what a fresh run of that config makes, or is not there. All jobs are real."""

import os
import random
import shutil
import signal
from pathlib import Path

import pytest
import yaml

from mishaps import held
from projects import TINY_CONFIG, Project

FITS, RANGE, WEIGHTS = "results/tables/fits.csv", "results/figures/range.png", "results/tables/weights.csv"
EDITS = {
    "none": {},
    "tolerance": {"tolerance": 0.03},
    "n": {"n_samples": [5, 15, 30], "weights": {"size": 4, "n_samples": 50}},
    "compare": {"compare": [{"tolerance": 0.03}]},
}

pytestmark = pytest.mark.xdist_group("current results")


def results_in(folder):
    found = (path for part in ("tables", "figures") for path in folder.glob(f"**/{part}/[!.]*"))
    return {str(x.relative_to(folder)): x.read_bytes() for x in found if "outdated" not in x.parts}


@pytest.fixture(scope="module")
def fresh(finished_tiny, tmp_path_factory):
    """The results of an edit, from a folder that has held nothing but samples."""
    known = {"none": results_in(finished_tiny.results)}

    def fresh(edit):
        if edit not in known:
            project = Project.checkout(
                tmp_path_factory.mktemp("fresh"), yaml.safe_dump(TINY_CONFIG | EDITS[edit])
            )
            shutil.copytree(finished_tiny.results / "samples", project.results / "samples")
            project.run("paper")
            known[edit] = results_in(project.results)
        return known[edit]

    return fresh


def assert_belongs(project, expected, *wanted):
    found = results_in(project.results)
    assert [name for name in found if found[name] != expected.get(name)] == []
    assert {name.removeprefix("results/") for name in wanted} <= set(found)


def restore_committed(project, source):
    """As `git checkout results/` does: old content, with a new time."""
    for path in [*source.results.glob("*.*"), *source.results.glob("[tf]*/*")]:
        shutil.copy(path, project.results / path.relative_to(source.results))


def test_a_random_walk_never_leaves_a_stale_result(finished_tiny, tiny, fresh):
    rng, steps = random.Random(0), 12
    # Dealt like cards, so that each comes up.
    edits, targets, events = (
        rng.sample(choices * (steps // len(choices)), steps)
        for choices in (list(EDITS), [FITS, RANGE, WEIGHTS, "paper"], ["restore", "forget", "damage", "kill"])
    )
    for step, (edit, target, event) in enumerate(zip(edits, targets, events, strict=True)):
        print(step, edit, target, event)
        tiny.configure(TINY_CONFIG | EDITS[edit])
        if event == "restore":
            restore_committed(tiny, finished_tiny)
        elif event == "forget":
            shutil.rmtree(tiny.folder / ".snakemake")
        elif event == "damage":
            rng.choice(sorted(tiny.results.glob("tables/[!.]*"))).write_text("n,lower\n10,0\n")
        else:
            with held(tiny, rng.choice(["*.csv", "*.png"]), "paper"):
                pass
            assert_belongs(tiny, fresh(edit))
            tiny.run("--unlock")
        tiny.run(target, "--rerun-incomplete")
        assert_belongs(tiny, fresh(edit), *(fresh(edit) if target == "paper" else [target]))


def test_results_that_git_restores_are_not_taken_for_those_of_the_new_tolerance(finished_tiny, tiny, fresh):
    tiny.configure(TINY_CONFIG | EDITS["tolerance"])
    tiny.run(FITS)
    restore_committed(tiny, finished_tiny)
    tiny.run(FITS)
    assert_belongs(tiny, fresh("tolerance"), FITS, WEIGHTS)
    assert yaml.safe_load((tiny.results / "settings.yaml").read_text())["tolerance"] == 0.03
    assert (tiny.results / "outdated/figures/range.png").read_bytes() == fresh("none")["figures/range.png"]


def test_a_copy_without_snakemakes_records_follows_an_edit_and_a_dry_run_changes_nothing(tiny, fresh):
    def everything():
        return {path: path.stat().st_mtime_ns for path in tiny.results.glob("**/*")}

    shutil.rmtree(tiny.folder / ".snakemake")
    tiny.configure(TINY_CONFIG | EDITS["n"])
    before = everything()
    assert set(tiny.planned(FITS)) == {"reweight", "fit"}
    tiny.run("--summary")
    assert everything() == before
    tiny.run(FITS)
    assert_belongs(tiny, fresh("n"), FITS)


@pytest.mark.parametrize("where", ["another folder", "the same folder"])
def test_an_outdir_may_be_reached_by_two_paths(finished_tiny, tiny, fresh, tmp_path, where):
    other = tiny if where == "the same folder" else finished_tiny.copy(tmp_path / "other", real=True)
    absolute = ["--config", f"outdir={tiny.results}"]
    assert "Nothing to be done" in other.run(str(tiny.folder / FITS), *absolute)
    other.run(str(tiny.folder / FITS), *absolute, "tolerance=0.03")
    assert_belongs(tiny, fresh("tolerance"), FITS)
    tiny.run(FITS)
    assert_belongs(tiny, fresh("none"), FITS)


def test_a_job_refuses_an_input_that_another_run_has_replaced(tiny, fresh):
    (tiny.folder / RANGE).unlink()
    with held(tiny, "*.draw.py", RANGE, action="start slowly") as run:
        os.kill(run.job, signal.SIGSTOP)
        (tiny.results / "tables/range.csv").write_bytes(fresh("tolerance")["tables/range.csv"])
        os.kill(run.job, signal.SIGCONT)
        assert "range.csv does not belong to this config" in run.process.stdout.read()
    assert_belongs(tiny, fresh("none"))
    tiny.run(RANGE)
    assert_belongs(tiny, fresh("none"), RANGE, FITS)


def test_a_former_entry_of_compare_goes_and_a_users_files_stay(tiny, fresh):
    entry = Path("compare/ising-square-L4")
    tiny.configure(TINY_CONFIG | EDITS["compare"])
    tiny.run("results/tables/compare.csv", f"results/{entry}/tables/fits.csv")
    own = [tiny.results / name for name in ("tables/my.csv", "figures/range.svg", f"{entry}/tables/my.csv")]
    for path in own:
        path.write_text("mine")
    tiny.configure(TINY_CONFIG | {"compare": [{"size": 5}]})
    tiny.run(WEIGHTS)
    assert [path for path in tiny.results.glob("compare/**/*") if path.is_file()] == own[-1:]
    assert (tiny.results / "outdated" / entry / "tables/fits.csv").exists()
    for path in own:
        assert path.read_text() == "mine"
        path.unlink()
    assert_belongs(tiny, fresh("none"), FITS)
    tiny.run(WEIGHTS)
    assert not (tiny.results / "compare").exists()


def test_results_are_set_aside_whatever_snakemake_calls_its_log_events(tiny, fresh):
    renaming = "def rename(record):\n    record.event = None\n    return True\nlogger.addFilter(rename)\n"
    (tiny.folder / "Snakefile").write_text(renaming + (tiny.folder / "Snakefile").read_text())
    tiny.configure(TINY_CONFIG | EDITS["tolerance"])
    assert "went to results/outdated" in tiny.run(WEIGHTS)
    assert_belongs(tiny, fresh("tolerance"), WEIGHTS)


def test_a_fresh_clone_works_its_tables_out_anew_and_leaves_unchanged_figures_alone(finished_tiny, tiny):
    def identities(part):
        return {(path.name, path.stat().st_ino) for path in tiny.results.glob(f"{part}/*")}

    for uncommitted in (".snakemake", "results/samples", "results/work"):
        shutil.rmtree(tiny.folder / uncommitted)
    tables, figures = identities("tables"), identities("figures")
    tiny.run("paper")
    assert identities("figures") == figures and not identities("tables") & tables
    assert tiny.outputs() == finished_tiny.outputs() and not (tiny.results / "outdated").exists()
    for name in ("checksums.txt", "settings.yaml"):
        assert (tiny.results / name).read_bytes() == (finished_tiny.results / name).read_bytes()
