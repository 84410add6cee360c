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
from histerr.paper.exhibits import COMPARISON, CRITICAL, EXHIBITS, PAPER_FIGURES, SECTIONS
from histerr.pipeline import cost
from histerr.pipeline.batches import missing_batches
from histerr.pipeline.caller import study_for
from histerr.pipeline.job_environment import prepare_job_environment
from histerr.pipeline.outdated import Reading
from histerr.pipeline.progress import follow
from histerr.pipeline.reruns import code_digests
from histerr.pipeline.scaffold import PROJECT
from histerr.pipeline.store import Batch, is_stored

prepare_job_environment()

try:
    study, config_warnings = study_for(workflow, config)
except HisterrError as error:
    print(f"histerr: {error}", file=sys.stderr)
    sys.exit(1)

follow(workflow, logger, study, config_warnings)

OUT = study.settings["outdir"]
STUDIES = {each.settings["outdir"]: each for each in study.family}  # the main one, then those of `compare`
ENVIRONMENT = str(PROJECT / "environment.yml")
SHORT_ANALYSIS = all(map(cost.analysis_is_short, study.family))
ANALYSIS = {
    "mem_mb": lambda wildcards: cost.analysis_megabytes(STUDIES[wildcards.out]),
    "runtime": lambda wildcards, attempt: cost.runtime_minutes(cost.analysis_seconds(STUDIES[wildcards.out]), attempt),
}
LIGHT = {"mem_mb": 600, "runtime": 5}


def one_of(names):
    """A wildcard constraint that allows just these names."""
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    out=one_of(STUDIES),


# A job knows only what these three give it, and Snakemake reruns it when any of that changes.
def settings(*names):
    return Reading(lambda study: study.select(*names), STUDIES)


def runs(*purposes):
    return Reading(lambda study: {purpose: study.runs(purpose) for purpose in purposes}, STUDIES)


def code(script, exhibits=(), draws=False):
    return lambda wildcards: code_digests(script, [exhibit.module_name for exhibit in exhibits], draws)


def sample_files(*purposes):
    return lambda wildcards: STUDIES[wildcards.out].files(*purposes)


def tables(names):
    return [f"{{out}}/tables/{name}.csv" for name in dict.fromkeys(names)]


def figures(exhibits, folder, suffixes=("pdf", "png")):
    return [f"{folder}/figures/{exhibit.name}.{suffix}" for exhibit in exhibits for suffix in suffixes]
