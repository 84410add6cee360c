"""Write the report as one self-contained page."""

from histerr.pipeline.job import current_job
from histerr.files import written_aside
from histerr.paper.tables import read_tables
from histerr.paper.writing.report_page import render_report

with current_job() as job, written_aside(job.output[0]) as aside:
    tables = read_tables(job.input.tables)
    images = dict(zip(job.params.task.exhibits, job.input.images, strict=True))
    page = render_report(job.params.task.settings["template"], tables, images, job.params.task.settings)
    aside.write_text(page, encoding="utf-8")
