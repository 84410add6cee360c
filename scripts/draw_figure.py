"""Draw one figure from its tables, as PDF and PNG."""

from importlib import import_module

from histerr.files import written_aside
from histerr.project.job import current_job
from histerr.project.tables import read_tables
from histerr.style import house_style, save

with current_job() as job, house_style():
    figure = import_module(job.params.module).draw(read_tables(job.input.tables), job.params.overlays)
    figure.suptitle(job.params.title, fontsize="medium")
    for path in job.output:
        with written_aside(path) as aside:
            save(figure, aside)
