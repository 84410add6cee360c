"""Write tables/gaussian.csv."""

from histerr.pipeline.claims.gaussian import gaussian_table
from histerr.pipeline.job import current_job
from histerr.pipeline.tables import write_table

with current_job() as job:
    write_table(gaussian_table(), job.output[0])
