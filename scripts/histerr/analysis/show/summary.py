"""What a person is told of a result, as lines, tables and notices that text_and_html.py lays out."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from histerr.analysis.merge_runs import DISCARDED
from histerr.analysis.show.findings import Findings
from histerr.analysis.show.wording import BLIND_SPOTS, ENTHALPY, counted, stretches
from histerr.doubt import Doubt, listed, named_runs
from histerr.estimate.quantities import FREE_ENERGY
from histerr.estimate.ranges import EMPTY, Range
from histerr.readers.units import KELVIN, REDUCED
from histerr.samples import OWN_UNIT, Origin
from histerr.spelling import option

_MOST_ADVICE, _MOST_RANGES = 4, 4
_MOST_LISTED, _FEW_ROWS = 12, 7  # with more runs than the first, a table on the default grid has the second
_UNITS = {REDUCED: "reduced units (k_B = 1)", KELVIN: "kelvin (k_B = 1)"}


class Cells(NamedTuple):
    rows: Sequence[Sequence[str]]  # the first has the headings
    title: str = ""
    remarks: Sequence[str] = ()  # a last column of text
    faint: Container[int] = ()  # the rows below the headings that are not trusted, from 0


class Notice(NamedTuple):
    label: str
    doubt: Doubt


Part = str | Cells | Notice


def sections(found: Findings) -> list[list[Part]]:
    table, axis = found.table, found.axis
    T = table["T"].unique()
    if found.on_default_grid and len(found.T0) > _MOST_LISTED:
        T = np.array(found.T0)[np.linspace(0, len(found.T0) - 1, _FEW_ROWS).round().astype(int)]
    elif found.on_default_grid:
        T = T[np.argmin(abs(T - found.T0[0])) % 2 :: 2]
    places = _places(np.diff(axis.convert(np.unique([*T, found.inputs[0].T0]))))
    form = f".{places}f" if found.on_default_grid else ".10g"
    labels = {t: f"{axis.convert(t):{form}}" for t in T}
    parts = [_about_runs(found) if found.is_join else _about_run(found), _warnings(found)]
    parts += [_overlaps(found), _spans(found)] if found.is_join else [_ranges(found)]
    shown = table[table["T"].isin(T)]
    for name, rows in shown.groupby("observable", sort=False):
        parts.append(_block(_heading(str(name), found), rows, axis.name, labels))
    parts += [_reasons(found, shown), _peaks(found), _advice(found), _closing(found, len(shown) < len(table))]
    return list(filter(None, map(list, parts)))


def _about_run(found: Findings) -> Iterator[Part]:
    axis, inputs, run = found.axis, found.inputs, found.parts.runs[0]
    if len(inputs) > _MOST_LISTED:
        yield f"{inputs[0].origin.description}, and {len(inputs) - 1} more, in {_units(found)}"
    for each in inputs if len(inputs) <= _MOST_LISTED else ():
        name = f"{named_runs(each.numbers)}: " if len(inputs) > 1 else ""
        yield f"{name}{each.origin.description}, in {_units(found)}"
        yield from (f"  Skipped {text}" for text in _skipped(each.origin))
    yield from _about_weight(found)
    runs, origin = inputs[-1].numbers[-1], inputs[0].origin
    samples = f"{run.above.rows} samples" + (f" in {runs} runs" if runs > 1 else "")
    samples += " in a histogram" * inputs[0].is_histogram
    source = (
        " (as the file states)"
        if origin.states_T0
        else f" (from the name: {origin.T0_from_name})" * bool(origin.T0_from_name)
    )
    yield (
        f"{samples} at {axis.name}0 = {axis.convert(run.T0):.10g}{source}, "
        f"with sigma = {run.sigma:.4g} and tau = {run.above.tau:.3g}: about {run.above.n:.0f} independent"
    )


def _about_runs(found: Findings) -> Iterator[Part]:
    axis, inputs, runs = found.axis, found.inputs, found.runs
    assert runs is not None
    named = [each.origin.T0_from_name for each in inputs if each.origin.T0_from_name]
    yield f"{counted(inputs[-1].numbers[-1], 'run')} joined, in {_units(found)}" + "".join(
        f", with {axis.name}0 from the names, as in {text}" for text in named[:1]
    )
    yield from _about_weight(found)
    if len(inputs) > _MOST_LISTED:
        low, high = axis.span((found.T0[0], found.T0[-1]))
        samples, tau = (
            " to ".join(dict.fromkeys(f"{x:{form}}" for x in (values.min(), values.max())))
            for values, form in ((runs.samples, "d"), (runs.tau, ".3g"))
        )
        yield f"They lie from {axis.name}0 = {low:.7g} to {high:.7g}, with {samples} samples and tau = {tau}."
        skipped = sum(total for each in inputs for _, total, _ in each.origin.skipped)
        yield (
            f"The first is {inputs[0].origin.description}."
            + f" In all, {counted(skipped, 'row')} were skipped." * bool(skipped)
        )
        return
    rows = [("run", f"{axis.name}0", "samples", "sigma", "tau")]
    for each, run in zip(inputs, runs.itertuples(), strict=True):
        rows.append(
            (
                listed(each.numbers),
                f"{axis.convert(run.T0):.7g}",
                f"{run.samples}",
                f"{run.sigma:.4g}",
                f"{run.tau:.3g}",
            )
        )
    yield Cells(rows, remarks=["", *(each.origin.description for each in inputs)])
    for each in inputs:
        yield from (f"{named_runs(each.numbers)}: skipped {text}" for text in _skipped(each.origin))


def _about_weight(found: Findings) -> Iterator[Part]:
    axis, test = found.axis, found.weight_test
    yield f"Weight {'tested' if test.tested else 'assumed'}: {found.weight}"
    if test.tested:
        places = _places(test.factor_error)
        factor = f"{test.factor:.{places}f} +- {test.factor_error:.{places}f}"
        assert found.neighbours is not None
        outcome = "FAILS" if found.neighbours["mismatch"].any() else "passes"
        yield f"  Overlapping runs measure the factor on E as {factor}, against 1. The test {outcome}."
    elif math.isfinite(test.T0):
        places = _places(np.abs(axis.convert(test.T0) - axis.convert(np.array(found.T0))))
        which = "Another" if len(found.T0) > 1 else "A second"
        yield f"  {which} run, at {axis.name} = {axis.convert(test.T0):.{places}f}, would test it."
    if order := found.inputs[0].origin.order_parameter:
        yield f"Order parameter: {order}"


def _closing(found: Findings, is_abridged: bool) -> Iterator[Part]:
    if is_abridged and len(found.T0) > _MOST_LISTED:
        targets = option("beta" if found.axis.is_beta else "T")
        yield f"The tables show a few of the temperatures. Choose others with {targets}."
    yield BLIND_SPOTS
    if any(each.origin.may_be_npt for each in found.inputs):
        yield ENTHALPY
    if found.next_command:
        yield found.next_command


def _units(found: Findings) -> str:
    unit = found.axis.unit
    if unit.name == OWN_UNIT:
        return f"units with k_B = {unit.k_B:.7g}"
    return _UNITS.get(unit, f"{unit.name} and kelvin")


def _skipped(origin: Origin) -> Iterator[str]:
    for reason, total, lines in origin.skipped:
        why = option("discard") if reason == DISCARDED else reason
        yield f"{counted(total, origin.line_word)} ({why}): {stretches(lines)}"


def _warnings(found: Findings) -> Iterator[Part]:
    verdict = found.verdict
    labelled = [
        ("NOT TRUSTED", verdict.against_weight),
        ("Overridden", verdict.overridden),
        ("Warning", verdict.others),
    ]
    notices = [Notice(label, doubt) for label, doubts in labelled for doubt in doubts]
    for notice, following in zip_longest(notices, notices[1:]):  # a cure that two share is given once
        is_shared = following and following.doubt.advice == notice.doubt.advice
        yield Notice(notice.label, notice.doubt._replace(cure="", vouch="")) if is_shared else notice
    open_faults = [*verdict.against_weight, *(x for x in verdict.others if x.waits_for_scale)]
    if len(open_faults) == 1 and not any(x.vouch or x.retry or x.asks_scale for x in open_faults):
        yield f"If you know that the weight assumed is right, give {option('assume_boltzmann', True)}."


def _ranges(found: Findings) -> Iterator[Part]:
    axis, (tolerance, tolerated) = found.axis, found.tolerated or (0, EMPTY)
    ranges = {f"Trusted range of {axis.name}": found.ranges or [EMPTY]}
    if found.tolerated:
        ranges[f"Systematic error of U within {tolerance:g}"] = [tolerated]
    ranges |= {"Rule of thumb": [found.papers[0]], "Newman and Palmer's criterion": [found.papers[1]]}
    centre, every = axis.convert(found.T0[0]), np.vstack(list(ranges.values()))
    places = _places(np.minimum(np.abs(axis.convert(every) - centre), centre / 10))
    for name, spans in ranges.items():
        text = "; ".join(_inwards(ends, places) for ends in sorted(map(axis.span, spans)))
        if name.startswith("Systematic") and not any(
            a <= tolerated[0] <= tolerated[1] <= b for a, b in found.ranges
        ):
            text += "  (predicted, and past what is trusted)"
        yield f"{name:{max(map(len, ranges))}}  {text}"


def _inwards(ends: Range, places: int) -> str:
    """Rounded so that an end which is typed back in lies within the range."""
    low, high = np.ceil(ends[0] * 10**places) / 10**places, np.floor(ends[1] * 10**places) / 10**places
    return "none" if math.isnan(low) else f"{low:.{places}f} to {high:.{places}f}"


def _overlaps(found: Findings) -> Iterator[Part]:
    axis, pairs = found.axis, found.neighbours
    assert pairs is not None
    cells = [(f"neighbours in {axis.name}", "samples shared", "measured / Boltzmann slope")]
    for pair in pairs.to_dict("records"):
        first, second = axis.span((pair["T_low"], pair["T_high"]))
        known = math.isfinite(pair["factor"] + pair["factor_error"])
        slope = f"{pair['factor']:.3f} +- {pair['factor_error']:.3f}" if known else "unknown"
        cells.append((f"{first:.7g} and {second:.7g}", f"{pair['shared']:.0f}", slope))
    if 0 < len(pairs) < _MOST_LISTED:
        yield Cells(cells)


def _spans(found: Findings) -> Iterator[Part]:
    axis = found.axis
    spans = sorted(map(axis.span, found.ranges))
    places = _places([*np.diff(axis.convert(found.T0)), *(np.diff(ends)[0] / 2 for ends in spans)])
    shown = [_inwards(ends, places) for ends in spans]
    if len(shown) > _MOST_RANGES:
        shown[_MOST_RANGES - 1 : -1] = [f"{len(shown) - _MOST_RANGES} more"]
    yield f"Trusted range of {axis.name}  " + ("; ".join(shown) or "none")


def _peaks(found: Findings) -> Iterator[Part]:
    axis = found.axis
    for name, peak in found.peaks.items():
        if math.isnan(peak.T):
            yield Notice(f"No peak of {name} was found", Doubt(peak.why))
            continue
        place, (low, high) = axis.convert(peak.T), axis.span((peak.low, peak.high))
        bounded = math.isfinite(low + high)
        places = _places((high - low) / 2 if bounded else place / 100)
        interval = f"95% interval {low:.{places}f} to {high:.{places}f}" if bounded else "no interval"
        where = f"at {axis.name} = {place:.{places}f} ({interval})"
        if peak.trusted:
            form = f".{_places((peak.value_high - peak.value_low) / 2)}f"
            height = f"{peak.value:{form}} ({peak.value_low:{form}} to {peak.value_high:{form}})"
            yield f"Peak of {name}: {height} {where}, trusted"
        else:
            yield f"Peak of {name}: NOT TRUSTED. The highest point found is {peak.value:.4g} {where}."
            yield f"  {peak.why}"


def _heading(name: str, found: Findings) -> str:
    if name == "free_energy" and found.is_join:
        return f"{name} (F / kT, less its value at the temperature of run 1)"
    units = found.axis.units
    return f"{name} ({units[name]})" if name in units and name in ("energy", "specific_heat") else name


def _block(heading: str, rows: pd.DataFrame, axis: str, labels: dict[float, str]) -> Iterator[Part]:
    places = _places(rows["error"][rows["trusted"]] if rows["trusted"].any() else rows["error"].max())
    form = f".{places}f" if places < 10 and rows["value"].abs().max() < 1e12 else ".6g"
    field = ["h"] * ("h" in rows)
    cells = [(axis, *field, "value", "error", "finite-sample", "95% interval", "trusted")]
    for row in rows.to_dict("records"):
        value, error, finite, low, high = (
            "-" if math.isnan(row[key]) else f"{row[key]:z{form}}"
            for key in ("value", "error", "finite_sample_error", "low", "high")
        )
        interval = "none" if "-" in (low, high) else f"{low} to {high}"
        target = labels[row["T"]], *(f"{row[key]:.10g}" for key in field)
        cells.append((*target, value, error, finite, interval, "yes" if row["trusted"] else "NO"))
    yield Cells(cells, heading, faint=np.flatnonzero(~rows["trusted"]).tolist())


def _reasons(found: Findings, rows: pd.DataFrame) -> Iterator[Part]:
    """Why rows read NO, unless a warning has said that all do."""
    if rows["trusted"].all() or found.verdict.is_void or not (found.ranges or rows["trusted"].any()):
        return
    # Each target has a row for each observable, and the energy's comes first.
    names, trusted = rows["observable"].unique(), rows["trusted"].to_numpy()
    trusted = trusted.reshape(-1, len(names))
    warned = ", or a warning above applies" * any(doubt.fatal for doubt in found.verdict.others)
    if not trusted[:, 0].all():
        unbiased = ", once the bias is undone," * bool(found.inputs[0].origin.bias)
        yield f"Where the energy reads NO, the states that matter{unbiased} were sampled too seldom{warned}."
    lesser = names[(trusted[:, :1] & ~trusted).any(axis=0)].tolist()
    if found.is_join and FREE_ENERGY in lesser:
        lesser.remove(FREE_ENERGY)
        yield "The free energy reaches less far, and needs an unbroken chain of trusted runs back to run 1."
    if lesser:
        yield f"Where only {_either(lesser)} reads NO, it needs more samples than the energy does{warned}."
    if set(lesser) & set(found.parts.quantities.functions):
        yield "A function of averages is not trusted either where it bends sharply within their errors."


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _advice(found: Findings) -> Iterator[Part]:
    targets, axis = sorted(found.advice), found.axis
    run_T = found.T0
    if found.is_join:  # between the runs, a warning has named the gap
        targets = [T for T in targets if not min(run_T) <= T <= max(run_T)]
    if len(targets) > _MOST_ADVICE:
        targets = [T for T in targets[:1] if min(run_T) > T] + [T for T in targets[-1:] if max(run_T) < T]
    for T in targets:
        samples, next_T0 = found.advice[T]
        T0, target = float(np.clip(T, min(run_T), max(run_T))), axis.convert(T)
        has = sum(each.samples for each in found.inputs if found.T0[each.run] == T0)
        here = f"{axis.name}0" + f" = {axis.convert(T0):.7g}" * found.is_join
        if samples <= has:
            continue  # it is not for want of samples, and a warning says why
        count = f"{samples:.0f}" if samples < 100 else f"{float(f'{samples:.2g}'):g}"
        ways = [
            f"U would take about {count} samples at {here}, and C more"
            if samples < math.inf
            else f"No run at {here} reaches it"
        ]
        if next_T0 != T0 and math.isfinite(next_T0) and found.ranges:
            places = _places([target - axis.convert(T0), target / 10])
            ways.append(
                f"a new run of this length near {axis.name} = {axis.convert(next_T0):.{places}f} would do"
            )
        yield f"{axis.name} = {target:.10g} is out of reach. " + ";\n  ".join(ways) + "."


def _places(scales: object) -> int:
    """Decimal places that show two digits of the smallest of `scales`."""
    sizes = np.abs(np.asarray(scales, dtype=float)).ravel()
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return max(0, 1 - math.floor(math.log10(sizes.min()))) if len(sizes) else 6
