"""Put the repository's own workflow into the wheel, under histerr/_project, laid out as it is here."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WORKFLOW = ("Snakefile", "config.yaml", "environment.yml", "workflow", "scripts/*.py")


class IncludeWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # it uses the checkout
            return
        for pattern in WORKFLOW:
            for path in Path(self.root).glob(pattern):
                build_data["force_include"][str(path)] = f"histerr/_project/{path.relative_to(self.root)}"
