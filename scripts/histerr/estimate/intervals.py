"""From an estimate, and what the models of P(E) say of it, to its 95% interval."""

import math
from functools import lru_cache
from typing import NamedTuple

from scipy.special import stdtrit

from histerr.arrays import Floats
from histerr.estimate.energy_model import ModelError
from histerr.estimate.excursions import Excursions
from histerr.estimate.weighing import NO_INFLUENCE, Estimate

# These are tuned with benchmarks/error_bars.py.
STRETCH = 7.5  # errors for each unit of the estimate's skewness
MOST_SKEW = 0.35  # a run that shows more has drawn a large contribution, and is no more likely to fall short
MOST_BOUNDED_SKEW = 0.27  # the same for a quantity that excursions lower, since it cannot fall far


class Prediction(NamedTuple):
    """What the models of P(E) say of an estimate, through its dependence on the weights."""

    likely: ModelError
    cautious: ModelError
    outward: float  # has the sign of the error that a missed tail leaves
    explained: float  # the share of the estimate's variance that the models speak for


class Caution(NamedTuple):
    """How far the run's own error bar is to be doubted. A *say* runs from 0, for none, to 1."""

    degrees: float  # of freedom of the error
    surrounded: bool = True  # so that no tail can be missing
    inner_say: float = 0.0  # of the likely model, on the side that faces the run
    outer_say: float = 0.0  # of the cautious model, on the other
    excursions: Excursions = Excursions()


def regression(found: Estimate, on: Floats) -> tuple[float, float]:
    """The slope of an estimate's influence on another, and the share of its variance that this explains."""
    cross, own, other = float(found.influence @ on), float(found.influence @ found.influence), float(on @ on)
    if min(own, other) < NO_INFLUENCE:
        return 0.0, 0.0
    return cross / other, min(cross / own * cross / other, 1.0)


@lru_cache(maxsize=64)
def _student(freedom: float) -> float:
    return float(stdtrit(freedom, 0.975))


def freedom(rows: float, tau: float) -> float:
    """The degrees of freedom of a variance that is summed over 6 tau lags each way."""
    return rows / (12 * tau - 5)


def _stretch(skew: float, side: int, explained: float, excursions: Excursions) -> float:
    """The errors by which a skew lengthens its own side, where a tail may be missing."""
    capped = min(skew, MOST_BOUNDED_SKEW if excursions.side < 0 else MOST_SKEW)
    unexplained = 1 - explained
    grown = capped * excursions.lengthening(side, unexplained)
    if excursions.side:
        return STRETCH * grown
    # Nothing is known of the part that no model speaks for, so it counts in full and twice.
    return STRETCH * (explained * grown + 2 * unexplained * skew)


def interval(found: Estimate, prediction: Prediction, caution: Caution) -> tuple[float, float]:
    """The 95% interval: the run's own bar, drawn out toward the model's as far as the model has a say.

    An estimate that rests on a few large contributions is skewed. The runs that drew too few of them fall
    short, and also show the least error and skewness. So the own bar is stretched on the side of the skew.
    """
    factor = _student(max(caution.degrees, 1))
    # What the model does not explain is noise, measured mostly on the few heaviest blocks.
    noise = max(factor, _student(max(found.carriers, 3))) * found.error * math.sqrt(1 - prediction.explained)
    ends = []
    for side in (-1, 1):
        skew = min(max(side * found.skewness, -1), 1)
        if caution.surrounded:  # twice the Cornish-Fisher term of a studentized mean
            stretch = (2 * factor**2 + 1) / 3 * max(skew, 0)
        elif skew > 0:
            stretch = _stretch(skew, side, prediction.explained, caution.excursions)
        else:
            stretch = max(skew, -MOST_SKEW)
        own = max((factor + stretch) * found.error + max(-side * found.bias, 0), noise)
        outer = side * prediction.outward >= 0
        model, say = (
            (prediction.cautious, caution.outer_say) if outer else (prediction.likely, caution.inner_say)
        )
        modelled = max(own, math.hypot(factor * model.spread, noise) + max(side * model.shortfall, 0))
        # A geometric mean, so that a model that is wrong by a large factor does little harm.
        ends.append(found.uncorrected + side * caution.excursions.widening * own ** (1 - say) * modelled**say)
    return ends[0], ends[1]
