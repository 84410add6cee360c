"""Reweight Figure 1's single run."""

from histerr.pipeline.job import current_job
from histerr.pipeline.tables import write_table
from histerr.pipeline.weights import weights_table

with current_job() as job:
    run = job.params.study.read("weights")
    write_table(weights_table(run, job.params.temperatures), job.output[0])
