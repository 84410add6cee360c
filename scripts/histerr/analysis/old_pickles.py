"""Results that version 0.2.0 pickled, which name its internal classes.

Importing this module lets those names resolve to empty shells. `as_plain` then reads the shells.
"""

import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

GONE = {
    *(f"histerr.analysis.{name}" for name in ("fields", "prepare", "show.axis")),
    *(
        f"histerr.estimate.{name}"
        for name in ("derived", "energy_model", "result", "run", "tails", "weighing")
    ),
    *(
        f"histerr.estimate.joining{name}"
        for name in ("", ".boltzmann_check", ".joined_runs", ".pool", ".spans")
    ),
    "histerr.estimate.joining.timeline",
}
INPUT_FIELDS = "origin T0 numbers run kept order samples transients outliers outlier_lines is_histogram"


class Shell:
    """It takes whatever the pickle holds: the `items` of a named tuple, or attributes."""

    items: tuple[Any, ...]

    def __new__(cls, *items: Any) -> "Shell":
        shell = super().__new__(cls)
        shell.items = items
        return shell


class _Importer:
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in GONE else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def shell(name: str) -> type:
            if name.startswith("__"):
                raise AttributeError(name)
            return Shell

        vars(module)["__getattr__"] = shell


sys.meta_path.append(_Importer())


def as_plain(old: dict[str, Any]) -> dict[str, Any]:
    """The state of format 1, from the attributes of an old result."""

    def of_run(run: Any) -> dict[str, Any]:
        tally = vars(run.tally)
        return {
            "series": {"energy": run.energy, **run.observables},
            "T0": run.T0,
            "k_B": run.k_B,
            "sound": run.sound,
            "has_field": run.magnetization is not None,
            "unbias": run.unbias,
            "histogram": (tally["counts"], tally["tau"], tally["_starts"]) if "counts" in tally else None,
        }

    names, derived = old["_quantities"].items
    # Only the built-in functions had an end to their bounds.
    functions = {
        name: x.items[0] if x.items[1] == (-float("inf"), float("inf")) else None
        for name, x in derived.items()
    }
    inputs = [dict(zip(INPUT_FIELDS.split(), each.items, strict=True)) for each in old["_accounts"]]
    h0, h, _ = old["_fields"].items if "_fields" in old else (0.0, (), None)
    return {
        "format": 1,
        "runs": list(map(of_run, old["_joined"].runs if "_joined" in old else [old["_run"]])),
        "joined": "_joined" in old,
        "quantities": (names, functions),
        "verdict": [[doubt._asdict() for doubt in doubts] for doubts in old["_verdict"]],
        "inputs": [each | {"origin": each["origin"]._asdict()} for each in inputs],
        "axis": old["_axis"].items,
        "targets": (old["_asked"], h0, tuple(h)),
        "table": old["table"],
    }
