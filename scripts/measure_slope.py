"""Write tables/slope.csv."""

from histerr.pipeline.blocks import main_runs
from histerr.pipeline.claims.slope import slope_table
from histerr.pipeline.job import current_job
from histerr.pipeline.tables import read_table, write_table

with current_job() as job:
    write_table(
        slope_table(main_runs(job).energy, job.params.n_samples, read_table(job.input.fits)), job.output[0]
    )
