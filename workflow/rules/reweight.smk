"""From samples to the tables of the paper's three figures."""


rule check_calibration:
    message:
        "{rule}: Are the real samples as independent as the pilot promised?"
    input:
        **RUNS,
        code=code("check_calibration.py"),
    output:
        study.table("calibration"),
    log:
        study.log("check_calibration"),
    params:
        **RUN_PARAMS,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/check_calibration.py"


rule weights:
    message:
        "{rule}: Figure 1: W(E)."
    input:
        runs=study.files("weights"),
        code=code("measure_weights.py"),
    output:
        study.table("weights"),
    log:
        study.log("weights"),
    params:
        study=study,
        length=settings["weights"]["n_samples"],
        temperatures=settings["weights"]["temperatures"],
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_weights.py"


rule reference:
    message:
        "{rule}: The true U(T), by multi-histogram reweighting."
    input:
        runs=study.files("reference"),
        code=code("join_reference.py"),
    output:
        reference=REFERENCE,
        table=study.table("reference"),
    log:
        study.log("reference"),
    params:
        study=study,
        span=settings["delta_u"]["span"],
        per_side=settings["reference"]["per_side"],
        length=settings["reference"]["n_samples"],
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/join_reference.py"


rule reweight:
    message:
        "{rule}: Figure 2: true minus extrapolated U, for every n."
    input:
        **RUNS,
        reference=REFERENCE,
        code=code("reweight_runs.py"),
    output:
        deviations=DEVIATIONS,
        table=study.table("delta_u"),
    log:
        study.log("reweight"),
    params:
        **RUN_PARAMS,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/reweight_runs.py"


rule fit:
    message:
        "{rule}: Figure 3: the range for each n, and the constants a and b."
    input:
        deviations=DEVIATIONS,
        code=code("fit.py"),
    output:
        range=study.table("range"),
        fits=study.table("fits"),
        curves=study.table("fit_curves"),
    log:
        study.log("fit"),
    params:
        tolerance=study.tolerance,
        n=settings["delta_u"]["n"],
        window=settings["delta_u"]["fit_window"],
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/fit.py"


rule finite_n:
    message:
        "{rule}: What the points should be, and their z-scores."
    input:
        reference=REFERENCE,
        deviations=DEVIATIONS,
        code=code("compare_finite_n.py"),
    output:
        curves=study.table("finite_n"),
        ranges=study.table("finite_n_range"),
        scores=study.table("z_scores"),
    log:
        study.log("finite_n"),
    params:
        study=study,
        tolerance=study.tolerance,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/compare_finite_n.py"
