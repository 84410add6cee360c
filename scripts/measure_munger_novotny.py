"""Write tables/munger_novotny.csv."""

from histerr.paper.claims.munger_novotny import munger_novotny_table
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    runs = job.params.study.read("munger_novotny")
    write_table(munger_novotny_table(runs, job.params.n_samples), job.output[0])
