"""The verdicts, and the report."""

REPORTED = "calibration reference delta_u range one_run fits cut_off fit_windows agreement claims".split()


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
