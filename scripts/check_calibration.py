"""Tabulate the calibration, with the correlation found in the real samples."""

from histerr.paper.calibration_table import calibration_table
from histerr.paper.tables import write_table
from histerr.project.job import current_job

with current_job() as job:
    write_table(calibration_table(job.params.study.read("samples")), job.output[0])
