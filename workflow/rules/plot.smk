"""Each exhibit in histerr/paper/exhibits.py: measure its tables, then draw its figure from tables alone."""


for exhibit in [*EXHIBITS, COMPARISON]:
    if exhibit.makes:

        rule:
            name:
                exhibit.name
            input:
                runs(exhibit.runs),
                results=[f"{{out}}/{name}" for name in exhibit.reads],
            output:
                tables(exhibit.makes),
            log:
                f"{{out}}/logs/{exhibit.name}.log",
            params:
                **stage("measure"),
                exhibit=exhibit,
            resources:
                **ANALYSIS,
            localrule: SHORT_ANALYSIS
            conda:
                ENVIRONMENT
            script:
                "../../scripts/measure.py"

    rule:
        name:
            f"plot_{exhibit.name}"
        input:
            tables(exhibit.makes + exhibit.shows + (exhibit.overlays if study.settings["overlays"] else ())),
        output:
            f"{{out}}/figures/{exhibit.name}.pdf",
            report(
                f"{{out}}/figures/{exhibit.name}.png",
                caption="../report/caption.rst",
                category="The paper's figures" if exhibit in PAPER_FIGURES else "Other claims",
                labels={"figure": exhibit.name, "folder": "{out}"},
            ),
        log:
            f"{{out}}/logs/plot_{exhibit.name}.log",
        params:
            **stage("draw"),
            exhibit=exhibit,
        resources:
            **LIGHT,
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../../scripts/draw.py"
