"""Write the report as one self-contained page."""

from pathlib import Path

from histerr.files import written_aside
from histerr.project.job import current_job
from histerr.project.report import render_report
from histerr.project.tables import read_tables

with current_job() as job, written_aside(job.output[0]) as aside:
    tables, template = read_tables(job.input.tables), Path(job.input.template)
    page = render_report(
        template, tables, job.input.images, job.input.captions, job.params.settings, job.params.cautions
    )
    aside.write_text(page, encoding="utf-8")
