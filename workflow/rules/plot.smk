"""The paper's three figures, and then the other sections of histerr/paper/exhibits.py."""

FIGURE_1, FIGURE_2, FIGURE_3 = PAPER_FIGURES


rule plot_weights:
    """Figure 1: the weights W(E) of one run, at several temperatures."""
    input:
        tables_shown(FIGURE_1),
    output:
        "{out}/figures/weights.pdf",
        reported(FIGURE_1),
    log:
        "{out}/logs/plot_weights.log",
    params:
        task=drawing(FIGURE_1),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/draw.py"


rule plot_delta_u:
    """Figure 2: the error ΔU against ΔT."""
    input:
        tables_shown(FIGURE_2),
    output:
        "{out}/figures/delta_u.pdf",
        reported(FIGURE_2),
    log:
        "{out}/logs/plot_delta_u.log",
    params:
        task=drawing(FIGURE_2),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/draw.py"


rule plot_range:
    """Figure 3: the range of ΔT against n."""
    input:
        tables_shown(FIGURE_3),
    output:
        "{out}/figures/range.pdf",
        reported(FIGURE_3),
    log:
        "{out}/logs/plot_range.log",
    params:
        task=drawing(FIGURE_3),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/draw.py"


for section, exhibits in SECTIONS.items():
    made = [name for each in exhibits for name in each.makes]
    purposes = list(dict.fromkeys(each.runs for each in exhibits if each.runs))
    if made:

        rule:
            name:
                f"measure_{section}"
            input:
                sample_files(*purposes),
                **{name: f"{{out}}/{name}" for each in exhibits for name in each.reads},
            output:
                **dict(zip(made, tables(made))),
            log:
                f"{{out}}/logs/measure_{section}.log",
            params:
                task=recipe("measure.py", [name for each in exhibits for name in each.settings], purposes, exhibits),
            resources:
                **ANALYSIS,
            localrule: SHORT_ANALYSIS
            conda:
                ENVIRONMENT
            script:
                "../../scripts/measure.py"

    if others := [each for each in exhibits if each not in PAPER_FIGURES]:

        rule:
            name:
                f"plot_{section}"
            input:
                tables_shown(*others),
            output:
                figures(others, "{out}", ["pdf"]),
                [reported(each) for each in others],
            log:
                f"{{out}}/logs/plot_{section}.log",
            params:
                task=drawing(*others),
            resources:
                **LIGHT,
            localrule: True
            conda:
                ENVIRONMENT
            script:
                "../../scripts/draw.py"
