"""Reweight Figure 1's single run."""

from histerr.paper.weights_table import weights_table
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    run = job.params.study.read("weights")
    write_table(weights_table(run, job.params.temperatures), job.output[0])
