"""Run the pilot that finds the burn-in and the stride."""

from histerr.errors import HisterrError
from histerr.pipeline.job import current_job, log
from histerr.sampling.calibration import calibrate
from histerr.simulation.models import System

with current_job() as job:
    wanted = job.params.simulation
    plan = calibrate(
        System(**wanted["system"]), wanted["T"], wanted["engine"], wanted["seed"], job.config["max_stride"]
    )
    if plan.sigma == 0:
        raise HisterrError(f"The energy of {plan.system} never changed at T = {plan.T:g}. Raise T0.")
    log.info("%s at T = %g: burn-in %d steps, stride %d", plan.system, plan.T, plan.burn_in, plan.stride)
    plan.save(job.output[0])
