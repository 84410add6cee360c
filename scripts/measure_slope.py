"""Write tables/slope.csv."""

from histerr.paper.claims.slope import slope_table
from histerr.project.job import current_job
from histerr.project.tables import read_table, write_table

with current_job() as job:
    write_table(
        slope_table(job.params.study.main_runs().energy, job.params.n_samples, read_table(job.input.fits)),
        job.output[0],
    )
