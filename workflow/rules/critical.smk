"""T_c, where T0 is `critical` and nobody knows it. Like the samples, it is found once and then stored."""

SEARCHES = {Path(search.path).parent.name: Batch((search,)) for search in study.searches if not is_stored(search)}
ESTIMATED = [out for out, each in STUDIES.items() if each.search]


rule find_critical:
    """Runs on three small lattices, and the temperatures at which their Binder cumulants cross."""
    output:
        f"{OUT}/samples/{{search}}/critical.json",
    log:
        f"{OUT}/logs/{{search}}.log",
    wildcard_constraints:
        search=one_of(SEARCHES),
    params:
        batch=lambda wildcards: SEARCHES[wildcards.search],
    resources:
        mem_mb=lambda wildcards: cost.batch_megabytes(SEARCHES[wildcards.search]),
        runtime=lambda wildcards, attempt: cost.runtime_minutes(cost.batch_seconds(SEARCHES[wildcards.search]), attempt),
    priority: 10**6  # nearly everything waits for it
    conda:
        ENVIRONMENT
    script:
        "../../scripts/find_critical.py"


rule critical:
    """The estimate with its uncertainty, the crossings, and the cumulants."""
    input:
        lambda wildcards: STUDIES[wildcards.out].search.path,
    output:
        tables(CRITICAL.shows),
    log:
        "{out}/logs/critical.log",
    wildcard_constraints:
        out=one_of(ESTIMATED),
    params:
        task=recipe("tabulate_critical.py", settings=["search"]),
    resources:
        **LIGHT,
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/tabulate_critical.py"
