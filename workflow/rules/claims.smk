"""The paper's other claims, and a verdict on each."""


rule gaussian:
    message:
        "{rule}: Equation 13 against the exact P(E)."
    input:
        code=code("measure_gaussian.py"),
    output:
        study.table("gaussian"),
    log:
        study.log("gaussian"),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_gaussian.py"


rule slope:
    message:
        "{rule}: Equation 21."
    input:
        **RUNS,
        fits=study.table("fits"),
        code=code("measure_slope.py"),
    output:
        study.table("slope"),
    log:
        study.log("slope"),
    params:
        **RUN_PARAMS,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_slope.py"


rule crossover:
    message:
        "{rule}: Where the systematic error overtakes the statistical one."
    input:
        deviations=DEVIATIONS,
        fits=study.table("fits"),
        code=code("measure_crossover.py"),
    output:
        study.table("crossover"),
    log:
        study.log("crossover"),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_crossover.py"


rule observables:
    message:
        "{rule}: The same for the specific heat and |M|."
    input:
        **RUNS,
        reference=REFERENCE,
        fits=study.table("fits"),
        code=code("measure_observables.py"),
    output:
        curves=study.table("observables"),
        breakdown=study.table("breakdown"),
    log:
        study.log("observables"),
    params:
        **RUN_PARAMS,
        n=settings["delta_u"]["n"],
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_observables.py"


rule correlated:
    message:
        "{rule}: The factor 1 + 2 tau / tau_s."
    input:
        runs=study.files("correlated"),
        reference=REFERENCE,
        code=code("measure_correlated.py"),
    output:
        study.table("correlated"),
    log:
        study.log("correlated"),
    params:
        study=study,
        tolerance=study.tolerance,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_correlated.py"


rule munger_novotny:
    message:
        "{rule}: The Potts specific heat from short runs."
    input:
        runs=study.files("munger_novotny"),
        code=code("measure_munger_novotny.py"),
    output:
        study.table("munger_novotny"),
    log:
        study.log("munger_novotny"),
    params:
        study=study,
        n_samples=settings["munger_novotny"]["n_samples"],
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_munger_novotny.py"


rule ratio_bias:
    message:
        "{rule}: Section III."
    input:
        **RUNS,
        reference=REFERENCE,
        code=code("measure_ratio_bias.py"),
    output:
        study.table("ratio_bias"),
    log:
        study.log("ratio_bias"),
    params:
        **RUN_PARAMS,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_ratio_bias.py"


rule statistical_error:
    message:
        "{rule}: Section IV."
    input:
        **RUNS,
        reference=REFERENCE,
        code=code("measure_statistical_error.py"),
    output:
        study.table("statistical_error"),
    log:
        study.log("statistical_error"),
    params:
        **RUN_PARAMS,
    resources:
        **ANALYSIS,
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_statistical_error.py"


rule coverage:
    message:
        "{rule}: How often the intervals of histerr.reweight hold the truth."
    input:
        **RUNS,
        reference=REFERENCE,
        code=code("measure_coverage.py"),
    output:
        study.table("coverage"),
    log:
        study.log("coverage"),
    params:
        **RUN_PARAMS,
        shown=sorted({settings["delta_u"]["n"], study.n_max}),
    resources:
        **ANALYSIS,
    priority: 1
    localrule: SHORT_ANALYSIS
    conda:
        ENVIRONMENT
    script:
        "../../scripts/measure_coverage.py"


rule claims:
    message:
        "{rule}: The verdicts."
    input:
        tables=tables(*sorted({name for spec in FIGURES.values() for name in spec.tables} - {"weights", "coverage"})),
        code=code("judge_claims.py"),
    output:
        study.table("claims"),
    log:
        study.log("claims"),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/judge_claims.py"
