"""Reading sample files, each checked to be the one that its name promises."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from histerr.sampling.plan import SamplingPlan
from histerr.sampling.storage import Runs, join_runs, load_plan, load_runs, unusable
from histerr.simulation.engines import RUNS_PER_BLOCK
from histerr.simulation.models import System

# The paper's lesser claims are tested on no more samples than this, which bounds their memory.
CLAIM_SAMPLES = 12_000_000
CLAIM_RUNS = 4096


def read_plan(job: Any) -> SamplingPlan:
    """The calibration in the job's `plan` input, which must be that of its `simulation` parameter."""
    plan, wanted = load_plan(job.input.plan), job.params.simulation
    if replace(plan, **{**wanted, "system": System(**wanted["system"])}) != plan:
        raise unusable(job.input.plan, f"it calibrates {plan.system} at T = {plan.T:g} with seed {plan.seed}")
    return plan


def read_block(
    path: str, plan: SamplingPlan, purpose: str, block: int, samples: int, own_pilot: bool = False
) -> Runs:
    """With `own_pilot`, the file's burn-in and stride need not be those of `plan`."""
    runs = load_runs(path)
    found = {
        **vars(runs.plan),
        "purpose": runs.purpose,
        "first run": runs.first_run,
        "length": runs.broken.shape[1],
    }
    wanted = {
        **vars(plan),
        "purpose": purpose,
        "first run": block * RUNS_PER_BLOCK[plan.engine],
        "length": samples,
    }
    for key in wanted:
        if found[key] != wanted[key] and not (
            own_pilot and key in ("flood_sites", "burn_in", "stride", "tau", "sigma")
        ):
            raise unusable(path, f"its {key} is {found[key]}, where this run needs {wanted[key]}")
    return runs


def main_blocks(job: Any) -> Iterator[Runs]:
    """The runs at T0, a block at a time, cut to `n_seeds` runs in all."""
    plan = read_plan(job)
    for number, path in enumerate(job.input.blocks):
        block = read_block(path, plan, "samples", number, max(job.params.n_samples))
        yield join_runs([block], job.params.n_seeds - block.first_run)


def main_runs(job: Any) -> Runs:
    """The runs at T0, or as many of them as the limits above allow."""
    count, blocks = min(CLAIM_RUNS, max(8, CLAIM_SAMPLES // max(job.params.n_samples))), []
    for block in main_blocks(job):
        blocks.append(block)
        if block.first_run + len(block.broken) >= count:
            break
    return join_runs(blocks, count)
