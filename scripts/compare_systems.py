"""Put the ranges and constants of the main system and of those in `compare` into one table."""

from histerr.pipeline.job import current_job
from histerr.paper.deviations import Deviations
from histerr.paper.exhibits import Member
from histerr.paper.figures.fig_compare import compare_table
from histerr.paper.tables import read_tables, write_table

with current_job() as job:
    family: list[Member] = job.params.task.settings["family"]
    systems = [
        (each, Deviations.load(path), read_tables(job.input[f"tables_{k}"]))
        for k, (each, path) in enumerate(zip(family, job.input.deviations, strict=True))
    ]
    write_table(compare_table(systems), job.output[0])
