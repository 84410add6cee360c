"""Snakemake's flags and its plan, as plain data.

Snakemake has no public way to ask for these, so any release may break this module.
Its caller allows for that.
"""

from pathlib import Path
from typing import Any, NamedTuple

from histerr.pipeline.outdated import Reading, Rule
from histerr.pipeline.scaffold import PROJECT


class Flags(NamedTuple):
    is_main_process: bool
    verbose: bool
    quiet: bool


class Job(NamedTuple):
    number: int  # as in Snakemake's log events
    outputs: list[str]
    params: Any
    is_ours: bool
    is_due: bool


class Plan(NamedTuple):
    jobs: list[Job]  # all that the targets need, due or not
    rules: list[Rule]  # all of ours, whether the targets need them or not
    cores: int
    dry_run: bool
    touch: bool  # files get a new time, and nothing is made


def read_flags(workflow: Any) -> Flags:
    output = workflow.output_settings
    return Flags(workflow.is_main_process, output.verbose or output.printshellcmds, bool(output.quiet))


def read_plan(workflow: Any) -> Plan:
    due, resources = set(workflow.dag.needrun_jobs()), workflow.resource_settings
    return Plan(
        [
            Job(job.jobid, list(map(str, job.output)), job.params, _is_ours(job.rule), job in due)
            for job in workflow.dag.jobs
        ],
        [_outline(rule) for rule in workflow.rules if _is_ours(rule)],
        resources.cores or resources.nodes or 1,
        workflow.dryrun,
        workflow.touch,
    )


def _outline(rule: Any) -> Rule:
    inputs, outputs = (
        {path.rpartition("}/")[2] for path in files if not callable(path) and path.startswith("{out")}
        for files in (rule.input, rule.output)
    )
    return Rule(inputs, outputs, [each for each in rule.params if isinstance(each, Reading)])


def _is_ours(rule: Any) -> bool:
    return Path(str(rule.snakefile)).resolve().is_relative_to(PROJECT / "workflow" / "rules")
