"""Make a batch of pilots and of blocks of runs."""

import sys

from histerr.pipeline.job import current_job, log
from histerr.errors import HisterrError
from histerr.pipeline.store import Block, Simulation, is_stored
from histerr.simulation.chains import sample_block
from histerr.simulation.pilot import calibrate
from histerr.simulation.plan import SamplingPlan
from histerr.simulation.sample_files import save_runs


def pilot(simulation: Simulation, max_stride: int) -> SamplingPlan:
    """The burn-in and the stride, from the stored pilot or a new one."""
    if is_stored(simulation):
        return simulation.plan()
    plan = calibrate(**simulation.identity(), max_stride=simulation.stride_limit(max_stride))
    if plan.sigma == 0 and not simulation.step:
        raise HisterrError(f"The energy of {plan.system} never changed at T = {plan.T:g}. Raise T0.")
    log.info("%s at T = %g: burn-in %d steps, stride %d", plan.system, plan.T, plan.burn_in, plan.stride)
    return plan


# numba would load this to look for BLAS, which takes a fifth of the job's start and which no kernel calls.
sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]

with current_job() as job:
    batch = job.params.batch
    for item in batch.items:
        if is_stored(item):  # another Snakemake may share the store
            continue
        if isinstance(item, Block):
            plan, length = item.sampling(pilot(item.simulation, batch.max_stride))
            save_runs(sample_block(plan, item.purpose, item.runs, length), item.path)
        else:
            pilot(item, batch.max_stride).save(item.path)
