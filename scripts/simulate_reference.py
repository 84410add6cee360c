"""Sample one block of runs at one reference temperature. Away from T0 it needs a pilot of its own."""

from dataclasses import replace

from histerr.pipeline.blocks import read_plan
from histerr.pipeline.grid import reference_length, reference_temperature
from histerr.pipeline.job import current_job
from histerr.sampling.calibration import calibrate
from histerr.sampling.runs import sample_block
from histerr.sampling.storage import save_runs

with current_job() as job:
    main, index, first = read_plan(job), int(job.wildcards.step), job.params.runs * int(job.wildcards.block)
    T = reference_temperature(main, job.params.span, index, job.params.per_side)
    max_stride = 4 * job.config["max_stride"]
    plan = main if T == main.T else calibrate(main.system, T, main.engine, main.seed, max_stride)
    # Errors come from whole runs, so these samples may be correlated, and are cheaper for it.
    plan = replace(plan, stride=max(1, round(1.5 * plan.tau)))
    runs, length = range(first, first + job.params.runs), reference_length(job.params.length, index)
    save_runs(sample_block(plan, "reference", runs, length), job.output[0])
