"""Run the pilot that finds the burn-in and the stride."""

from histerr.errors import HisterrError
from histerr.project.job import current_job, log
from histerr.project.store import is_stored
from histerr.simulation.pilot import calibrate

with current_job() as job:
    wanted = job.params.item
    if not is_stored(wanted):  # another Snakemake may share the store
        plan = calibrate(**wanted.identity(), max_stride=wanted.stride_limit(job.params.max_stride))
        if plan.sigma == 0 and not wanted.step:
            raise HisterrError(f"The energy of {plan.system} never changed at T = {plan.T:g}. Raise T0.")
        log.info("%s at T = %g: burn-in %d steps, stride %d", plan.system, plan.T, plan.burn_in, plan.stride)
        plan.save(wanted.path)
