"""A Snakemake whose internals have changed costs the progress line, and nothing else."""

import pytest

from projects import REPOSITORY, Project

# Only histerr sees the altered workflow, since Snakemake itself needs what is taken away.
ALTERED = """
import logging
import histerr
from histerr.pipeline import progress

class Without:
    def __init__(self, real, name):
        self.real, self.name = real, name
    def __getattr__(self, name):
        if name == self.name:
            raise AttributeError(name)
        return getattr(self.real, name)

def reworded(record):
    record.msg = f"> {record.msg}"
    return True

def renamed(record):
    if str(getattr(record, "event", "")) == "run_info":
        record.event = "plan"
    return True

def without_fields(record):
    vars(record).pop("job_id", None)
    return True

real_follow, change = progress.follow, "CHANGE"
progress.follow = lambda workflow, *others: real_follow(Without(workflow, change), *others)
for handler in logger.handlers:
    handler.name = None
if change in globals():
    logger.addFilter(globals()[change])

include: histerr.snakefile()

rule works:
    output: "made.txt"
    shell: "touch {output}"

rule fails:
    input: "made.txt"
    output: "never.txt"
    shell: "echo the true cause >&2; false"
"""


def project_in(folder, snakefile):
    (folder / "Snakefile").write_text(snakefile)
    small = "size: 4\nstates: 4\nn_seeds: 40\nreference: {per_side: 1}\n"
    (folder / "config.yaml").write_text(small + "munger_novotny: {size: 4, n_samples: [5, 10, 20]}\n")
    return Project(folder, {"PYTHONPATH": str(REPOSITORY / "scripts")})


@pytest.mark.parametrize("change", ["output_settings", "dag", "without_fields", "reworded"])
def test_jobs_still_run_and_a_failure_shows_its_error(tmp_path, change):
    project = project_in(tmp_path, ALTERED.replace("CHANGE", change))
    output = project.run("never.txt", succeeds=False)
    assert (tmp_path / "made.txt").exists()
    assert "the true cause" in output and "Error in rule fails" in output
    for note in ("histerr cannot follow this run", "states: 4 has no effect"):
        assert output.count(note) == (change != "reworded")


@pytest.mark.parametrize("change", ["dag", "renamed"])
def test_the_workflow_finishes_with_snakemakes_own_account(tmp_path, change):
    project = project_in(tmp_path, ALTERED.replace("CHANGE", change))
    output = project.run("results/tables/gaussian.csv")
    assert len(project.table("gaussian")) > 5
    assert "Finished jobid" in output


def test_touch_promises_no_figures(tmp_path):
    project = project_in(tmp_path, "import histerr\ninclude: histerr.snakefile()\n")
    output = project.run("--touch", "results/figures/gaussian.png")
    assert "The figures are in" not in output and "Expected time" not in output
