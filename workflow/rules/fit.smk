"""The paper's formulas against the measured errors."""


rule fit:
    """The safe range for each n, and the constants a and b."""
    input:
        deviations="{out}/work/deviations.npz",
    output:
        range="{out}/tables/range.csv",
        fits="{out}/tables/fits.csv",
        curves="{out}/tables/fit_curves.csv",
    log:
        "{out}/logs/fit.log",
    params:
        **stage("fit"),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/fit.py"


rule finite_n:
    """Where the points should lie, and how far from there they do."""
    input:
        reference="{out}/work/reference.npz",
        deviations="{out}/work/deviations.npz",
    output:
        curves="{out}/tables/finite_n.csv",
        ranges="{out}/tables/finite_n_range.csv",
        scores="{out}/tables/z_scores.csv",
        agreement="{out}/tables/agreement.csv",
    log:
        "{out}/logs/finite_n.log",
    params:
        **stage("fit"),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/compare_finite_n.py"


rule compare_systems:
    """The ranges of the main system beside those of the entries of `compare`."""
    input:
        expand("{folder}/work/deviations.npz", folder=STUDIES),
    output:
        "{out}/tables/compare.csv",
    log:
        "{out}/logs/compare_systems.log",
    params:
        **stage("report"),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/compare_systems.py"
