"""Newman and Palmer, "Error estimation in the histogram Monte Carlo method", from nothing.

`snakemake --cores N` makes everything, and `snakemake --cores N paper` the paper's three figures.
"""


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/reweight.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/present.smk"


report: "workflow/report/workflow.rst"


# Figures and tables are committed, so a fresh clone has them whatever config.yaml says. Asking for the
# samples and the work files too is what brings them up to date.
rule paper:
    message:
        "The paper's figures are up to date."
    input:
        study.files("samples", "reference", "weights"),
        REFERENCE,
        DEVIATIONS,
        tables("calibration", "reference", "z_scores"),
        figures(PAPER_FIGURES),
    localrule: True


rule all:
    message:
        "Everything is up to date. Start with report.html in the output folder."
    input:
        rules.paper.input,
        study.files("correlated", "munger_novotny"),
        figures(FIGURES),
        study.path("report.html"),
    localrule: True
    default_target: True
