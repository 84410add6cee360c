"""Measure one exhibit's tables."""

from histerr.paper.experiment import Experiment
from histerr.paper.tables import write_table
from histerr.project.job import current_job

with current_job() as job:
    study, exhibit = job.params.study, job.params.exhibit
    files = dict(zip(exhibit.reads, job.input.results, strict=True))
    experiment = Experiment(study.settings, study.tolerance, lambda: study.read(exhibit.runs), files)
    for table, path in zip(exhibit.module.measure(experiment), job.output, strict=True):
        write_table(table, path)
