"""The settings, whether the workflow runs by itself, is included in a user's Snakefile, or is its module."""

from pathlib import Path
from typing import Any

from histerr.errors import HisterrError
from histerr.pipeline.checksums import is_users_page
from histerr.pipeline.config import idle_keys, layer, load_settings, read_schema, suggestion
from histerr.pipeline.config_file import Layer, read_config, typed_values
from histerr.pipeline.snakemake_internals import Caller
from histerr.pipeline.study import Study

IN_SNAKEFILE = "the Snakefile's config"


def study_for(caller: Caller, config: dict[str, Any]) -> tuple[Study, list[str]]:
    """The study, and warnings. Outside a module, `config` gains the settings and loses nothing."""
    if caller.is_module:
        study, warnings = Study(load_settings([layer(config, "the module's config")])), list[str]()
    else:
        study, warnings = _study_from_files(caller, config)
    # The store finds its files by their real paths, so Snakemake must not move them.
    if caller.relocated(study.path("samples")) != study.path("samples"):
        raise HisterrError("Give this module an outdir in its config, in place of a prefix.")
    if is_users_page(page := study.path("README.md")):
        warnings.append(f"{page} is your own, so the workflow neither writes it nor keeps it current.")
    return study, [*warnings, *idle_keys(study.settings)]


def _study_from_files(caller: Caller, config: dict[str, Any]) -> tuple[Study, list[str]]:
    # Not `configfile:`, which stops at UTF-16 with a traceback and takes a duplicate key in silence.
    file = Path("config.yaml") if Path("config.yaml").exists() else Path(caller.folder, "config.yaml")
    first, written = read_config(file), typed_values(file)
    assigned = {key: value for key, value in config.items() if value != (written | caller.overrides).get(key)}
    later = [*map(read_config, caller.config_files), layer(caller.config, "--config")]
    study = Study(load_settings([first, _histerrs_part(assigned), *later]))
    settings = study.settings
    warnings = [
        f"{IN_SNAKEFILE} has the key {key}. If you did not mean {meant}, add {key} to own_keys."
        for key in assigned
        if key not in settings and key not in settings["own_keys"] and (meant := suggestion(key, settings))
    ]
    config.update(written | config | settings)
    return study, warnings


def _histerrs_part(assigned: dict[str, Any]) -> Layer:
    known = read_schema()["properties"]
    return layer({key: value for key, value in assigned.items() if key in known}, IN_SNAKEFILE)
