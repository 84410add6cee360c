"""Write tables/munger_novotny.csv."""

from histerr.pipeline.blocks import read_block, read_plan
from histerr.pipeline.claims.munger_novotny import munger_novotny_table
from histerr.pipeline.job import current_job
from histerr.pipeline.tables import write_table

with current_job() as job:
    runs = read_block(job.input.runs, read_plan(job), "munger_novotny", 0, job.params.length)
    write_table(munger_novotny_table(runs, job.params.n_samples), job.output[0])
