"""What a pilot run found, and so how to sample. Reading it does not import numba."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from histerr.errors import HisterrError
from histerr.files import written_aside
from histerr.simulation.models import System

FORMAT_VERSION = 1
MAX_CORRELATION = 0.02  # between successive energies; the paper takes samples to be independent
MAX_STRIDE = 1000


@dataclass(frozen=True)
class SamplingPlan:
    system: System
    T: float
    engine: str
    seed: int
    flood_sites: int  # 0 for the scalar engine
    burn_in: int  # steps
    stride: int  # steps
    tau: float  # tau_int of the energy, in steps
    sigma: float  # of the energy

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=1)

    @classmethod
    def from_json(cls, text: str) -> "SamplingPlan":
        fields = json.loads(text)
        version = fields.pop("format_version")
        if version != FORMAT_VERSION:
            raise HisterrError(f"it has format version {version}, which needs a newer histerr")
        return cls(**{**fields, "system": System(**fields["system"])})

    def save(self, path: str | Path) -> None:
        with written_aside(path) as aside:
            aside.write_text(self.to_json() + "\n", encoding="utf-8")
