"""Write tables/crossover.csv."""

from histerr.paper.claims.crossover import crossover_table
from histerr.paper.deviations import Deviations
from histerr.project.job import current_job
from histerr.project.tables import read_table, write_table

with current_job() as job:
    write_table(
        crossover_table(Deviations.load(job.input.deviations), read_table(job.input.fits)), job.output[0]
    )
