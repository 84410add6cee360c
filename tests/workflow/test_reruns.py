"""Edits rerun what they affect, and nothing else."""

import shutil

import pytest

from projects import assert_same_outputs


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.run()


def test_one_core_gives_the_same_bytes_as_two(finished, project):
    shutil.rmtree(project.results)
    project.run("paper", cores=1)
    assert {name for name in project.outputs() if name.endswith(".pdf")} == {
        "weights.pdf",
        "delta_u.pdf",
        "range.pdf",
    }
    assert_same_outputs(project, finished)


def test_a_new_style_only_redraws(editable):
    editable.append("scripts/histerr/style.py", "# edited\n")
    assert {rule.split("_")[0] for rule in editable.planned()} == {"plot", "readme", "report", "all"}


def test_overlays_switch_off_by_redrawing(finished, project):
    project.run("paper", "--config", "overlays=false")
    changed = {name for name, content in project.outputs().items() if content != finished.outputs()[name]}
    assert changed == {
        f"{name}.{suffix}" for name in ("weights", "delta_u", "range") for suffix in ("pdf", "png")
    }


def test_an_edit_to_the_analysis_reruns_it(editable):
    editable.append("scripts/histerr/paper/claims/slope.py", "# edited\n")
    assert {"measure_criterion", "plot_criterion", "judge"} <= set(plan := editable.planned())
    assert not {"reweight", "measure_errors", "plot_range"} & set(plan)
    editable.append("scripts/histerr/stats/weights.py", "# edited\n")
    assert {"reference", "reweight", "fit", "plot_range"} <= set(editable.planned())


def test_an_edit_that_no_job_imports_reruns_nothing(editable):
    editable.run()  # the report names the commit, and this copy has none
    for name in ("cli/__init__.py", "pipeline/progress.py", "simulation/engines/lanes.py"):
        editable.append(f"scripts/histerr/{name}", "# edited\n")
    assert editable.planned() == {}


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ('experiment.settings["tolerance"]', "KeyError: 'tolerance'"),
        ('__import__("histerr.text")', "This job loaded histerr.text"),
    ],
)
def test_a_job_cannot_use_what_it_has_not_declared(editable, slip, message):
    edit = f"measure = lambda experiment, measure=measure: ({slip}, measure(experiment))[1]\n"
    editable.append("scripts/histerr/paper/figures/fig1_weights.py", edit)
    assert message in editable.run("results/tables/weights.csv", succeeds=False, crashes=True)


def test_an_edit_sets_aside_only_the_results_that_it_reaches(finished, project):
    project.run("results/tables/weights.csv", "--config", "weights={n_samples: 2000, temperatures: 2.3}")
    assert set(finished.outputs()) - set(project.outputs()) == {"weights.pdf", "weights.png", "claims.csv"}
    assert not (project.results / "report.html").exists()


@pytest.mark.parametrize("target", ["all", "paper"])
def test_a_fresh_clone_remakes_its_committed_figures(project, target):
    for uncommitted in (".snakemake", "results/samples", "results/work"):
        shutil.rmtree(project.folder / uncommitted)
    for committed in [*project.results.glob("tables/*"), *project.results.glob("figures/*")]:
        committed.touch()
    assert {"plot_weights", "plot_range"} <= set(project.planned(target))


def test_more_seeds_compute_only_the_new_blocks(project):
    assert project.simulations("--config", "n_seeds=1000") == {}
    assert "reweight" in project.planned("--config", "n_seeds=1000")
    assert project.simulations("--config", "n_seeds=1100") == {"pilots": 4, "blocks": 6}


def test_going_back_to_a_lattice_reuses_its_samples(finished, project):
    tables = [f"results/tables/{name}.csv" for name in ("z_scores", "calibration")]
    project.run(*tables, "--config", "lattice=honeycomb", "size=9")
    scores = project.table("z_scores")
    assert set(scores.source) == {"measured"} and scores.z.abs().max() < 4
    assert project.table("calibration").T0[0] == 1.519
    assert not (project.results / "report.html").exists() and "claims.csv" not in project.outputs()
    assert (project.results / "outdated/report.html").read_bytes() == (
        finished.results / "report.html"
    ).read_bytes()
    assert project.simulations() == {}
    project.run(*tables)
    assert_same_outputs(project, finished, at_least=5)
