"""The settings, whether the workflow runs by itself, is included in a user's Snakefile, or is its module."""

from pathlib import Path
from typing import Any

from histerr.errors import HisterrError
from histerr.pipeline.config import idle_keys, layer, load_settings, read_schema, suggestion
from histerr.pipeline.config_file import Layer, read_config, typed_values
from histerr.pipeline.study import Study

IN_SNAKEFILE = "the Snakefile's config"


def study_for(workflow: Any, config: dict[str, Any]) -> tuple[Study, list[str]]:
    """The study, and warnings. Outside a module, `config` gains the settings and loses nothing."""
    # Not `configfile:`, which stops at UTF-16 with a traceback and takes a duplicate key in silence.
    modifier, warnings = workflow.modifier, list[str]()
    if modifier.skip_configfile:  # a module that was given a config
        study = Study(load_settings([layer(config, "the module's config")]))
    else:
        file = Path("config.yaml") if Path("config.yaml").exists() else Path(workflow.basedir, "config.yaml")
        layers, written = [read_config(file)], typed_values(file)
        from_flags = workflow.config_settings.overwrite_config
        assigned = {key: value for key, value in config.items() if value != (written | from_flags).get(key)}
        layers += [
            _histerrs_part(assigned),
            *map(read_config, workflow.overwrite_configfiles),
            layer(workflow.config_settings.config, "--config"),
        ]
        study = Study(load_settings(layers))
        settings = study.settings
        warnings += [
            f"{IN_SNAKEFILE} has the key {key}. If you did not mean {meant}, add {key} to own_keys."
            for key in assigned
            if key not in settings
            and key not in settings["own_keys"]
            and (meant := suggestion(key, settings))
        ]
        config.update(written | config | settings)

    # The store finds its files by their real paths, so Snakemake must not move them.
    inside = study.path("samples")
    if modifier.path_modifier.replace_prefix(inside) != inside:
        raise HisterrError("Give this module an outdir in its config, in place of a prefix.")
    return study, [*warnings, *idle_keys(study.settings)]


def _histerrs_part(assigned: dict[str, Any]) -> Layer:
    known = read_schema()["properties"]
    return layer({key: value for key, value in assigned.items() if key in known}, IN_SNAKEFILE)
