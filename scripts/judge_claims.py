"""Test the paper's claims against the tables."""

from histerr.paper.verdicts import claims_table
from histerr.project.job import current_job
from histerr.project.tables import read_tables, write_table

with current_job() as job:
    write_table(claims_table(read_tables(job.input.tables)), job.output[0])
