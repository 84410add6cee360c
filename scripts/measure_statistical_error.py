"""Write tables/statistical_error.csv."""

from histerr.pipeline.blocks import main_runs
from histerr.pipeline.claims.statistical_error import statistical_error_table
from histerr.pipeline.job import current_job
from histerr.pipeline.reference import Reference
from histerr.pipeline.tables import write_table

with current_job() as job:
    write_table(
        statistical_error_table(
            main_runs(job).energy, job.params.n_samples, Reference.load(job.input.reference)
        ),
        job.output[0],
    )
