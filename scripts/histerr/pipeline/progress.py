"""What a run prints: the plan, the progress and the summary, in place of Snakemake's account of every job.

Snakemake's own `--quiet` also hides a failed job and empties the log file, its `onstart` skips dry runs and
modules, and a logger plugin has to be asked for by a flag. So this listens for the events of the plugin
interface on Snakemake's logger. It hides no warning or error, and at any surprise it steps aside.
"""

import logging
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, TextIO

from histerr.pipeline import cost, notices
from histerr.pipeline.clock import Clock
from histerr.pipeline.outdated import set_aside_outdated
from histerr.pipeline.snakemake_state import Job, Plan, read_flags, read_plan
from histerr.pipeline.study import Study

OPENING_EVENTS = {"workflow_started", "resources_info"}
JOB_EVENTS = {"job_info", "job_started", "job_finished", "progress"}
# These have no event. If their wording changes, a few more lines are shown, or no summary for an idle run.
ROUTINE_LINES = (
    "Select jobs",
    "Using shell",
    "Building DAG",
    "Complete log",
    "Conda environments: ignored",
    "Activating conda",
)
IDLE, STOPPING, DRY_RUN = "Nothing to be done", ("Shutting down", "Terminating proc"), "This was a dry-run"
CLEAR_LINE = "\r\x1b[K"
BAR = 20  # characters
LOG_LINES = 8  # of progress, when the output is not a terminal
LOST = (
    "histerr cannot follow this run ({!r}), so Snakemake's own account of it follows. Results of earlier "
    "settings may be left beside the new ones."
)


def follow(workflow: Any, logger: logging.Logger, study: Study, warnings: Iterable[str]) -> None:
    """Several studies, as modules of one Snakefile, share one monitor."""
    monitors = (each for each in logger.filters if isinstance(each, Monitor) and each.workflow is workflow)
    monitor = next(monitors, None) or Monitor(workflow, logger)
    monitor.studies[study] = list(warnings)
    if monitor not in logger.filters:
        with monitor.guarded():
            monitor.listen()


def _event(record: logging.LogRecord) -> str:
    return str(getattr(record, "event", ""))


def _jobs_of(study: Study, plan: Plan) -> list[Job]:
    inside = f"{study.settings['outdir']}/"
    return [job for job in plan.jobs if job.is_ours and job.outputs[0].startswith(inside)]


class Monitor(logging.Filter):
    def __init__(self, workflow: Any, logger: logging.Logger) -> None:
        self.workflow, self.logger = workflow, logger
        self.studies: dict[Study, list[str]] = {}
        self.clock: Clock | None = None  # from the moment that the plan is known
        self.terminal: TextIO | None = None
        self.brief = self.quiet = self.dry_run = self.table_shown = False
        self.ended = threading.Event()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """An exception in a filter would end the run, and take the message with it."""
        try:
            yield
        except Exception as error:
            self.step_aside()
            self.say_notes([LOST.format(error)])
            for study, warnings in self.studies.items():
                self.say_notes([*warnings, *study.cautions])

    def step_aside(self) -> None:
        self.logger.removeFilter(self)
        self.brief = False
        self.ended.set()

    def listen(self) -> None:
        flags = read_flags(self.workflow)
        if not flags.is_main_process:
            return
        self.brief, self.quiet = not flags.verbose, flags.quiet
        self.logger.addFilter(self)
        for handler in self.logger.handlers:
            # The log file keeps everything.
            if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
                handler.addFilter(self.shows)
                self.terminal = handler.stream if handler.stream.isatty() else None

    def shows(self, record: logging.LogRecord) -> bool:
        if self.brief and record.levelno == logging.INFO and self.is_routine(record):
            return False
        if self.terminal and self.clock:
            self.terminal.write(CLEAR_LINE)
        return True

    def is_routine(self, record: logging.LogRecord) -> bool:
        event, text = _event(record), str(record.msg)
        if event in OPENING_EVENTS or text.startswith(ROUTINE_LINES):
            return True
        if self.clock is None:
            return False
        if self.dry_run:  # it shows the table of jobs, and nothing after that
            past_table, self.table_shown = self.table_shown, self.table_shown or event == "run_info"
            return past_table and not text.startswith(DRY_RUN)
        return event in JOB_EVENTS or event == "run_info"

    def filter(self, record: logging.LogRecord) -> bool:
        with self.guarded():
            self.hear(record)
        return True

    def hear(self, record: logging.LogRecord) -> None:
        event, text = _event(record), str(record.msg)
        if text.startswith(STOPPING):
            self.ended.set()
        elif self.clock is None:
            if event == "run_info" or text.startswith(IDLE):
                self.start(read_plan(self.workflow))
        elif event == "job_started":
            self.clock.start(vars(record)["jobs"])
        elif event == "job_finished":
            self.clock.finish(vars(record)["job_id"])
            if self.clock.took.keys() >= self.clock.expected.keys() and not self.dry_run:
                self.end(read_plan(self.workflow))

    def say(self, lines: Iterable[str], level: int = logging.INFO) -> None:
        for line in lines:
            self.logger.log(level, line)

    def say_notes(self, notes: Iterable[str]) -> None:
        self.say((f"Note: {text}" for text in notes), logging.WARNING)

    def start(self, plan: Plan) -> None:
        if plan.touch:
            return self.step_aside()
        due = [job for job in plan.jobs if job.is_due]
        current = {path for job in plan.jobs if not job.is_due for path in job.outputs}
        self.clock, self.dry_run = Clock({job.number: 0.0 for job in due}, plan.cores), plan.dry_run
        # With jobs of the user's own in the run, Snakemake's account stays, since we cannot time those.
        self.brief &= all(job.is_ours or not job.outputs for job in due)
        pace = cost.pace()
        for study, warnings in self.studies.items():
            if not _jobs_of(study, plan):
                continue
            jobs = [job for job in _jobs_of(study, plan) if job.is_due]
            batches = [job.params.batch.items if hasattr(job.params, "batch") else () for job in jobs]
            seconds = [
                pace * cost.job_seconds(study.member_at(job.outputs[0]), job.outputs, items)
                for job, items in zip(jobs, batches, strict=True)
            ]
            self.clock.expected |= {job.number: each for job, each in zip(jobs, seconds, strict=True)}
            self.say(notices.plan(study, list(chain(*batches)), seconds, plan.cores, pace))
            self.say_notes([*warnings, *study.cautions])
            if jobs and not plan.dry_run:
                self.say(set_aside_outdated(study, plan.rules, current))
        if not due:
            self.end(plan)
        elif self.brief and not (plan.dry_run or self.quiet):
            threading.Thread(target=self.tick, args=(self.clock,), daemon=True).start()

    def tick(self, clock: Clock) -> None:
        said = 0.0
        with self.guarded():
            while not self.ended.wait(1):
                spent, left = clock.elapsed(), clock.left()
                done = spent / (spent + left)
                jobs = f"{len(clock.took)} of {len(clock.expected)} jobs done"
                text = f"{done:4.0%}  {jobs}, about {notices.duration(left)} left"
                if self.terminal:
                    bar = f"[{'#' * round(BAR * done):{BAR}}] {text}"
                    width = shutil.get_terminal_size().columns - 1
                    print(CLEAR_LINE + bar[:width], end="\r", file=self.terminal, flush=True)
                elif spent - said >= max(15, (spent + left) / LOG_LINES):
                    said = spent
                    self.say([text])

    def end(self, plan: Plan) -> None:
        from histerr.pipeline.closing import closing_lines  # it needs pandas, which planning does not

        self.ended.set()
        for study, warnings in self.studies.items():
            made = {path for job in _jobs_of(study, plan) for path in job.outputs}
            self.say(closing_lines(study, made, warnings))
