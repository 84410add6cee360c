"""How long a run has taken, and how long it has left."""

import time

from histerr.pipeline import cost


class Clock:
    """The time left. The cost model gives each job's time, and the jobs that have finished correct it."""

    def __init__(self, expected: dict[int, float], cores: int) -> None:
        self.expected, self.cores, self.began = expected, cores, time.monotonic()
        self.started: dict[int, float] = {}
        self.took: dict[int, float] = {}

    def start(self, jobs: list[int]) -> None:
        self.started |= dict.fromkeys(jobs, time.monotonic())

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
