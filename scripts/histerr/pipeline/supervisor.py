"""What happens around Snakemake's jobs: outdated results go first, samples stay, and Ctrl-C is quiet."""

import logging
import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from histerr.errors import HisterrError
from histerr.pipeline import cost, notices
from histerr.pipeline.caller import study_for
from histerr.pipeline.outdated import check_writable, outdated_files, tidy
from histerr.pipeline.progress import Progress
from histerr.pipeline.recipes import Recipes
from histerr.pipeline.scaffold import PACKAGE, PROJECT
from histerr.pipeline.snakemake_internals import Caller, Plan, read_caller, read_rules, supervise

INTERRUPTED = "histerr: Stopped. Finished files are kept, and the same command carries on."


def start(workflow: Any, config: dict[str, Any], logger: logging.Logger) -> Recipes:
    """Read the config, and take charge of the run. Several studies, as modules, share one supervisor."""
    _prepare_job_environment()
    with _errors_in_a_line():
        caller = read_caller(workflow)
        study, warnings = study_for(caller, config)
        if not hasattr(workflow, "histerr"):
            workflow.histerr = Supervisor(caller, logger)
            supervise(workflow, workflow.histerr)
    recipes = Recipes(study, lambda: read_rules(workflow))
    workflow.histerr.studies[recipes] = warnings
    return recipes


@contextmanager
def _errors_in_a_line() -> Iterator[None]:
    try:
        yield
    except HisterrError as error:
        sys.exit(f"histerr: {error}")


def _prepare_job_environment() -> None:
    """Make the jobs use this Python and this histerr."""

    def prepend(variable: str, folder: Path) -> None:
        os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))

    # In a checkout the package need not be installed, and another version may be.
    if PACKAGE.is_relative_to(PROJECT):
        prepend("PYTHONPATH", PACKAGE.parent)
    # Snakemake puts sys.executable into shell commands unquoted, so a path with spaces must go by PATH.
    if shlex.quote(sys.executable) != sys.executable:
        prepend("PATH", Path(sys.executable).parent)
        sys.executable = Path(sys.executable).name


def _hold_back_ctrl_c(*_: Any) -> None:
    """In each new thread, and so in the job that it starts, until job.py can end that without a traceback."""
    sys.setprofile(None)
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


class Supervisor:
    def __init__(self, caller: Caller, logger: logging.Logger) -> None:
        self.caller, self.logger = caller, logger
        self.studies: dict[Recipes, list[str]] = {}  # each with the warnings about its config
        self.progress = Progress(logger, caller.is_main_process and not caller.verbose, caller.quiet)
        self.made: set[str] | None = None  # what the targets need, once a real run is under way
        self.interrupted = False

    def keeps(self, path: str) -> bool:
        """Every file of ours is written whole or not at all, so a failed job leaves none to remove."""
        return any(path in x.makers or path.startswith(x.study.path("samples/")) for x in self.studies)

    def outdated(self) -> list[str]:
        studies = self.studies if self.caller.is_main_process else ()
        return [path for recipes in studies for path in outdated_files(recipes)]

    def say(self, lines: Iterator[str], level: int = logging.INFO) -> None:
        for line in lines:
            self.logger.log(level, line)

    def planned(self, plan: Plan) -> None:
        if plan.locked or not self.caller.is_main_process:
            return
        seconds: dict[int, float] = {}
        for recipes, warnings in self.studies.items():
            study = recipes.study
            inside = study.path("samples/")
            jobs = [
                x for x in plan.jobs if any(y in recipes.makers or y.startswith(inside) for y in x.outputs)
            ]
            due, pace = [job for job in jobs if job.is_due], cost.pace()
            items = [job.batch.items if job.batch else () for job in due]
            own = [
                pace * cost.job_seconds(study.member_at(job.outputs[0]), job.outputs, batch)
                for job, batch in zip(due, items, strict=True)
            ]
            seconds |= {job.number: each for job, each in zip(due, own, strict=True)}
            if jobs and not plan.touch:
                self.say(notices.plan(study, [x for batch in items for x in batch], own, plan.cores, pace))
            self.say((f"Note: {text}" for text in [*warnings, *study.cautions]), logging.WARNING)
            if not plan.dry_run:
                if due:
                    check_writable(study)
                self.say(tidy(recipes))
        if not plan.dry_run:
            self.made = set() if plan.touch else {path for job in plan.jobs for path in job.outputs}
        # Jobs of the user's own are left as Snakemake would run and show them.
        if all(job.number in seconds or not job.outputs for job in plan.jobs if job.is_due):
            threading.setprofile(_hold_back_ctrl_c)
            self.progress.start(seconds, plan.cores, plan.dry_run)

    def _interrupt(self, *_: Any) -> None:
        self.interrupted = True
        self.progress.silence()
        raise KeyboardInterrupt

    @contextmanager
    def running(self) -> Iterator[None]:
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self._interrupt)
        with _errors_in_a_line():
            try:
                yield
            except BaseException:
                if self.interrupted:
                    print(INTERRUPTED, file=sys.stderr)
                    sys.exit(128 + signal.SIGINT)
                raise
            finally:
                self.progress.stop()
                threading.setprofile(None)
                for recipes in self.studies if self.made is not None else ():
                    self.say(tidy(recipes))
            for recipes, warnings in self.studies.items() if self.made else ():
                self.say(notices.closing(recipes.study, self.made or (), warnings))
