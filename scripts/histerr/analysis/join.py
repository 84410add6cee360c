"""`histerr.join`: the averages of runs at several temperatures, with intervals and trusted ranges."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr import validation
from histerr.analysis import from_arrays
from histerr.analysis.axis import Axis
from histerr.analysis.merge_runs import kept_rows, merge_runs, named_T, quantities
from histerr.analysis.pickling import Parts
from histerr.analysis.proposals import TELLING
from histerr.analysis.results import JoinResult
from histerr.analysis.verdict import judge, too_few_count
from histerr.arrays import Floats
from histerr.doubt import Doubt, fault
from histerr.errors import OptionError
from histerr.estimate import tuning
from histerr.estimate.joined.boltzmann_check import mismatches
from histerr.estimate.joined.joined_runs import JoinedRuns
from histerr.estimate.quantities import FREE_ENERGY
from histerr.estimate.single import Run
from histerr.samples import Record, Samples
from histerr.simulation.sample_files import Runs
from histerr.spelling import option

MOST_TOLD = 3  # faults of one kind, one by one; more are gathered into one warning
_ONLY_THERE = "That goes only for the results that rely on this temperature."

Lists: TypeAlias = Iterable[ArrayLike] | pd.DataFrame  # a series for each run
Functions = Mapping[str, Callable[[Mapping[str, float], float], float]]


def join(
    energies: Lists | Samples | Sequence[Samples | Runs],
    T0: ArrayLike | None = None,
    T: ArrayLike | None = None,
    observables: Mapping[Any, Lists] | None = None,
    *,
    k_B: float | None = None,
    sites: int | None = None,
    chains: int | None = None,
    counts: Lists | None = None,
    beta: ArrayLike | None = None,
    discard: ArrayLike | None = None,
    tau: ArrayLike | None = None,
    assume_boltzmann: bool = False,
    order_parameter: Lists | None = None,
    derived: Functions | None = None,
    beta0: ArrayLike | None = None,
    scaling: bool = False,
) -> JoinResult:
    """Join runs made at the temperatures `T0`, reweight them to `T`, and say where they can be trusted.

    In place of each series, give a list with a series for each run, an array with a row for each, or a
    DataFrame with a column for each.

    Args:
        energies: The total energies of each run, of any lengths. For parallel tempering, a series for each
            temperature, all starting at the same step. Or what `read` or `simulate` returns.
        T0, beta0: The temperature of each run, or its 1 / kT, in any order. Several runs may share one.
        observables, order_parameter, counts: As for `reweight`, with a series for each run.
        discard, tau: As for `reweight`: one number for all runs, or one for each.
        T, beta, scaling, derived, assume_boltzmann, k_B, sites, chains: As for `reweight`.

    Returns:
        A `JoinResult`, even if there is only one temperature.

    Raises:
        HisterrError: For input that cannot be used.

    >>> rng = np.random.default_rng(0)
    >>> joined = histerr.join([rng.gamma(100, T, 4000) for T in (1, 1.2)], T0=[1, 1.2], T=1.1)
    >>> joined.table.query("observable == 'energy'").value.round().item()
    110.0
    """
    of_arrays = {"T0": T0, "observables": observables, "order_parameter": order_parameter, "counts": counts}
    of_arrays |= {"k_B": k_B, "sites": sites, "chains": chains}
    if not (samples := from_arrays.gathered(energies, beta0=beta0, **of_arrays)):
        of_arrays["T0"], of_arrays["k_B"] = validation.run_temperatures(T0, beta0, k_B)
        samples = from_arrays.several_temperatures(energies, **of_arrays)
    records = from_arrays.with_settings(samples._records, discard, tau, assume_boltzmann)
    axis = Axis(beta is not None or beta0 is not None or samples._in_beta, records[0].unit)
    return joined(records, axis, axis.targets(T, beta), derived, scaling)


def joined(
    records: Sequence[Record], axis: Axis, T: Floats | None, derived: Any, scaling: bool
) -> JoinResult:
    if records[0].log_p is not None:
        raise OptionError(
            f"A bias works at one temperature only, and there are several. Choose one with {option('T0')}."
        )
    rows = quantities(records[0], derived, scaling, last=[FREE_ENERGY])
    runs, faults, inputs = merge_runs(records, axis, scaling)
    pool = JoinedRuns(runs, kept_rows(inputs), origin=runs[inputs[0].run].T0)
    statistical = [
        *_about_mismatches(pool, axis),
        *_local_faults(runs, faults, axis),
        *_about_breaks(pool, axis),
    ]
    if not ((ranges := pool.spans.trusted()) or statistical):
        statistical = [too_few_count(runs[0])]
    pairs = enumerate(pool.comparisons)
    tested = {k + side for k, pair in pairs if pair.mismatch or pair.error < TELLING for side in (0, 1)}
    verdict = judge(records, runs, inputs, statistical, tested, pool.neighbours())
    return JoinResult._of(Parts(pool, rows, verdict, inputs, axis, T), ranges)


def _about_mismatches(pool: JoinedRuns, axis: Axis) -> Iterator[Doubt]:
    found = list(mismatches(pool.comparisons))
    if len(found) > MOST_TOLD:
        found = [(found[0][0], found[-1][1], float(np.median([factor for *_, factor, _ in found])), False)]
    for first, last, factor, fitted in found:
        low, high = axis.span((pool.runs[first].T0, pool.runs[last].T0))
        which = f"{'at' if last == first + 1 else 'from'} {axis.name} = {low:g}"
        shown = ("" if fitted else "about ") + f"{float(f'{factor:.3g}'):g}"
        yield Doubt(
            f"The runs {which} {'and' if last == first + 1 else 'to'} {high:g} do not agree with Boltzmann "
            "weights, so nothing near them is trusted. They would agree if the energies were multiplied by "
            f"{shown}.",
            "Check that the energies are totals, not per site, and no averages over blocks, and check their "
            f"unit and sign, k_B, each {axis.name}0 and the thermostat."
            + ("" if fitted or factor < 1 else " If all is right, a transition lies between the runs."),
            fatal=True,
            asks_scale=True,
        )


def _local_faults(runs: Sequence[Run], faults: Sequence[list[Doubt]], axis: Axis) -> list[Doubt]:
    """A fault at one of several temperatures forbids trust only where its runs have weight."""
    if len(runs) == 1:
        return faults[0]
    kinds: dict[str, list[tuple[float, Doubt]]] = {}
    for run, own in zip(runs, faults, strict=True):
        for doubt in own:
            kinds.setdefault(re.split(r"[:(]|\. ", doubt.cause)[0], []).append((run.T0, doubt))
    found = []
    for alike in kinds.values():
        low, high = axis.span((alike[0][0], alike[-1][0]))
        more = (
            f" The same goes for {len(alike)} temperatures in all, from {axis.name}0 = {low:g} to {high:g}."
        )
        for T0, doubt in alike[: 1 if len(alike) > MOST_TOLD else None]:
            cause = f"At {named_T(axis, T0, '0')}: {doubt.cause} {_ONLY_THERE}"
            found.append(doubt._replace(cause=cause + more * (len(alike) > MOST_TOLD)))
    return found


def _about_breaks(pool: JoinedRuns, axis: Axis) -> Iterator[Doubt]:
    breaks = pool.spans.breaks()
    if len(breaks) > MOST_TOLD:
        low, high = axis.span((pool.runs[breaks[0][0]].T0, pool.runs[breaks[-1][1]].T0))
        widest = sorted((gap for *_, gap in breaks), key=lambda gap: gap.low / gap.high)[:MOST_TOLD]
        places = ", ".join(f"{x:.5g}" for x in sorted(axis.convert(gap.T0) for gap in widest))
        gaps = sum(gap.low < gap.high for *_, gap in breaks)
        yield fault(
            f"{len(breaks)} pairs of neighbouring runs, from {axis.name} = {low:g} to {high:g}, overlap too "
            f"little: they must share {tuning.FEWEST_SHARED} independent samples. The free energy is "
            "not trusted across them"
            + (f", and {gaps} of them leave a gap in which nothing is." if gaps else "."),
            f"Make runs between them, first at {axis.name} = {places}.",
        )
        return
    for a, b, gap in breaks:
        low, high = axis.span((pool.runs[a].T0, pool.runs[b].T0))
        yield fault(
            f"The runs at {axis.name} = {low:g} and {high:g} overlap too little: they must "
            f"share {tuning.FEWEST_SHARED} independent samples, but share {int(pool.spans.shared(a, b))}. "
            + (
                "Nothing is trusted from {:.5g} to {:.5g}, nor is the free energy across.".format(
                    *axis.span((gap.low, gap.high))
                )
                if gap.low < gap.high
                else "The free energy is not trusted across them."
            ),
            f"Make the next run at {named_T(axis, gap.T0, form='.5g')}.",
        )
