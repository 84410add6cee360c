"""Load and check the config, and define what the rules share."""

import inspect
import re
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the rules and their scripts use the package beside them, installed or not.
SCRIPTS = Path(inspect.getfile(inspect.currentframe())).resolve().parents[2] / "scripts"
if (SCRIPTS / "histerr").is_dir():
    sys.path.insert(0, str(SCRIPTS))

from histerr.paper.exhibits import COMPARISON, CRITICAL, EXHIBITS, PAPER_FIGURES, SECTIONS
from histerr.pipeline import cost, supervisor
from histerr.pipeline.checksums import is_users_page
from histerr.pipeline.scaffold import PROJECT
from histerr.pipeline.store import Batch, is_stored

recipes = supervisor.start(workflow, config, logger)
# A job knows only what its recipe names, and its files are outdated when any of that changes.
recipe = recipes.add
study = recipes.study

OUT = study.settings["outdir"]
STUDIES = recipes.studies  # by folder: the main one, then those of `compare`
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


def sample_files(*purposes):
    return lambda wildcards: STUDIES[wildcards.out].files(*purposes)


def tables(names):
    return [f"{{out}}/tables/{name}.csv" for name in dict.fromkeys(names)]


def figures(exhibits, folder, suffixes=("pdf", "png")):
    return [f"{folder}/figures/{exhibit.name}.{suffix}" for exhibit in exhibits for suffix in suffixes]


def tables_shown(*exhibits):
    """A figure is drawn from tables alone."""
    return tables(name for x in exhibits for name in x.makes + x.shows + x.overlays * study.settings["overlays"])


def drawing(*exhibits):
    settings = ["overlays", *(f"shown.{each.name}" for each in exhibits if each in EXHIBITS)]
    settings += ["layout"] * (exhibits[0] in PAPER_FIGURES)
    return recipe("draw.py", settings, exhibits=exhibits, draws=True)


def reported(exhibit):
    """The figure as a PNG, which Snakemake's own report shows."""
    return report(
        f"{{out}}/figures/{exhibit.name}.png",
        caption="../report/caption.rst",
        category="The paper's figures" if exhibit in PAPER_FIGURES else "Other claims",
        labels={"figure": exhibit.name, "folder": "{out}"},
    )
