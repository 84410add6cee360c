"""Sample one block of runs."""

from histerr.project.job import current_job
from histerr.project.store import is_stored
from histerr.simulation.pilot import calibrate
from histerr.simulation.sample_files import save_runs
from histerr.simulation.simulate import sample_block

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
