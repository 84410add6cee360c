"""Tabulate the calibration, with the correlation found in the real samples."""

from histerr.paper.calibration_table import calibration_table
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    write_table(calibration_table(job.params.study.main_runs()), job.output[0])
