"""All that histerr needs of Snakemake and that Snakemake does not promise to keep."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, Protocol

import snakemake.io
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from histerr.errors import HisterrError

WORKING_VERSION = "9.27.2"


@contextmanager
def _relied_on() -> Iterator[None]:
    try:
        yield
    except (AttributeError, KeyError) as error:
        raise HisterrError(
            f"This Snakemake lacks {getattr(error, 'name', None) or error}, which histerr relies on. Version "
            f"{WORKING_VERSION} works: pip install snakemake=={WORKING_VERSION}"
        ) from error


class Caller(NamedTuple):
    """How Snakemake was called."""

    is_module: bool  # that was given a config
    relocated: Callable[[str], str]  # a path, as the module's `prefix:` would move it
    folder: str  # of the main Snakefile
    config_files: list[Any]  # from --configfile
    config: dict[str, Any]  # from --config
    overrides: dict[str, Any]  # from both
    is_main_process: bool  # and not a cluster's node
    verbose: bool
    quiet: bool


@_relied_on()
def read_caller(workflow: Any) -> Caller:
    modifier, given, output = workflow.modifier, workflow.config_settings, workflow.output_settings
    return Caller(
        modifier.skip_configfile,
        modifier.path_modifier.replace_prefix,
        workflow.basedir,
        given.configfiles,
        given.config,
        given.overwrite_config,
        workflow.is_main_process,
        output.verbose or output.printshellcmds,
        bool(output.quiet),
    )


@_relied_on()
def read_rules(workflow: Any) -> list[tuple[Any, list[str], list[str]]]:
    """Each rule's parameter `task`, and those of its inputs and outputs that are named and not computed."""

    def named(files: Any) -> list[str]:
        return [str(path) for path in files if not callable(path) and isinstance(path, str)]

    return [(rule.params.get("task"), named(rule.input), named(rule.output)) for rule in workflow.rules]


class Job(NamedTuple):
    number: int  # as in Snakemake's log events
    outputs: list[str]
    batch: Any  # what it simulates, or None
    is_due: bool


class Plan(NamedTuple):
    jobs: list[Job]  # all that the targets need, due or not
    cores: int
    dry_run: bool
    touch: bool  # files get a new time, and nothing is made
    locked: bool  # by another run in this folder, so that this one is about to stop


@_relied_on()
def _read_plan(workflow: Any) -> Plan:
    due, resources = set(workflow.dag.needrun_jobs()), workflow.resource_settings
    jobs = [
        Job(
            job.jobid, list(map(str, job.output)), job.params.get("batch") if job in due else None, job in due
        )
        for job in workflow.dag.jobs
    ]
    cores = resources.cores or resources.nodes or 1
    return Plan(jobs, cores, workflow.dryrun, workflow.touch, workflow.persistence.locked)


class Hooks(Protocol):
    def running(self) -> AbstractContextManager[None]: ...
    def outdated(self) -> Collection[str]: ...
    def planned(self, plan: Plan) -> None: ...
    def keeps(self, path: str) -> bool: ...


@contextmanager
def _replaced(owner: Any, name: str, replacement: Callable[..., Any]) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, replacement)
    try:
        yield
    finally:
        setattr(owner, name, original)


@_relied_on()
def supervise(workflow: Any, supervisor: Hooks) -> None:
    """Put each run, real or dry, under the supervisor. Listing, linting and the like are not runs.

    Snakemake's own `onstart` will not do: it skips modules, and runs that it thinks have nothing to do.
    """
    execute, build_dag, remove = workflow.execute, workflow._build_dag, snakemake.io.remove

    def build_and_tell() -> None:
        with _relied_on():
            remade, forget_files = workflow.dag.forcefiles, workflow.iocache.clear
        remade.update(supervisor.outdated())
        build_dag()
        supervisor.planned(_read_plan(workflow))
        forget_files()  # or it takes those that were set aside for write-protected

    async def remove_unless_kept(file: Any, *arguments: Any, **options: Any) -> None:
        """Snakemake removes a job's outputs before it starts and if it fails, whoever wrote them."""
        if not supervisor.keeps(str(file)):
            await remove(file, *arguments, **options)

    def execute_supervised(**options: Any) -> Any:
        with (
            supervisor.running(),
            _replaced(workflow, "_build_dag", build_and_tell),
            _replaced(snakemake.io, "remove", remove_unless_kept),
        ):
            with _relied_on():
                workflow.dag_settings.force_incomplete = True  # as --rerun-incomplete does
                # The default scheduler runs a solver that does not start on Apple silicon.
                if options["scheduler_plugin"].name == "ilp" and "--scheduler" not in " ".join(sys.argv):
                    options["scheduler_plugin"] = SchedulerPluginRegistry().get_plugin("greedy")
                    options["scheduler_settings"] = options["greedy_scheduler_settings"]
            return execute(**options)

    workflow.execute = execute_supervised
