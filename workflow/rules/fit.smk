"""The paper's formulas against the measured errors."""


rule fit:
    """The range for each n and the constants a, b and α; where the points should lie, and where they do."""
    input:
        reference="{out}/work/reference.npz",
        deviations="{out}/work/deviations.npz",
    output:
        range="{out}/tables/range.csv",
        fits="{out}/tables/fits.csv",
        curves="{out}/tables/fit_curves.csv",
        cut_off="{out}/tables/cut_off.csv",
        cut_off_curves="{out}/tables/cut_off_curves.csv",
        expected_curves="{out}/tables/finite_n.csv",
        expected_ranges="{out}/tables/finite_n_range.csv",
        scores="{out}/tables/z_scores.csv",
        agreement="{out}/tables/agreement.csv",
    log:
        "{out}/logs/fit.log",
    params:
        task=recipe("fit.py", settings=["system", "total_tolerance", "delta_u.n", "delta_u.fit_window"]),
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/fit.py"


rule compare_systems:
    """The ranges and constants of the main system beside those of the entries of `compare`."""
    input:
        deviations=expand("{folder}/work/deviations.npz", folder=STUDIES),
        **{f"tables_{k}": expand(tables(["range", "fits", "cut_off"]), out=[out]) for k, out in enumerate(STUDIES)},
    output:
        "{out}/tables/compare.csv",
    log:
        "{out}/logs/compare_systems.log",
    params:
        task=recipe("compare_systems.py", settings=["family"]),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/compare_systems.py"
