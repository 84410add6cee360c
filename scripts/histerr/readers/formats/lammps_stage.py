"""The conditions of one LAMMPS run, and how it departs from the canonical weight, going by its script."""

import math
import re
from collections.abc import Hashable, Iterator

from histerr.readers.formats.lammps_fixes import Fix, is_yes
from histerr.readers.formats.lammps_script import MOST_JOLTS, STYLES, Script
from histerr.readers.stages import Departure, Effect, Stage, at
from histerr.readers.whole_tables import number

_THERMOMETERS = re.compile(r"temp(/(com|partial|profile|region|a?sphere|body|chunk))?")
_DPD = re.compile(r"\bdpd(?:/ext)?(?:(/tstat)|/coul/slater/long)?(?:/(?:omp|gpu|intel|kk))? (\S+) (\S+)")
# Styles with friction, memory, a bath that we cannot read or a factor that varies
_DISSIPATES = re.compile(
    r"\b(gran(ular|/\S+)|lubricate\S*|brownian\S*|[emst]dpd\S*|dpd/fdt\S*|(sph|peri|bpm)/\S+|dsmc|rheo|v_\w+)"
)


def stage_of(script: Script, first_temperature: float) -> Stage:
    """The conditions of the run that has just ended. Its first row's temperature may be NaN."""
    fixes, style = script.settle(first_temperature), script.style or script.given
    potentials = dict(sorted(pair for fix in fixes for pair in fix.potentials.items()))
    are_known = len({fix.style for fix in fixes if fix.potentials}) == 1 and math.isfinite(
        sum(potentials.values())
    )
    ends = {T for fix in fixes for T in fix.temperatures}
    for is_ramp, first, second in _DPD.findall(script.model.get(("pair_style",), script.restored)):
        ends |= {number(first), number(second if is_ramp else first)}
    pressures = {end for fix in fixes for end in fix.pressures}
    pressure = 0.0 if re.search("[sm]", "".join(script.boundary)) else None  # it varies, but does no work
    if pressures:
        pressure = min(pressures) * (STYLES[style][1] if style else math.nan)
    system: dict[Hashable, Hashable] = {key: _DPD.sub("", text) for key, text in script.model.items()}
    system["forces"] = frozenset(fix.force for fix in fixes) - {""}
    if script.box and not pressures:
        system["box"] = script.box
    T = min(ends) if len(ends) == 1 else math.nan
    script.heat = script.heat if script.minimizing else T
    return Stage(
        at(T),
        pressure,
        mu=None if not potentials else min(potentials.values()) if len(potentials) == 1 else math.nan,
        potentials=tuple(potentials.values()) if are_known and len(potentials) > 1 else (),
        particles=0 if script.is_open else script.atoms,
        all_move=script.has_thermal_velocities and all(x.group == "all" for x in fixes if x.integrates),
        system=frozenset(system.items()),
        jolts=script.jolts,
        departures=(*_departures(script, fixes, ends, pressures), *_about_moves(script, fixes, T)),
    )


def _flaw_of_thermometer(script: Script, bath: Fix) -> str:
    """A thermostat that steers by a miscounted temperature prints T0, but holds another."""
    name = bath.modified.get("temp", f"{bath.name}_temp")
    compute = script.computes.get(name) or Fix(name, "", "temp", [])
    if not _THERMOMETERS.fullmatch(compute.style):
        return f"takes its temperature from compute {name} ({compute.style})"
    if not bath.is_("n[vp]t|temp/cs.."):
        return ""
    if script.is_open:
        is_recounted = is_yes(compute.modified.get("dynamic", "no"))
        return "" if is_recounted else "counts a changing number of atoms without dynamic/dof"
    group = compute.group or ("all" if bath.style == "npt" else bath.group)
    fixes, counted = script.fixes.values(), script.sizes.get(group, script.atoms)
    moved = sum(script.sizes.get(fix.group, script.atoms) for fix in fixes if fix.integrates)
    held = max((script.sizes.get(fix.group, 0) for fix in fixes if fix.freezes), default=0)
    still = max(counted - min(moved or script.atoms, script.atoms - held), 0)
    # The centre of mass may have its three momenta counted or not, and its rotation too.
    if compute.style == "temp" and abs(3 * still + 3 - number(compute.modified.get("extra", "3"))) > 3:
        return "steers by a temperature that " + (
            "counts atoms which stand still" if still else "leaves out momenta (extra/dof)"
        )
    return ""


def _departures(
    script: Script, fixes: list[Fix], ends: set[float], pressures: set[float]
) -> Iterator[Departure]:
    if not (script.style or script.has_unit):
        yield Departure(Effect.NO_UNIT, "the log shows no `units` command, nor that the default holds")
    if script.run.startswith("temper"):
        yield Departure(Effect.SWAPS, f"the run is made by `{script.run}`")
    elif script.run != "run":
        yield Departure(Effect.UNKNOWN, f"the rows are made by `{script.run}`")
    own = [departure for fix in fixes for departure in fix.departures([x == "p" for x in script.boundary])]
    yield from (*own, *script.reported)
    styles = f"{script.model.get(('pair_style',), script.restored)} {script.model.get(('bond_style',))}"
    if friction := _DISSIPATES.search(styles):
        yield Departure(Effect.UNKNOWN, f"bond or pair_style {friction[0]} is active")
    for fix in fixes:
        if f"dynamic {fix.group}" in script.moving and fix.force:
            yield Departure(Effect.UNKNOWN, f"{fix} acts on a group whose members change")
        if fix.is_("setforce|wall/region.*") and script.moving & {fix.group, *fix.arguments[:1]}:
            yield Departure(Effect.DRIFT, f"the wall of {fix} moves")
        if fix.temperatures and (flaw := _flaw_of_thermometer(script, fix)):
            yield Departure(Effect.UNKNOWN, f"{fix} {flaw}")
    if script.repeats > MOST_JOLTS:
        yield Departure(Effect.UNKNOWN, "a loop sets velocities or positions again and again")
    numbers = [T for T in ends if not math.isnan(T)]
    if len(numbers) > 1:
        span = f"{min(numbers):g} to {max(numbers):g}"
        yield Departure(Effect.DRIFT, f"the set temperature ranges from {span}")
    if len(pressures) > 1:
        yield Departure(Effect.DRIFT, "the set pressure is ramped, or differs between the axes")
    if fixes and not script.is_whole:
        yield Departure(Effect.UNSEEN, "the log lacks a part of the job's commands", is_slight=True)
    elif not (ends or any(not x.column for x in own)) and any(fix.integrates for fix in fixes):
        yield Departure(Effect.NO_BATH, "no fix is a thermostat")


def _about_moves(script: Script, fixes: list[Fix], T: float) -> Iterator[Departure]:
    """Whether every move, and every force, follows the printed energy at the temperature T."""
    yield from filter(None, (fix.piston_departure(T) for fix in fixes))
    for mover in fixes:
        for other in fixes:
            yield from mover.departures_beside(other)
        steps = number("".join(mover.arguments[:1]))
        if mover.style == "hmc" and steps > 0 and script.thermo % steps:
            sign = f"some rows are trial moves of {mover}, which may yet be rejected"
            yield Departure(Effect.UNKNOWN, sign, cure=f"Run again with `thermo` at a multiple of {steps:g}.")
    # A Metropolis step feels a jump as it does any other energy.
    if any(fix.integrates for fix in fixes) and not any(fix.is_("hmc") for fix in fixes):
        style, density_varies = script.style or script.given or "lj", any(fix.pressures for fix in fixes)
        kT = STYLES[style][0].k_B * T if T > 0 else 0
        yield from script.pairs.departures(
            style, kT, density_varies or script.is_open, "p" in script.boundary
        )
