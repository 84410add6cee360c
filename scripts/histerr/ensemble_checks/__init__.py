"""Signs that runs were not drawn with the weight exp(-E / kT0) that reweighting assumes.

`numbers` has the checks that need nothing else, and so run for arrays too. The others read a `FileSeries`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from histerr.arrays import Array
from histerr.doubt import Doubt
from histerr.ensemble_checks import joins, numbers, order, scale, settings
from histerr.ensemble_checks.extra_terms import ExtraTerms
from histerr.ensemble_checks.heat_bath import HeatBath
from histerr.ensemble_checks.joins import conditions
from histerr.readers.formats.plain import UNKNOWN_LOG
from histerr.readers.read import FileSeries
from histerr.readers.stages import Effect
from histerr.samples import Record
from histerr.spelling import Blank

__all__ = ["between", "conditions", "examine", "examine_file"]


@np.errstate(over="ignore", invalid="ignore")  # a column that is only watched may hold anything
def examine(
    record: Record, kept: Array | slice, sigma: float | None, all_records: Sequence[Record]
) -> list[Doubt]:
    """`kept` selects the rows that are left after the transients.

    `sigma` is that of their energies, or None if a neighbouring run has put their scale to a better test.
    """
    if record.check_file:
        return [*record.notes, *record.check_file(record, kept, sigma, all_records)]
    if cause := numbers.not_a_series(record, Blank("ARRAY")):
        return [cause]
    return [
        *numbers.about_kelvin(record),
        *numbers.about_spread(record, kept, sigma),
        *numbers.about_sign(record, kept, _if_alone(sigma, all_records)),
        *numbers.about_bias(record, kept),
        *numbers.about_order(record, kept, all_records),
    ]


def examine_file(
    series: FileSeries,
    record: Record,
    kept: Array | slice,
    sigma: float | None,
    all_records: Sequence[Record],
) -> list[Doubt]:
    """The same, with all that the record's file holds and states."""
    if series.stage.departures == (UNKNOWN_LOG,):  # which is said before anything else
        plain = replace(series, stage=replace(series.stage, departures=()))
        others = examine_file(plain, record, kept, sigma, all_records)
        return [settings.judged(UNKNOWN_LOG.effect, UNKNOWN_LOG.sign), *others]
    # Any other sign would only follow from these.
    if cause := order.not_a_series(series) or numbers.not_a_series(record, order.counts_column(series)):
        return [cause]
    in_turn = list(order.shared_steps(series)) or numbers.about_order(record, kept, all_records)
    terms = ExtraTerms(series, kept)
    bath = HeatBath(series, kept, terms.is_open)
    stated = [*series.doubts, *settings.doubts(series, bool(bath.variance and bath.variance.is_right))]
    has_unit = all(departure.effect is not Effect.NO_UNIT for departure in series.stage.departures)
    # A setting that is at fault explains whatever is odd in the numbers.
    is_explained = bool(series.stage.spoiled_by) and any(doubt.fatal for doubt in stated)
    of_scale = list(scale.doubts(record, series, kept, None if is_explained else sigma)) if has_unit else []
    of_bath = None if is_explained else bath.doubt(has_unit and not any(doubt.fatal for doubt in of_scale))
    if of_bath and of_bath.fatal and has_unit:  # a conserved energy varies little too
        of_scale = list(scale.doubts(record, series, kept, None))
    lone_sigma = _if_alone(sigma, all_records)
    of_scale += scale.about_sign(record, series, kept, lone_sigma)
    of_scale += scale.about_action(record, series) if lone_sigma else []
    of_terms = list(terms.doubts())
    of_terms += [] if any(doubt.fatal for doubt in of_terms) else numbers.about_bias(record, kept)
    return [*stated, *of_scale, *filter(None, [of_bath]), *of_terms, *in_turn]


def _if_alone(sigma: float | None, records: Sequence[Record]) -> float | None:
    """Even runs that do not overlap show the energy's sign."""
    return sigma if len({record.T0 for record in records}) == 1 else None


def between(records: Sequence[Record]) -> list[Doubt]:
    """The first sign, if there is any, that the runs are not of one system."""
    return list(joins.doubts([record for record in records if record.format]))[:1]
