"""Measure the tables of one section's exhibits."""

from functools import cache

from histerr.pipeline.job import current_job
from histerr.paper.experiment import Experiment
from histerr.paper.tables import write_table
from histerr.pipeline.store import StoredRuns

with current_job() as job:
    read_runs = cache(StoredRuns.read)
    for exhibit in job.params.task.exhibits:
        runs = read_runs(job.params.task.runs[exhibit.runs]) if exhibit.runs else None
        experiment = Experiment(job.params.task.settings, runs, job.input)
        for name, table in zip(exhibit.makes, exhibit.module.measure(experiment), strict=True):
            write_table(table, job.output[name])
