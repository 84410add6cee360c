"""The Monte Carlo runs. A pilot finds the burn-in and the stride, and then blocks of runs are sampled.

Samples are made once. There are rules only for the files that are missing, so to Snakemake a stored file is
raw data, which no flag and no edit makes it redo. pipeline/supervisor.py keeps those of a job that fails.
"""

BATCHES = cost.missing_batches(study)
# Most jobs of a large study make one block, and share a rule. Each of the others has a rule to itself.
BLOCKS = {}
for name, batch in list(BATCHES.items()):
    if len(batch.items) == 1 and batch.items[0].path.endswith(".npz"):
        BLOCKS[batch.items[0].path.removeprefix(f"{OUT}/samples/").removesuffix(".npz")] = BATCHES.pop(name)


wildcard_constraints:
    block=one_of(BLOCKS),


def of_batch(name, function):
    """`function` of a job's batch, in the form that a rule takes."""
    return lambda wildcards, attempt=1: function(BATCHES[name] if name else BLOCKS[wildcards.block], attempt)


for name in ["", *BATCHES]:
    paths = [item.path for item in BATCHES[name].items] if name else [f"{OUT}/samples/{{block}}.npz"]

    rule:
        name:
            f"simulate_{name}" if name else "simulate"
        input:
            of_batch(name, lambda batch, _: batch.needs),
        output:
            paths,
        log:
            f"{OUT}/logs/simulate_{name}.log" if name else f"{OUT}/logs/{{block}}.log",
        params:
            batch=of_batch(name, lambda batch, _: batch),
        resources:
            mem_mb=of_batch(name, lambda batch, _: cost.batch_megabytes(batch)),
            runtime=of_batch(name, lambda batch, attempt: cost.runtime_minutes(cost.batch_seconds(batch), attempt)),
        priority: of_batch(name, lambda batch, _: 1 + round(cost.batch_seconds(batch)))  # the longest start first
        conda:
            ENVIRONMENT
        script:
            "../../scripts/simulate.py"
