"""Signs that a series was not drawn with the weight exp(-E / kT0) that reweighting assumes."""

import numpy as np

from histerr.arrays import Array
from histerr.readers.doubts import extra_terms, heat_bath, order, scale
from histerr.readers.read import Series
from histerr.readers.stages import Doubt


@np.errstate(over="ignore", invalid="ignore")  # a column that is only watched may hold anything
def examine(series: Series, kept: Array | slice, sigma: float) -> list[Doubt]:
    """`kept` selects the rows that are left after the transients, and `sigma` is that of their energies."""
    if cause := order.not_a_series(series):
        return [cause]  # any other sign would only follow from this one
    return [
        *series.doubts,
        *scale.doubts(series, sigma),
        *heat_bath.doubts(series, kept),
        *extra_terms.doubts(series, kept),
        *order.doubts(series, kept),
    ]
