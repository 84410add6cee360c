"""Load and check the config, and define what the rules share."""

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the rules and their scripts use the package beside them, installed or not.
SCRIPTS = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).resolve().parents[1] / "scripts"
if (SCRIPTS / "histerr").is_dir():
    sys.path.insert(0, str(SCRIPTS))

from histerr.errors import HisterrError
from histerr.pipeline import cost
from histerr.pipeline.config import load_settings
from histerr.pipeline.figures import FIGURES, PAPER_FIGURES
from histerr.pipeline.job_environment import prepare_job_environment
from histerr.pipeline.project import PROJECT
from histerr.pipeline.sources import code, portable
from histerr.pipeline.study import CORRELATED_SAMPLES, MUNGER_NOVOTNY_SAMPLES, Study

prepare_job_environment()

# Not `configfile:`, which stops at UTF-16 with a traceback and takes a duplicate key in silence.
own_config = Path("config.yaml") if Path("config.yaml").exists() else Path(workflow.basedir, "config.yaml")
try:
    settings = load_settings([own_config, *workflow.overwrite_configfiles], workflow.config_settings.config)
except HisterrError as error:
    print(f"histerr: {error}", file=sys.stderr)
    sys.exit(1)
config.clear()
config.update(settings)
study = Study(settings)

ENVIRONMENT = str(PROJECT / "environment.yml")
REFERENCE = study.path("work/reference.npz")
DEVIATIONS = study.path("work/deviations.npz")

# For the rules that read the runs at T0
RUNS = {"plan": study.main.plan, "blocks": study.blocks}
RUN_PARAMS = {"simulation": study.main.params, "n_samples": config["n_samples"], "n_seeds": config["n_seeds"]}
SHORT_ANALYSIS = cost.analysis_is_short(study)
ANALYSIS = {
    "mem_mb": cost.analysis_megabytes(study),
    "runtime": lambda wildcards, attempt: cost.runtime_minutes(cost.analysis_seconds(study), attempt),
}
LIGHT = {"mem_mb": 600, "runtime": 5}


def sampling(simulation, strides, samples):
    """The resources of a job that simulates for this many strides and keeps this many samples a run."""
    seconds = cost.sampling_seconds(simulation, strides)
    return {
        "mem_mb": cost.sampling_megabytes(simulation, samples),
        "runtime": lambda wildcards, attempt: cost.runtime_minutes(seconds, attempt),
    }


def tables(*names):
    return [study.table(name) for name in names]


def figures(names, suffixes=("pdf", "png")):
    return [study.path(f"figures/{name}.{suffix}") for name in names for suffix in suffixes]


def report_file(name):
    return portable(PROJECT / "workflow" / "report" / name)


onstart:
    at_once = workflow.resource_settings.cores or workflow.resource_settings.nodes or 1  # a cluster sets no cores
    for message in filter(None, [*study.cautions, cost.long_run_notice(study, at_once)]):
        logger.warning(f"histerr: {message}")
