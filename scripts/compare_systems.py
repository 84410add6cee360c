"""Put the ranges of the main system and of those in `compare` into one table."""

from histerr.pipeline.job import current_job
from histerr.paper.deviations import Deviations
from histerr.paper.exhibits import Member
from histerr.paper.figures.fig_compare import compare_table
from histerr.paper.tables import write_table

with current_job() as job:
    family: list[Member] = job.params.task.settings["family"]
    systems = [
        ({"system": f"{each.subject}{each.suffix}", "folder": each.folder}, data, each.tolerance, each.sites)
        for each, data in zip(family, map(Deviations.load, job.input), strict=True)
    ]
    write_table(compare_table(systems), job.output[0])
