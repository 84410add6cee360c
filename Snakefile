"""Newman and Palmer, "Error estimation in the histogram Monte Carlo method", from nothing.

`snakemake --cores N` makes everything, and `snakemake --cores N paper` the paper's three figures.
In the rules, {out} is the config's `outdir`, or the folder of an entry of `compare`.
"""


# Read config.yaml.
include: "workflow/rules/common.smk"
# 0. If T0 is a critical temperature that nobody knows, find it.                  -> tables/critical.csv
include: "workflow/rules/critical.smk"
# 1. Simulate at T0, from many seeds, and at nearby temperatures for the truth.  -> samples/
include: "workflow/rules/simulate.smk"
# 2. Reweight each run to a grid of temperatures, and subtract it from the truth. -> tables/delta_u.csv
include: "workflow/rules/reweight.smk"
# 3. Find the range for each n, and fit the constants a, b and α.                 -> tables/range.csv, fits.csv
include: "workflow/rules/fit.smk"
# 4. Plot W(E), ΔU against ΔT, ΔT against n, and the paper's other claims.        -> figures/
include: "workflow/rules/plot.smk"
# 5. Judge each claim, and put everything into one page.                          -> report.html
include: "workflow/rules/report.smk"


report: "workflow/report/workflow.rst"


# A fresh clone has the committed figures and tables. Asking for the samples too makes it work them out anew.
rule paper:
    """The paper's three figures and the ranges, for the main system and for each entry of `compare`."""
    input:
        [each.files("samples", "reference", "weights") for each in study.family],
        expand([*rules.reference.output, *rules.reweight.output, *rules.fit.output], out=STUDIES),
        expand(tables(name for each in PAPER_FIGURES + SECTIONS["one_run"] for name in each.makes), out=STUDIES),
        [figures(PAPER_FIGURES, out) for out in STUDIES],
        expand([*tables(CRITICAL.shows), *figures([CRITICAL], "{out}")], out=ESTIMATED),
        expand([*tables(COMPARISON.shows), *figures([COMPARISON], "{out}")], out=[OUT] * bool(study.compared)),
        [page for page in [f"{OUT}/README.md"] if not is_users_page(page)],
    localrule: True


rule all:
    """Every figure, the verdicts and the report."""
    input:
        rules.paper.input,
        study.files("correlated", "munger_novotny"),
        expand([*rules.judge.input, *rules.judge.output], out=OUT),
        figures(EXHIBITS, OUT),
        f"{OUT}/report.html",
    localrule: True
    default_target: True
