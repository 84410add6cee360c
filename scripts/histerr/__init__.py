"""How far a Monte Carlo run can be reweighted, and how wrong the result may be.

After M. E. J. Newman and R. G. Palmer, "Error estimation in the histogram Monte Carlo method",
arXiv:cond-mat/9804306. Equation numbers throughout the package are that paper's.

Start with `help(histerr.reweight)`. The examples take `histerr` and `np` to be imported. In those of the
results, `energy` is a run at T0 = 1 of a system with U = 100 T, and `hotter` is one at 1.2. `result` is the
first reweighted, and `joined` is the two joined.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from histerr.analysis.from_files import read
    from histerr.analysis.join import join
    from histerr.analysis.results import JoinResult, Result, crossing
    from histerr.analysis.reweight import reweight
    from histerr.errors import HisterrError
    from histerr.estimate.landmarks import Landmark
    from histerr.pipeline.scaffold import snakefile
    from histerr.samples import Samples
    from histerr.simulation.sample_files import load_runs
    from histerr.simulator import simulate

__version__ = "0.3.0"
__all__ = [
    "HisterrError",
    "JoinResult",
    "Landmark",
    "Result",
    "Samples",
    "__version__",
    "crossing",
    "join",
    "load_runs",
    "read",
    "reweight",
    "simulate",
    "snakefile",
]

# Imported on first use, so that reweighting never waits for numba, nor sampling for pandas.
_HOMES = {
    "HisterrError": "histerr.errors",
    "JoinResult": "histerr.analysis.results",
    "Landmark": "histerr.estimate.landmarks",
    "Result": "histerr.analysis.results",
    "Samples": "histerr.samples",
    "crossing": "histerr.analysis.results",
    "join": "histerr.analysis.join",
    "load_runs": "histerr.simulation.sample_files",
    "read": "histerr.analysis.from_files",
    "reweight": "histerr.analysis.reweight",
    "simulate": "histerr.simulator",
    "snakefile": "histerr.pipeline.scaffold",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'histerr' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
