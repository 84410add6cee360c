"""Load and check the config, and define what the rules share."""

import re
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the rules and their scripts use the package beside them, installed or not.
SCRIPTS = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).resolve().parents[1] / "scripts"
if (SCRIPTS / "histerr").is_dir():
    sys.path.insert(0, str(SCRIPTS))

from histerr.errors import HisterrError
from histerr.project import cost
from histerr.pipeline.caller import study_for
from histerr.project.figures import FIGURES, PAPER_FIGURES
from histerr.project.job_environment import prepare_job_environment
from histerr.project.scaffold import PROJECT
from histerr.project.sources import code, portable

prepare_job_environment()

try:
    study, config_warnings = study_for(workflow, config)
except HisterrError as error:
    print(f"histerr: {error}", file=sys.stderr)
    sys.exit(1)
settings = study.settings

ENVIRONMENT = str(PROJECT / "environment.yml")
SAMPLES, LOGS = study.path("samples"), study.path("logs")
REFERENCE = study.path("work/reference.npz")
DEVIATIONS = study.path("work/deviations.npz")

# For the rules that read the runs at T0
RUNS = {"runs": study.files("samples")}
RUN_PARAMS = {"study": study, "n_samples": settings["n_samples"], "n_seeds": settings["n_seeds"]}
SHORT_ANALYSIS = cost.analysis_is_short(study)
ANALYSIS = {
    "mem_mb": cost.analysis_megabytes(study),
    "runtime": lambda wildcards, attempt: cost.runtime_minutes(cost.analysis_seconds(study), attempt),
}
LIGHT = {"mem_mb": 600, "runtime": 5}


def one_of(names):
    """A wildcard constraint that allows just these names."""
    return "|".join(map(re.escape, names)) or "(?!)"


def tables(*names):
    return [study.table(name) for name in names]


def figures(names, suffixes=("pdf", "png")):
    return [study.path(f"figures/{name}.{suffix}") for name in names for suffix in suffixes]


def report_file(name):
    return portable(PROJECT / "workflow" / "report" / name)


onstart:
    at_once = workflow.resource_settings.cores or workflow.resource_settings.nodes or 1  # a cluster sets no cores
    planned = [job.params.item for job in workflow.dag.needrun_jobs() if hasattr(job.params, "item")]
    notice = cost.long_run_notice(list(map(cost.sampling_seconds, planned)), at_once)
    for message in filter(None, [*config_warnings, *study.cautions, notice]):
        logger.warning(f"histerr: {message}")
