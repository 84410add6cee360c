"""A progress line, in place of Snakemake's account of every job. It only prints.

Snakemake's own `--quiet` also hides a failed job and empties the log file, and a logger plugin has to be
asked for by a flag. So this filters what the terminal shows. It hides no warning or error, and if Snakemake
renames an event, a few more lines are shown.
"""

import logging
import shutil
import threading
import time
from typing import TextIO

from histerr.pipeline import cost
from histerr.pipeline.notices import duration

OPENING_EVENTS = {"workflow_started", "resources_info"}
JOB_EVENTS = {"run_info", "job_info", "job_started", "job_finished", "progress"}
ROUTINE_LINES = (
    *("Assuming unrestricted", "Building DAG", "Using shell", "Select jobs", "Complete log"),
    *("Conda environments: ignored", "Activating conda"),
)
STOPPING, DRY_RUN = "Shutting down", "This was a dry-run"
REMOVING = "Removing output files"  # which is not true of histerr's
CLEAR_LINE = "\r\x1b[K"
BAR = 20  # characters
LOG_LINES = 8  # of progress, when the output is not a terminal


class Clock:
    """The time left. The cost model gives each job's time, and the jobs that have finished correct it."""

    def __init__(self, expected: dict[int, float], cores: int) -> None:
        self.expected, self.cores, self.began = expected, cores, time.monotonic()
        self.started: dict[int, float] = {}
        self.took: dict[int, float] = {}

    def hear(self, event: str, fields: dict) -> None:
        if event == "job_started":
            self.started |= dict.fromkeys(fields.get("jobs", ()), time.monotonic())
        elif event == "job_finished" and (job := fields.get("job_id")) in self.expected:
            self.took[job] = time.monotonic() - self.started.get(job, self.began)

    def left(self) -> float:
        took, now = dict(self.took), time.monotonic()
        prior = 0.05 * sum(self.expected.values())  # a few short jobs say little about the long ones
        pace = (prior + sum(took.values())) / (prior + sum(self.expected[job] for job in took))
        spent = {job: now - self.started.get(job, now) for job in self.expected if job not in took}
        # A job that is overdue is given another fifth of what it has taken.
        remaining = [max(pace * self.expected[job] - used, used / 5) for job, used in spent.items()]
        return cost.elapsed_seconds(remaining, self.cores)


class Progress(logging.Filter):
    def __init__(self, logger: logging.Logger, brief: bool, quiet: bool) -> None:
        self.logger, self.brief, self.quiet = logger, brief, quiet
        self.clock: Clock | None = None
        self.terminal: TextIO | None = None
        self.dry_run = self.table_shown = self.silent = False
        self.ended = threading.Event()
        for handler in logger.handlers:
            # The log file keeps everything.
            if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
                handler.filters.insert(0, self)
                self.terminal = handler.stream if handler.stream.isatty() else None

    def start(self, expected: dict[int, float], cores: int, dry_run: bool) -> None:
        self.clock, self.dry_run = Clock(expected, cores), dry_run
        if expected and self.brief and not (dry_run or self.quiet):
            threading.Thread(target=self._tick, args=(self.clock,), daemon=True).start()

    def stop(self) -> None:
        self.ended.set()
        self.dry_run = False

    def silence(self) -> None:
        self._clear_line()
        self.silent = True
        self.stop()

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        if self.clock:
            self.clock.hear(event, vars(record))
        if text.startswith(STOPPING):
            self.stop()
        if self.silent or (self.brief and record.levelno == logging.INFO and self._is_routine(event, text)):
            return False
        self._clear_line()
        return True

    def _clear_line(self) -> None:
        if self.terminal and self.clock:
            self.terminal.write(CLEAR_LINE)

    def _is_routine(self, event: str, text: str) -> bool:
        if event in OPENING_EVENTS or text.startswith(ROUTINE_LINES):
            return True
        if self.dry_run:  # it shows the table of jobs, and nothing after that
            past_table, self.table_shown = self.table_shown, self.table_shown or event == "run_info"
            return past_table and not text.startswith(DRY_RUN)
        return self.clock is not None and (event in JOB_EVENTS or text.startswith(REMOVING))

    def _tick(self, clock: Clock) -> None:
        said = 0.0
        while not self.ended.is_set() and len(clock.took) < len(clock.expected):
            spent, left = time.monotonic() - clock.began, clock.left()
            done = spent / (spent + left)
            jobs = f"{len(clock.took)} of {len(clock.expected)} jobs done"
            text = f"{done:4.0%}  {jobs}, about {duration(left)} left"
            if self.terminal:
                bar = f"[{'#' * round(BAR * done):{BAR}}] {text}"[: shutil.get_terminal_size().columns - 1]
                print(CLEAR_LINE + bar, end="\r", file=self.terminal, flush=True)
            elif spent - said >= max(15, (spent + left) / LOG_LINES):
                said = spent
                self.logger.info(text)
            self.ended.wait(1)
