"""`histerr.join`: the averages of runs at several temperatures, with intervals and trusted ranges."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr.analysis import given
from histerr.analysis.prepare import Merged, named_T, prepare, quantities
from histerr.analysis.results import JoinResult
from histerr.analysis.show.axis import Axis
from histerr.analysis.verdict import judge, too_few_count
from histerr.arrays import Floats
from histerr.doubt import Doubt, fault
from histerr.errors import OptionError
from histerr.estimate import inputs
from histerr.estimate.derived import FREE_ENERGY
from histerr.estimate.joining.boltzmann_check import mismatches
from histerr.estimate.joining.joined_runs import JoinedRuns, Station
from histerr.estimate.joining.spans import FEWEST_SHARED
from histerr.estimate.ranges import default_grid, trusted_range
from histerr.estimate.result import Untrusted
from histerr.estimate.result_rows import tabulate
from histerr.estimate.run import Run
from histerr.samples import Record, Samples
from histerr.simulation.sample_files import Runs
from histerr.spelling import option

NEIGHBOUR_COLUMNS = ["T_low", "T_high", "shared", "factor", "factor_error", "mismatch"]
TELLING = 0.25  # the error of a slope factor that tells totals from values per site
MOST_BREAKS_TOLD = 3  # one by one; more are gathered into one warning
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

    energies: a series of total energies for each run, of any lengths. For parallel tempering, a series for
        each temperature, all starting at the same step. Or what `read` or `simulate` returns.
    T0, beta0: the temperature of each run, or its 1 / kT, in any order. Several runs may share one.
    T, beta: one target or several. By default, a grid through the runs and a little past the trusted ends.
    observables: other series to average, as a dict with a list of series for each name.
    order_parameter: a series of the total M for each run.
    counts: for histograms, the numbers of samples at each run's energies.
    discard, tau: one number for all runs, or one for each.

    The other arguments are those of `reweight`. Raises HisterrError for input that cannot be used.
    """
    of_arrays = {"T0": T0, "observables": observables, "order_parameter": order_parameter, "counts": counts}
    of_arrays |= {"k_B": k_B, "sites": sites, "chains": chains}
    if not (samples := given.gathered(energies, beta0=beta0, **of_arrays)):
        of_arrays["T0"], of_arrays["k_B"] = inputs.run_temperatures(T0, beta0, k_B)
        samples = given.several_temperatures(energies, **of_arrays)
    records = given.with_settings(samples._records, discard, tau, assume_boltzmann)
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
    merged, accounts = prepare(records, axis, scaling)
    stations = [Station(x.run, x.series, x.selection.kept) for x in merged]
    pool = JoinedRuns(stations, origin=merged[accounts[0].merged].run.T0)
    runs, pairs = pool.runs, list(enumerate(pool.comparisons))

    statistical = [*_about_mismatches(pool, axis), *_local_faults(merged, axis), *_about_breaks(pool, axis)]
    if not (statistical or pool.spans.trusted()):
        statistical = [too_few_count(merged[0].run)]
    tested = {k + side for k, pair in pairs if pair.mismatch or pair.error < TELLING for side in (0, 1)}
    neighbours = pd.DataFrame(
        [(runs[k].T0, runs[k + 1].T0, pool.spans.shared(k, k + 1), *pair) for k, pair in pairs],
        columns=NEIGHBOUR_COLUMNS,
    )
    verdict = judge(records, merged, accounts, statistical, tested, neighbours)
    source, grid = Untrusted(pool) if verdict.is_void else pool, _grid(runs)
    trusted = [] if verdict.is_void else pool.spans.trusted()
    return JoinResult(
        table=tabulate(source.targets(grid if T is None else T), rows),
        T0=[record.T0 for record in records],
        trusted=trusted,
        ranges=trusted,
        gaps=[gap for _, _, gap in pool.spans.breaks() if gap.low < gap.high],
        runs=pd.DataFrame(
            [
                (x.T0, x.samples, x.discarded, runs[x.merged].above.tau, runs[x.merged].sigma)
                for x in accounts
            ],
            columns=["T0", "samples", "discarded", "tau", "sigma"],
        ),
        neighbours=neighbours,
        transients=[account.transients for account in accounts],
        outliers=[account.outliers for account in accounts],
        _source=source,
        _joined=pool,
        _quantities=rows,
        _grid=grid,
        _verdict=verdict,
        _accounts=accounts,
        _axis=axis,
        _asked=T,
    )


def _about_mismatches(pool: JoinedRuns, axis: Axis) -> Iterator[Doubt]:
    for first, last, factor, fitted in mismatches(pool.comparisons):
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


def _local_faults(merged: Sequence[Merged], axis: Axis) -> list[Doubt]:
    """A fault at one of several temperatures forbids trust only where its runs have weight."""
    if len(merged) == 1:
        return merged[0].faults
    return [
        doubt._replace(cause=f"At {named_T(axis, x.run.T0, '0')}: {doubt.cause} {_ONLY_THERE}")
        for x in merged
        for doubt in x.faults
    ]


def _about_breaks(pool: JoinedRuns, axis: Axis) -> Iterator[Doubt]:
    breaks = pool.spans.breaks()
    if len(breaks) > MOST_BREAKS_TOLD:
        low, high = axis.span((pool.runs[breaks[0][0]].T0, pool.runs[breaks[-1][1]].T0))
        widest = sorted((gap for *_, gap in breaks), key=lambda gap: gap.low / gap.high)[:MOST_BREAKS_TOLD]
        places = ", ".join(f"{x:.5g}" for x in sorted(axis.convert(gap.T0) for gap in widest))
        gaps = sum(gap.low < gap.high for *_, gap in breaks)
        yield fault(
            f"{len(breaks)} pairs of neighbouring runs, from {axis.name} = {low:g} to {high:g}, overlap too "
            f"little: they must share {FEWEST_SHARED} independent samples. The free energy is not trusted "
            "across them" + (f", and {gaps} of them leave a gap in which nothing is." if gaps else "."),
            f"Make runs between them, first at {axis.name} = {places}.",
        )
        return
    for a, b, gap in breaks:
        low, high = axis.span((pool.runs[a].T0, pool.runs[b].T0))
        yield fault(
            f"The runs at {axis.name} = {low:g} and {high:g} overlap too little: they must "
            f"share {FEWEST_SHARED} independent samples, but share {int(pool.spans.shared(a, b))}. "
            + (
                "Nothing is trusted from {:.5g} to {:.5g}, nor is the free energy across.".format(
                    *axis.span((gap.low, gap.high))
                )
                if gap.low < gap.high
                else "The free energy is not trusted across them."
            ),
            f"Make the next run at {named_T(axis, gap.T0, form='.5g')}.",
        )


def _grid(runs: list[Run]) -> Floats:
    """Even steps from each run to the next, and the outer halves of the outermost runs' own grids."""
    first, last = (default_grid(run, trusted_range(run)) for run in (runs[0], runs[-1]))
    if len(runs) == 1:
        return first
    steps = max(4, -(-20 // (len(runs) - 1)))
    between = [np.linspace(a.T0, b.T0, steps, endpoint=False) for a, b in pairwise(runs)]
    return np.concatenate([first[:10:2], *between, last[10::2]])
