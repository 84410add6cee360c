"""The Monte Carlo runs. A job is one block of runs, and priorities start the long jobs first."""


wildcard_constraints:
    block=r"\d+",
    step=r"-?\d+",


for name, simulation in study.pilots.items():

    rule:
        name:
            name
        message:
            "{rule}: A pilot finds the burn-in and the stride."
        input:
            code=code("calibrate.py"),
        output:
            simulation.plan,
        log:
            study.log(name),
        params:
            simulation=simulation.params,
        resources:
            **sampling(simulation, cost.PILOT_STRIDES[simulation.engine], 4 * cost.pilot_steps(simulation)),
        priority: 4 if simulation == study.main else 0
        conda:
            ENVIRONMENT
        script:
            "../../scripts/calibrate.py"


rule simulate:
    message:
        "{rule}: The runs at T0, block {wildcards.block}."
    input:
        plan=study.main.plan,
        code=code("simulate.py"),
    output:
        study.block,
    log:
        study.log("simulate-{block}"),
    params:
        simulation=study.main.params,
        purpose="samples",
        runs=study.main.width,
        length=study.n_max,
    resources:
        **sampling(study.main, study.n_max, study.n_max),
    priority: 3
    conda:
        ENVIRONMENT
    script:
        "../../scripts/simulate.py"


rule simulate_reference:
    message:
        "{rule}: Independent runs at reference temperature {wildcards.step}, block {wildcards.block}."
    input:
        plan=study.main.plan,
        code=code("simulate_reference.py"),
    output:
        study.reference_block,
    log:
        study.log("simulate_reference{step}-{block}"),
    params:
        simulation=study.main.params,
        runs=study.main.width,
        span=config["delta_u"]["span"],
        per_side=config["reference"]["per_side"],
        length=config["reference"]["n_samples"],
    resources:
        **sampling(study.main, 4 * cost.reference_strides(study), cost.reference_samples(study)),
    priority: lambda wildcards: 3 if wildcards.step == "0" else 2
    conda:
        ENVIRONMENT
    script:
        "../../scripts/simulate_reference.py"


rule simulate_weights:
    message:
        "{rule}: Figure 1's single run."
    input:
        plan=study.single.plan,
        code=code("simulate.py"),
    output:
        study.single_run,
    log:
        study.log("simulate_weights"),
    params:
        simulation=study.single.params,
        purpose="weights",
        runs=1,
        length=config["weights"]["n_samples"],
    resources:
        **sampling(study.single, *[config["weights"]["n_samples"] / study.single.width] * 2),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/simulate.py"


rule simulate_unthinned:
    message:
        "{rule}: Runs at T0 with a sample at every step."
    input:
        plan=study.main.plan,
        code=code("simulate_unthinned.py"),
    output:
        study.chain,
    log:
        study.log("simulate_unthinned"),
    params:
        simulation=study.main.params,
        runs=study.main.width,
        length=CORRELATED_SAMPLES,
    resources:
        **sampling(study.main, CORRELATED_SAMPLES, CORRELATED_SAMPLES * cost.expected_stride(study.main)),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/simulate_unthinned.py"


rule simulate_munger_novotny:
    message:
        "{rule}: The three-state Potts example."
    input:
        plan=study.potts.plan,
        code=code("simulate.py"),
    output:
        study.potts_runs,
    log:
        study.log("simulate_munger_novotny"),
    params:
        simulation=study.potts.params,
        purpose="munger_novotny",
        runs=study.potts.width,
        length=MUNGER_NOVOTNY_SAMPLES,
    resources:
        **sampling(study.potts, MUNGER_NOVOTNY_SAMPLES, MUNGER_NOVOTNY_SAMPLES),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/simulate.py"
