"""Search for T_c. The runs are stored as they are made, so a search that was stopped carries on."""

from pathlib import Path

from histerr.pipeline.job import current_job, log
from histerr.critical.point import NoCriticalPoint
from histerr.critical.search import find_critical_point
from histerr.errors import HisterrError
from histerr.pipeline.store import is_stored

with current_job() as job:
    (search,) = job.params.batch.items
    if not is_stored(search):  # another Snakemake may share the store
        try:
            point = find_critical_point(search.system, Path(search.path).parent)
        except NoCriticalPoint as error:
            raise HisterrError(f"{error} Set T0 to a number.") from error
        log.info("%s", point)
        point.save(search.path)
