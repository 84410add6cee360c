"""What a run prints: the plan, the progress and the summary, in place of Snakemake's account of every job.

Snakemake's own `--quiet` also hides a failed job and empties the log file, its `onstart` skips dry runs and
modules, and a logger plugin has to be asked for by a flag. So this listens to Snakemake's logger.
"""

import logging
import shutil
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from histerr.project import cost, notices
from histerr.project.outdated import set_aside_outdated
from histerr.project.scaffold import PROJECT
from histerr.project.study import Study

ROUTINE_EVENTS = {"workflow_started", "job_info", "job_started", "job_finished", "progress", "resources_info"}
ROUTINE_LINES = ("Select jobs", "Using shell", "Conda environments: ignored", "Building DAG", "Complete log")
CLEAR_LINE = "\r\x1b[K"
BAR = 20  # characters
LOG_LINES = 8  # of progress, when the output is not a terminal


def follow(workflow: Any, logger: logging.Logger, study: Study, warnings: Iterable[str]) -> None:
    """Several studies, as modules of one Snakefile, share one monitor."""
    if workflow.is_main_process:
        monitor = next((each for each in logger.filters if isinstance(each, Monitor)), None)
        if monitor is None or monitor.workflow is not workflow:
            monitor = Monitor(workflow, logger)
        monitor.studies[study] = list(warnings)


def _event(record: logging.LogRecord) -> str:
    return getattr(getattr(record, "event", None), "value", "")


def _is_ours(rule: Any) -> bool:
    return Path(str(rule.snakefile)).resolve().is_relative_to(PROJECT / "workflow" / "rules")


class Clock:
    """The time left. The cost model gives each job's time, and the jobs that have finished correct it."""

    def __init__(self, expected: dict[int, float], cores: int) -> None:
        self.expected, self.cores, self.began = expected, cores, time.monotonic()
        self.started: dict[int, float] = {}
        self.took: dict[int, float] = {}

    def finish(self, job: int) -> None:
        self.took[job] = time.monotonic() - self.started.get(job, self.began)

    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def left(self) -> float:
        took, now = dict(self.took), time.monotonic()
        prior = 0.05 * sum(self.expected.values())  # a few short jobs say little about the long ones
        pace = (prior + sum(took.values())) / (prior + sum(self.expected.get(job, 0) for job in took))
        spent = {job: now - self.started.get(job, now) for job in self.expected if job not in took}
        # A job that is overdue is given another fifth of what it has taken.
        remaining = [max(pace * self.expected[job] - used, used / 5) for job, used in spent.items()]
        return cost.elapsed_seconds(remaining, self.cores)


class Monitor(logging.Filter):
    def __init__(self, workflow: Any, logger: logging.Logger) -> None:
        self.workflow, self.logger, flags = workflow, logger, workflow.output_settings
        self.studies: dict[Study, list[str]] = {}
        self.clock: Clock | None = None
        self.brief, self.ended = not (flags.verbose or flags.printshellcmds), threading.Event()
        self.terminal: Any = None
        self.table_shown = False
        logger.addFilter(self)
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":  # the log file keeps everything
                handler.addFilter(self.shows)
                self.terminal = handler if getattr(handler, "is_tty", False) else None

    def shows(self, record: logging.LogRecord) -> bool:
        routine = _event(record) in ROUTINE_EVENTS or str(record.msg).startswith(ROUTINE_LINES)
        if self.workflow.dryrun:  # it shows the table of jobs, and nothing after that
            routine |= self.table_shown and not str(record.msg).startswith("This was a dry-run")
            self.table_shown |= _event(record) == "run_info"
        else:
            routine |= _event(record) == "run_info"
        if self.brief and routine and record.levelno == logging.INFO:
            return False
        if self.terminal and self.clock:
            self.terminal.stream.write(CLEAR_LINE)
        return True

    def filter(self, record: logging.LogRecord) -> bool:
        event = _event(record)
        if event == "run_info" and self.clock is None:
            self.start()
        elif str(record.msg).startswith("Nothing to be done"):
            self.start()
            self.end()
        elif self.clock and event == "job_started":
            self.clock.started |= dict.fromkeys(vars(record)["jobs"], time.monotonic())
        elif self.clock and event == "job_finished":
            self.clock.finish(vars(record)["job_id"])
            if self.clock.took.keys() >= self.clock.expected.keys() and not self.workflow.dryrun:
                self.end()
        elif str(record.msg).startswith(("Shutting down", "Terminating processes")):
            self.ended.set()
        return True

    def say(self, lines: Iterable[str], level: int = logging.INFO) -> None:
        for line in lines:
            self.logger.log(level, line)

    def jobs_of(self, study: Study, jobs: Iterable[Any]) -> list[Any]:
        inside = f"{study.settings['outdir']}/"
        return [job for job in jobs if _is_ours(job.rule) and str(job.output[0]).startswith(inside)]

    def start(self) -> None:
        workflow, planned = self.workflow, list(self.workflow.dag.needrun_jobs())
        cores = workflow.resource_settings.cores or workflow.resource_settings.nodes or 1
        self.clock = Clock({job.jobid: 0.0 for job in planned}, cores)
        # With jobs of the user's own in the run, Snakemake's account stays, since we cannot time those.
        self.brief &= all(_is_ours(job.rule) or not job.output for job in planned)
        for study, warnings in self.studies.items():
            if not self.jobs_of(study, workflow.dag.jobs):
                continue
            jobs = self.jobs_of(study, planned)
            items = [getattr(job.params, "item", None) for job in jobs]
            seconds = [cost.job_seconds(study, item) for item in items]
            self.clock.expected |= {job.jobid: each for job, each in zip(jobs, seconds, strict=True)}
            self.say(notices.plan(study, list(filter(None, items)), seconds, cores))
            self.say((f"Note: {text}" for text in [*warnings, *study.cautions]), logging.WARNING)
            if jobs and not (workflow.dryrun or workflow.touch):
                self.say(self.set_aside(study, planned))
        if planned and self.brief and not workflow.dryrun and not workflow.output_settings.quiet:
            threading.Thread(target=self.tick, args=(self.clock,), daemon=True).start()

    def set_aside(self, study: Study, planned: list[Any]) -> Iterable[str]:
        patterns = {str(path) for rule in self.workflow.rules if _is_ours(rule) for path in rule.output}
        current = {str(path) for job in set(self.workflow.dag.jobs) - set(planned) for path in job.output}
        return set_aside_outdated(study, patterns, current)

    def tick(self, clock: Clock) -> None:
        said = 0.0
        while not self.ended.wait(1):
            spent, left = clock.elapsed(), clock.left()
            done = spent / (spent + left)
            jobs = f"{len(clock.took)} of {len(clock.expected)} jobs done"
            text = f"{done:4.0%}  {jobs}, about {notices.duration(left)} left"
            if self.terminal:
                bar = f"[{'#' * round(BAR * done):{BAR}}] {text}"[: shutil.get_terminal_size().columns - 1]
                print(CLEAR_LINE + bar, end="\r", file=self.terminal.stream, flush=True)
            elif spent - said >= max(15, (spent + left) / LOG_LINES):
                said = spent
                self.say([text])

    def end(self) -> None:
        from histerr.project.closing import closing_lines  # it needs pandas, which planning does not

        self.ended.set()
        for study, warnings in self.studies.items():
            made = {str(path) for job in self.jobs_of(study, self.workflow.dag.jobs) for path in job.output}
            self.say(closing_lines(study, made, warnings))
