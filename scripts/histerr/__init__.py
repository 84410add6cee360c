"""How far a Monte Carlo run can be reweighted, and how wrong the result may be.

After M. E. J. Newman and R. G. Palmer, "Error estimation in the histogram Monte Carlo method",
arXiv:cond-mat/9804306. Equation numbers throughout the package are that paper's.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from histerr.analysis.single_run import reweight
    from histerr.errors import HisterrError
    from histerr.pipeline.project import snakefile
    from histerr.sampling.runs import simulate
    from histerr.sampling.storage import load_runs

__version__ = "0.1.0"
__all__ = ["HisterrError", "__version__", "load_runs", "reweight", "simulate", "snakefile"]

# Imported on first use, so that reweighting never waits for numba, nor sampling for pandas.
_HOMES = {
    "HisterrError": "histerr.errors",
    "load_runs": "histerr.sampling.storage",
    "reweight": "histerr.analysis.single_run",
    "simulate": "histerr.sampling.runs",
    "snakefile": "histerr.pipeline.project",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'histerr' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
