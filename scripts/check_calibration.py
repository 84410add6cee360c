"""Tabulate the calibration, with the correlation found in the real samples."""

from histerr.pipeline.blocks import main_runs
from histerr.pipeline.calibration_table import calibration_table
from histerr.pipeline.job import current_job
from histerr.pipeline.tables import write_table

with current_job() as job:
    write_table(calibration_table(main_runs(job)), job.output[0])
