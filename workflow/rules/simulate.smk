"""The Monte Carlo runs. A job is one pilot or one block of runs.

Samples are made once. These rules match only the files that are missing, so to Snakemake a stored file is
raw data, which no flag and no edit makes it delete or redo.
"""


wildcard_constraints:
    missing=one_of(MISSING),


rule calibrate:
    """A short pilot run finds the burn-in, and the stride that makes samples independent."""
    input:
        lambda wildcards: wanted(wildcards).at_T0.path if wanted(wildcards).step else [],
    output:
        update(f"{OUT}/samples/{{missing}}.json"),
    log:
        f"{OUT}/logs/{{missing}}.log",
    params:
        item=wanted,
        max_stride=lambda wildcards: MAX_STRIDE[wildcards.missing],
    resources:
        **SAMPLING,
    priority: 2
    conda:
        ENVIRONMENT
    script:
        "../../scripts/calibrate.py"


rule simulate:
    """A block of independent runs, each from its own seed. The main runs are longest, and start first."""
    input:
        lambda wildcards: [pilot.path for pilot in wanted(wildcards).pilots],
    output:
        update(f"{OUT}/samples/{{missing}}.npz"),
    log:
        f"{OUT}/logs/{{missing}}.log",
    params:
        item=wanted,
        max_stride=lambda wildcards: MAX_STRIDE[wildcards.missing],
    resources:
        **SAMPLING,
    priority: lambda wildcards: 2 if wanted(wildcards).purpose == "samples" else 1
    conda:
        ENVIRONMENT
    script:
        "../../scripts/simulate.py"
