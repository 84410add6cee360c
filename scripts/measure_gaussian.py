"""Write tables/gaussian.csv."""

from histerr.paper.claims.gaussian import gaussian_table
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    write_table(gaussian_table(), job.output[0])
