"""The verdicts, and the report."""

SUMMARIZED = "calibration range one_run fits cut_off agreement".split()
REPORTED = [*SUMMARIZED, "reference", "delta_u", "fit_windows", "claims"]


rule judge:
    """A verdict on each of the paper's claims."""
    input:
        tables(name for exhibit in EXHIBITS for name in exhibit.makes + exhibit.shows),
    output:
        "{out}/tables/claims.csv",
    log:
        "{out}/logs/judge.log",
    params:
        task=recipe("judge.py", settings=["shown"], exhibits=EXHIBITS),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/judge.py"


rule readme:
    """The three figures, the ranges and the constants, as a page that GitHub shows."""
    input:
        tables=tables(SUMMARIZED),
        images=figures(PAPER_FIGURES, "{out}", ["png"]),
    output:
        "{out}/README.md",
    log:
        "{out}/logs/readme.log",
    params:
        task=recipe("write_readme.py", settings=["subject", "cautions", "searches"], exhibits=PAPER_FIGURES),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/write_readme.py"


rule report_page:
    """Everything in one page."""
    input:
        tables=tables(REPORTED + ["compare"] * bool(study.compared)),
        images=figures(study.exhibits, "{out}", ["png"]),
    output:
        "{out}/report.html",
    log:
        "{out}/logs/report_page.log",
    params:
        task=recipe(
            "write_report.py",
            settings=["template", "everything", "subject", "cautions", "searches", "commit"],
            exhibits=study.exhibits,
            draws=True,
        ),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/write_report.py"
