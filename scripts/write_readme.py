"""Write the output folder's README."""

from histerr.pipeline.job import current_job
from histerr.errors import HisterrError
from histerr.files import written_aside
from histerr.paper.tables import read_tables
from histerr.paper.writing.readme import results_in_markdown
from histerr.pipeline.checksums import is_users_page, signed

with current_job() as job, written_aside(job.output[0]) as aside:
    if is_users_page(job.output[0]):
        raise HisterrError(f"{job.output[0]} is your own. Rename it, and the workflow will write one.")
    page = results_in_markdown(
        read_tables(job.input.tables), job.params.task.settings, job.params.task.exhibits
    )
    aside.write_bytes(signed(page).encode())
