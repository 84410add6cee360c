"""Test the paper's claims against the tables."""

from histerr.pipeline.job import current_job
from histerr.pipeline.tables import read_tables, write_table
from histerr.pipeline.verdicts import claims_table

with current_job() as job:
    write_table(claims_table(read_tables(job.input.tables)), job.output[0])
