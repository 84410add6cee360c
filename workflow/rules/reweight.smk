"""From samples to the error of the reweighted energy."""


rule check_calibration:
    """Are the real samples as independent as the pilot promised?"""
    input:
        runs("samples"),
    output:
        "{out}/tables/calibration.csv",
    log:
        "{out}/logs/check_calibration.log",
    params:
        **stage("reweight"),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/check_calibration.py"


rule reference:
    """The true U(T), from runs at several temperatures."""
    input:
        runs("reference"),
    output:
        reference="{out}/work/reference.npz",
        table="{out}/tables/reference.csv",
    log:
        "{out}/logs/reference.log",
    params:
        **stage("reweight"),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/join_reference.py"


rule reweight:
    """True minus reweighted U, for every n and T."""
    input:
        runs("samples"),
        reference="{out}/work/reference.npz",
    output:
        deviations="{out}/work/deviations.npz",
        table="{out}/tables/delta_u.csv",
    log:
        "{out}/logs/reweight.log",
    params:
        **stage("reweight"),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/reweight_runs.py"
