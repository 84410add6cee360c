"""Test the paper's claims against the tables."""

from histerr.pipeline.job import current_job
from histerr.paper.grading import claims_table
from histerr.paper.tables import read_tables, write_table

with current_job() as job:
    write_table(claims_table(read_tables(job.input), job.params.task.settings["shown"]), job.output[0])
