"""From samples to the error of the reweighted energy."""


rule reference:
    """The true U(T), from runs at several temperatures."""
    input:
        sample_files("reference"),
    output:
        reference="{out}/work/reference.npz",
        table="{out}/tables/reference.csv",
    log:
        "{out}/logs/reference.log",
    params:
        task=recipe("join_reference.py", settings=["delta_u.span"], runs=["reference"]),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/join_reference.py"


rule reweight:
    """True minus reweighted U for every n and T, and whether the samples are as independent as promised."""
    input:
        sample_files("samples"),
        reference="{out}/work/reference.npz",
    output:
        deviations="{out}/work/deviations.npz",
        table="{out}/tables/delta_u.csv",
        calibration="{out}/tables/calibration.csv",
    log:
        "{out}/logs/reweight.log",
    params:
        task=recipe("reweight_runs.py", settings=["n_samples"], runs=["samples"]),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/reweight_runs.py"
