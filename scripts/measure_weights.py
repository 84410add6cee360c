"""Reweight Figure 1's single run."""

from histerr.pipeline.blocks import read_block, read_plan
from histerr.pipeline.job import current_job
from histerr.pipeline.tables import write_table
from histerr.pipeline.weights import weights_table

with current_job() as job:
    run = read_block(job.input.run, read_plan(job), "weights", 0, job.params.length)
    write_table(weights_table(run, job.params.temperatures), job.output[0])
