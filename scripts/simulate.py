"""Sample one block of runs."""

from histerr.pipeline.job import current_job
from histerr.pipeline.store import is_stored
from histerr.sampling.calibration import calibrate
from histerr.sampling.runs import sample_block
from histerr.sampling.storage import save_runs

with current_job() as job:
    block, simulation = job.params.item, job.params.item.simulation
    if not is_stored(block):  # another Snakemake may share the store
        if simulation in block.pilots:
            pilot = simulation.plan()
        else:
            pilot = calibrate(
                **simulation.identity(), max_stride=simulation.stride_limit(job.params.max_stride)
            )
        plan, length = block.sampling(pilot)
        save_runs(sample_block(plan, block.purpose, block.runs, length), block.path)
