"""Figures, each drawn from tables alone, and the report."""


for name, spec in FIGURES.items():

    rule:
        name:
            f"plot_{name}"
        message:
            "{rule}"
        input:
            tables=tables(*spec.tables, *(spec.overlays if settings["overlays"] else ())),
            code=code("draw_figure.py", f"histerr.paper.figures.{name}"),
        output:
            figures([name], ["pdf"]),
            report(
                study.path(f"figures/{name}.png"),
                caption=f"../report/{name}.rst",
                category="The paper's figures" if name in PAPER_FIGURES else "Other claims",
                labels={"figure": spec.title},
            ),
        log:
            study.log(f"plot_{name}"),
        params:
            module=f"histerr.paper.figures.{name}",
            title=study.title(name),
            overlays=settings["overlays"],
        resources:
            **LIGHT,
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../../scripts/draw_figure.py"


rule report_page:
    message:
        "{rule}: Everything in one page."
    input:
        tables=tables("calibration", "range", "fits", "z_scores", "claims"),
        images=figures(FIGURES, ["png"]),
        captions=[report_file(f"{name}.rst") for name in FIGURES],
        template=report_file("report.html.j2"),
        code=code("write_report.py"),
    output:
        study.path("report.html"),
    log:
        study.log("report_page"),
    params:
        settings=settings,
        cautions=study.cautions,
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/write_report.py"
