"""A log is trusted only if all that it shows to be active is known to keep the canonical weight."""

import re

import numpy as np
import pytest

from written_files import MODES, assert_holds, energy_rows, lammps_run, table, thermal

ROWS = 300
E, KINETIC, SPRING = (thermal(1, ROWS, seed) for seed in range(3))
BANNER, NVT = "LAMMPS (2 Aug 2023)", "fix 1 all nvt temp 1 1 0.5"
WALL = "fix w all wall/lj93 zlo EDGE 1 1 2.5"
WCA, LJ = "pair_style lj/cut 1.122462; pair_coeff * * 1 1", "pair_style lj/cut 2.5; pair_coeff * * 1 1"
NPT, NPH = "fix 1 all npt temp 1 1 1 iso 0 0 5", "fix 2 all langevin 1 1 1 7; fix 1 all nph iso 0 0 5"
MONTE_CARLO, COUNTED = "unfix 1; fix m all gcmc 1 0 9 1 7 1 0 1", "fix_modify w energy yes"
SLIT = "boundary p p f"
MC_BAROSTAT = "Info: MONTE CARLO PRESSURE CONTROL ACTIVE", "Info:   IMPOSED TEMPERATURE IS    1 K"


def lammps(commands):
    return [BANNER, "units lj", "thermo_modify norm no", NVT, *commands.split("; "), *lammps_run(PotEng=E)]


def amber(flags, after=""):
    head = [
        "  Amber 22 SANDER  2022",
        "T=5 is a title",
        " &cntrl temp0=1, ntt=3, ntpr=5, ig=-1,",
        flags,
        " /",
    ]
    blocks = [f" NSTEP = {n}  TIME(PS) = {n}\n EPtot = {e}  RESTRAINT = 0\n -----" for n, e in enumerate(E)]
    return [*head, after, *blocks]


def namd(*lines, energy=E):
    rows = table("ETITLE: TS POTENTIAL", ["ENERGY:"] * ROWS, range(ROWS), energy)
    head = [
        "NAMD 3.0",
        "TIMESTEP 2",
        "LANGEVIN DYNAMICS ACTIVE",
        "LANGEVIN TEMPERATURE 1",
        "SWITCHING ACTIVE",
    ]
    return [*(f"Info: {line}" for line in head), *lines, *rows]


UNSOUND = {
    "velocities kept": (lammps("fix 1 all nve; fix 2 all hmc 10 7 1.0"), "`resample yes`"),
    "a fix of tomorrow": (lammps("fix 7 all quantum/foam 3"), r"fix 7 \(quantum/foam\) is active"),
    "with a quoted variable": (lammps('fix 7 all python/invoke 1 "${x}"'), "python/invoke"),
    "wall": (lammps(WALL), "`fix_modify w energy yes`"),
    "wall defined anew": (lammps(f"{WALL}; fix_modify w energy yes; unfix w; {WALL}"), "fix_modify w"),
    "counted wall, but one term": (
        [*lammps(f"{WALL}; fix_modify w energy yes")[:6], *lammps_run(E_pair=E)],
        "energy of fix w",
    ),
    "semi-grand": (
        [
            *lammps("fix s all atom/swap 9 1 7 1 semi-grand yes types 1 2 mu 0 1")[:5],
            *lammps_run(PotEng=E, Atoms=[100] * ROWS),
        ],
        "chemical potential",
    ),
    "moving wall": (lammps("variable z equal ramp(0,1); fix w all wall/reflect zlo v_z"), "depends on v_z"),
    "moving region": (
        lammps("region r sphere 0 0 0 v_r; fix w all wall/region r lj93 1 1 2"),
        "wall of fix w",
    ),
    "sliding atoms": (lammps("velocity top set 1 0 0; fix w top setforce 0 0 0"), "wall of fix w"),
    "force": (lammps("fix w top setforce 1 NULL 0"), "other than zero"),
    "flow": (lammps("fix g all gravity 1 vector 1 0 0; fix_modify g energy yes"), "periodic box"),
    "pulling": (
        lammps("fix r all restrain bond 1 2 9 9 1 3; fix_modify r energy yes"),
        "changes a restraint",
    ),
    "drag": (lammps(f"{NVT} drag 1"), "drag"),
    "frozen atoms in the thermometer": (
        lammps("20 atoms in group top; fix w top setforce 0 0 0"),
        "counts atoms which stand still",
    ),
    "npt counts all atoms": (
        lammps("80 atoms in group some; fix 1 some npt temp 1 1 1 iso 0 0 5"),
        "counts atoms which stand still",
    ),
    "momenta left out": (lammps("compute_modify 1_temp extra/dof 60"), "leaves out momenta"),
    "a flow in the thermometer": (
        lammps("compute t all temp/ramp vx 0 1 z 0 9; fix_modify 1 temp t"),
        "ramp",
    ),
    "rescaling in a loop": (lammps("; ".join(["velocity all scale 1"] * 30)), "again and again"),
    "shear": (lammps("fix 1 all npt temp 1 1 1 iso 0 0 5 xy 1 1 5"), "shear stress"),
    "the bath's energy": (lammps("fix_modify 1 energy yes"), "adds its own energy"),
    "PLUMED": (lammps("fix p all plumed plumedfile a"), "may be biased"),
    "friction": (lammps("pair_style hybrid/overlay lj/cut 2.5 lubricate 1 1 1 2 3"), "pair_style lubricate"),
    "DPD at another T": (lammps("pair_style dpd 2 1 7"), "ranges from 1 to 2"),
    "lost atoms": (lammps("thermo_modify lost ignore; Created 103 atoms"), "3 atoms were lost"),
    "tempering": ([*lammps(""), *lammps_run(3000, "temper 9 1 1 1 0 7", PotEng=SPRING)], "Sort the replicas"),
    "rerun": ([*lammps("")[:4], *lammps_run(0, "rerun a dump x", PotEng=E)], "`rerun`"),
    "unshifted": (lammps(WCA), "lj/cut jumps by 1 at its cut-off of 1.12246.*`pair_modify shift yes`"),
    "a pair's own cut-off": (
        lammps(f"{LJ}; pair_coeff 1 2 2 1.2 1.347"),
        "jumps by 2 at its cut-off of 1.347",
    ),
    "a new style forgets the shift": (lammps(f"pair_style soft 1; pair_modify shift yes; {WCA}"), "jumps"),
    "shift turned off": (lammps(f"{WCA}; pair_modify shift yes; pair_modify shift no"), "jumps"),
    "one of a hybrid unshifted": (
        lammps(
            "pair_style hybrid lj/cut 2.5 morse 1.5; pair_coeff 1 1 lj/cut 1 1; pair_coeff * 2 morse 2 3 1; "
            "pair_modify pair lj/cut shift yes"
        ),
        "morse jumps by 0.79",
    ),
    "screened charges": (lammps("pair_style yukawa/omp 2 1.5; pair_coeff * * 30"), "jumps by 1 at"),
    "coefficients in a data file": (lammps("pair_style lj/cut 1.12"), "if sigma is near 1"),
    "short cut-off and a barostat": (lammps(f"pair_style lj/cut 2; pair_coeff * * 1 1; {NPT}"), "jumps"),
    "truncated charges": (
        lammps("pair_style lj/cut/coul/cut 9; pair_modify shift yes"),
        "cuts off its charges",
    ),
    "varying pair factor": (lammps("pair_style hybrid/scaled v_s soft 1"), "v_s"),
    "hot piston": (lammps(f"velocity all create 5 7; {NPH}"), "piston at 5, .*`pchain 0`"),
    "piston set hot": (lammps(f"velocity all create 1 7; {NPH} ptemp 2"), "piston at 2"),
    "piston from the first row": (
        [*lammps(NPH)[:6], *lammps_run(Temp=[3.0]), *lammps_run(10, PotEng=E)],
        "piston at 3",
    ),
    "restored piston": (
        lammps(f"velocity all create 1 7; {NPH};   fix style: nph, fix ID: 1"),
        "does not show",
    ),
    "partial energy": (lammps(f"{MONTE_CARLO}; {WALL}; {COUNTED}"), "ignore fix w.*`full_energy` in fix m"),
    "full energy without the wall": (lammps(f"{MONTE_CARLO} full_energy; {WALL}"), "ignore fix w"),
    "flow in a slit": (lammps(f"{SLIT}; fix w all addforce 0 1 0; {COUNTED}"), "periodic box"),
    "chute": (lammps(f"{SLIT}; fix w all gravity 1 chute 20; {COUNTED}"), "periodic box"),
    "current": (lammps(f"{SLIT}; fix w all efield 1 0 0; {COUNTED}"), "free charges"),
    "field by a variable": (
        lammps(f"{SLIT}; variable e equal 1; fix w all efield 0 0 v_e; {COUNTED}"),
        "has no energy",
    ),
    "kicks": (lammps(f"{SLIT}; fix w all addforce 0 0 1 every 10; {COUNTED}"), "only on some steps"),
    "force in a region": (
        lammps(f"{SLIT}; fix w all addforce 0 0 1 region r; {COUNTED}"),
        "only in a region",
    ),
    "force on a dynamic group": (
        lammps(f"group g dynamic all region r; fix w g spring/self 1; {COUNTED}"),
        "members change",
    ),
    "a second variable that varies": (
        lammps("variable a equal step; variable T equal 1+v_a; fix 2 all langevin v_T 1 1 7"),
        "depends on v_T",
    ),
    "variables in a circle": (
        lammps("variable a equal v_T+v_T; variable T equal v_a+v_a; fix 2 all langevin v_T 1 1 7"),
        "depends on v_T",
    ),
    "quantum noise": (lammps("fix 1 all gle 4 1 1 7 A noneq C"), "not the thermal one"),
    "no noise": (lammps("fix 1 all brownian 1 7 rng none"), "no noise"),
    "hot rotations": (lammps("fix 1 all brownian/sphere 1 7 rotation_temp 3"), "ranges from 1 to 3"),
    "deleted species": (lammps("fix s all reaxff/species 1 1 9 out delete d masslimit 0 9"), "deletes"),
    "box driven to a size": (amber("ntp=4, pres0=0, barostat=2"), "ntp = 4"),
    "stored trajectory": (amber("imin=6"), "imin = 6"),
    "no collisions": (amber("ntt=2, vrand=0"), "vrand is 0"),
    "moving restraint": (amber("nmropt=1", "&rst iat=1,2, ifvari=1, nstep1=0 /"), "ifvari = 1"),
    "restraints with memory": (amber("nmropt=1", "&wt type='DISAVE', value1=10 /"), "DISAVE averages"),
    "hot barostat": (namd(*MC_BAROSTAT, "TCL: Setting parameter monteCarloTemp to 2"), "CONTROL is at 2 K"),
    "a barostat is no thermostat": (namd(*MC_BAROSTAT, "TCL: Setting parameter langevin to off"), "NVE"),
    "tension by script": (namd("TCL: Setting parameter SurfaceTensionTarget to 10"), "SURFACE TENSION"),
    "growth by script": (namd("TCL: Setting parameter alchLambdaFreq to 100"), "LAMBDA"),
    "quenching": (namd("Info: OLD STYLE MINIMIZATION ACTIVE"), "MINIMIZATION"),
    "quenching by script": (namd("TCL: Setting parameter velocityQuenching to on"), "velocityquenching"),
    "scaled MD": (amber("scaledMD=1, scaledMD_lambda=0.6"), "scaledmd = 1"),
    "a flag of tomorrow": (amber("restraintmask=':1/2', ifoam=2"), "ifoam = 2"),
    "a flag that the echo cut": (amber("", "Constant pH options:\n icnstph = 2"), "icnstph = 2"),
    "isokinetic": (amber("ntt=9"), "ntt = 9"),
    "no friction": (amber("gamma_ln=0"), "NVE"),
    "fading restraints": (amber("nmropt=1", "&wt type='REST', value1=1, value2=0 /"), "changes REST"),
    "steering": (namd("Info: SMD ACTIVE"), "reports SMD"),
    "a feature of tomorrow": (namd("Info: QUANTUM FOAM IS ACTIVE"), "QUANTUM FOAM"),
    "limited steps": (namd("Info: MAXIMUM MOVEMENT       0.1"), "MAXIMUM MOVEMENT"),
    "colvars": (namd("Info: COLLECTIVE VARIABLES CALCULATION REQUESTED"), "may be biased"),
    "thermostat turned off": (namd("TCL: Setting parameter langevin to off"), "NVE"),
    "barostat turned on": (namd("TCL: Setting parameter BerendsenPressure to on"), "barostat"),
}


@pytest.mark.parametrize(("lines", "cause"), UNSOUND.values(), ids=UNSOUND)
def test_what_is_not_known_is_named(command, lines, cause):
    found = command(lines, "--T0 1 --to 1 --json").json
    assert re.search(cause, " ".join(found["faults"])) and not found["table"][0]["trusted"]


SOUND = {
    "output": lammps(
        'fix a all ave/time 1 9 9 c_x; fix b all print 9 "${e}"; fix m all momentum 9 linear 1 1 1; '
        "dump d all atom 9 a; fix s all shake 1e-4 20 0 b 1; fix q all qeq/reaxff 1 0 10 1e-6 reaxff"
    ),
    "counted wall": lammps(f"{WALL}; fix_modify w energy yes"),
    "removed fix": lammps("fix 7 all viscous 1; unfix 7"),
    "frozen atoms": lammps("velocity top set 0 0 0; fix w top setforce 0.0 0.0 NULL"),
    "atoms that stand still, with velocities": [
        *lammps("fix 1 some nvt temp 1 1 1")[:5],
        *lammps_run(PotEng=E, KinEng=KINETIC + 100),
    ],
    "thermometer on the atoms that move": lammps(
        "20 atoms in group top; 80 atoms in group some; fix w top setforce 0 0 0; "
        "compute t some temp; fix_modify 1 temp t"
    ),
    "fresh velocities in a loop": lammps("; ".join(["velocity all create 1.0 7"] * 30)),
    "atoms counted in a region": [*lammps("")[:4], *lammps_run(PotEng=E, v_natoms=SPRING.round())],
    "constant variable": lammps("variable T equal 1.0; fix 1 all nve; fix 2 all langevin v_T 1 1 7"),
    "swaps of species": lammps("fix s all atom/swap 9 1 7 1 types 1 2"),
    "shifted": lammps(f"{WCA}; pair_modify shift yes; pair_modify mix arithmetic; pair_style lj/cut 1.2"),
    "usual cut-off": lammps(LJ),
    "one style twice": lammps("pair_style hybrid lj/cut 3 lj/cut 4; pair_coeff * * lj/cut 1 1 1.1"),
    "cut-offs reset": lammps(f"{LJ}; pair_coeff 1 1 1 1 1.12; pair_style lj/cut 3"),
    "tail correction": lammps(f"{LJ}; pair_modify tail yes; {NPT}"),
    "Monte Carlo feels the jump": lammps(f"{WCA}; {MONTE_CARLO}"),
    "hybrid Monte Carlo": lammps(f"{WCA}; fix 1 all nve; fix 2 all hmc 10 7 1.0 resample yes"),
    "piston without a bath": lammps(f"velocity all create 5 7; {NPH} pchain 0"),
    "piston set": lammps(f"velocity all create 5 7; {NPH} ptemp 1.0"),
    "piston from the start": lammps(f"velocity all create 1 7; {NPH}"),
    "full energy": lammps(f"{MONTE_CARLO} full_energy; {WALL}; {COUNTED}"),
    "full energy by itself": lammps(f"{MONTE_CARLO}; {WALL}; {COUNTED}; WARNING: Fix gcmc using full_energy"),
    "springs on other atoms": lammps(f"fix 1 gas gcmc 1 0 9 1 7 1 0 1; fix w host spring/self 9; {COUNTED}"),
    "sediment": lammps(f"{SLIT}; fix w all addforce 0 0 -1 every 1; {COUNTED}"),
    "a box that is opened later": lammps(
        f"change_box all z delta -1 1 {SLIT} units box; fix w all addforce 0 0 -1; {COUNTED}"
    ),
    "gravity across a slit": lammps(f"{SLIT}; fix w all gravity 1 spherical 0 -180; {COUNTED}"),
    "a constant through variables": lammps(
        'variable a equal 9; variable T equal "2 * v_a"; variable a equal 5e-1; fix 1 all nve; '
        "fix 2 all langevin v_T 0 1 7"
    ),
    "coloured noise": lammps("fix 1 all gle 4 1 1 7 A every 2"),
    "swaps in molecules": lammps("fix s all mol/swap 9 1 1 2 7 1"),
    "velocities that Monte Carlo leaves": [
        *lammps("fix 1 all atom/swap 9 1 7 1 types 1 2")[:5],
        *lammps_run(Temp=[3.0] * ROWS, PotEng=E),
    ],
    "overdamped": [*lammps("fix 1 all brownian 1 7")[:5], *lammps_run(Temp=400 * KINETIC, PotEng=E)],
    "restraints and alchemy": namd(
        "Info: GROUP RESTRAINTS ACTIVE",
        "Info: SPHERICAL HARMONIC CONSTRAINTS ACTIVE",
        "Info: FEP WEEKS-CHANDLER-ANDERSEN (WCA) VDW DECOUPLING ACTIVE",
    ),
    "switches of a script": namd(
        *MC_BAROSTAT,
        *(f"TCL: Setting parameter {x} to on" for x in ("monteCarloPressureOn", "useGroupPressure", "alch")),
    ),
    "hot barostat turned off": namd(
        *MC_BAROSTAT,
        "TCL: Setting parameter monteCarloTemp to 2",
        "TCL: Setting parameter monteCarloPressureOn to off",
    ),
    "AMBER": amber("ntr=1, restraint_wt=2, restraintmask='@CA', iamd=0, EthreshD=9"),
    "stochastic barostat": amber("ntp=1, pres0=0, barostat=1, baro_stochastic=1"),
    "NAMD": namd("Info: HARMONIC CONSTRAINTS ACTIVE", "TCL: Setting parameter outputEnergies to 5"),
    "barostat turned off": namd(
        "Info: BERENDSEN PRESSURE COUPLING ACTIVE",
        "Info: TARGET PRESSURE IS 1 BAR",
        "TCL: Setting parameter BerendsenPressure to off",
    ),
    "restraints released": [
        *namd(energy=SPRING + 9),
        "TCL: Setting parameter constraintScaling to 0",
        *table("", ["ENERGY:"] * ROWS, range(ROWS, 2 * ROWS), E),
    ],
}


@pytest.mark.parametrize("lines", SOUND.values(), ids=SOUND)
def test_an_ordinary_run_needs_no_option(command, lines):
    found = command(lines, "--to 1 --json").json
    assert found["warnings"] == [] and found["table"][0]["trusted"]
    assert found["table"][0]["uncorrected"] == pytest.approx(E.mean())


SLIGHT = {
    "usual cut-off and a barostat": (lammps(f"{LJ}; {NPT}"), "jumps by 0.016.*`pair_modify shift yes`"),
    "a restart may hold the shift": (lammps(f"  restoring pair style lj/cut from restart; {WCA}"), "jumps"),
    "warm piston": (lammps(f"velocity all create 1.1 7; {NPH}"), "piston at 1.1"),
    "soft core not printed": (amber("icfe=1, ifsc=1"), "soft-core"),
}


@pytest.mark.parametrize(("lines", "note"), SLIGHT.values(), ids=SLIGHT)
def test_a_slight_departure_is_noted_and_trusted(command, lines, note):
    found = command(lines, "--to 1 --json").json
    (warning,) = found["warnings"]
    assert re.search(note, warning) and found["table"][0]["trusted"]


def with_soft_core(first, second):
    """pmemd prints each step once for each region, and that region's soft core after it."""
    blocks, lines = amber("")[-ROWS:], amber("icfe=1, ifsc=1")[:-ROWS]
    for block, *parts in zip(blocks, first, second, strict=True):
        lines += [f"{block}\n SC_Etot= 9.0  SC_EKtot= 9.0  SC_EPtot   = {x}\n -----" for x in parts]
    return [*lines, "A V E R A G E S", blocks[-1], " SC_EPtot   = 1e6"]


def test_ambers_soft_core_is_part_of_the_weight(command):
    kT = 0.0019872043
    total = kT * (E + SPRING + KINETIC)
    lines = with_soft_core(kT * SPRING, kT * KINETIC)
    lines = [re.sub(r"(?<= EPtot = )\S+", lambda x: str(kT * float(x[0])), line) for line in lines]
    advice = re.search("Give (.*)[.]", command(lines, "--json").json["faults"][0])[1]
    at_T0, warmer = energy_rows(command(lines, f"{advice} --to 1 1.02 --json").json)
    assert at_T0["uncorrected"] == pytest.approx(total.mean())
    assert_holds(warmer, 3 * MODES * kT * 1.02)
    killed = command(lines[:-4], f"{advice} --to 1 --json").json  # before the last step's second region
    assert killed["table"][0]["uncorrected"] == pytest.approx(total[:-1].mean())


def test_a_small_soft_core_is_left_out_with_a_note(command):
    found = command(with_soft_core(SPRING / 99, KINETIC / 99), "--to 1 --json").json
    assert found["table"][0]["trusted"] and found["table"][0]["uncorrected"] == pytest.approx(E.mean())
    assert "--term 1 EPtot --term 1 SC_EPtot" in found["warnings"][0]


def test_a_fixs_energy_as_a_term(command):
    lines = [
        BANNER,
        "units lj",
        NVT,
        "fix 3 all spring/self 9",
        *lammps_run(PotEng=E / 100, f_3=SPRING / 100),
    ]
    advice = re.search("Give (.*), or", command(lines, "--json").json["faults"][0])[1]
    assert_holds(command(lines, f"{advice} --to 1.03 --json").json["table"][0], 2 * MODES * 1.03)
    lines.insert(4, "fix_modify 3 energy yes")
    assert "counted twice" in command(lines, f"{advice} --json").json["faults"][0]


def test_the_rows_after_ambers_heating_are_used(command):
    lines = amber("nmropt=1", "&wt type='TEMP0', istep1=0, istep2=99, value1=0, value2=1 /")
    row = command(lines, "--T0 1 --to 1 --json").json["table"][0]
    assert row["trusted"] and row["uncorrected"] == pytest.approx(E[100:].mean())


def test_a_run_that_is_passed_over_is_named(command):
    found = command([*lammps(""), "fix 1 all nve", *lammps_run(3000, PotEng=SPRING)], "--to 1 --json").json
    assert found["table"][0]["trusted"] and re.search("Only an earlier part.*NVE", found["warnings"][0])


@pytest.mark.parametrize("opening", [["create_box 1 box"], [BANNER, "read_restart a"]])
def test_units_that_the_log_does_not_show_are_not_assumed(command, opening):
    energy = thermal(0.0019872043 * 300, ROWS)
    lines = [*opening, "fix 1 all nvt temp 300 300 9", *lammps_run(PotEng=energy)]
    (fault,) = command(lines, "--json").json["faults"]
    assert "no `units` command" in fault
    assert_holds(command(lines, "--units kcal/mol --to 303 --json").json["table"][0], MODES * 0.0019872 * 303)


def test_the_kinetic_energy_shows_the_units_after_a_restart(command):
    T = np.random.default_rng(1).gamma(148.5, 1 / 148.5, ROWS)  # 100 atoms, less the centre of mass
    lines = [BANNER, "read_restart a", NVT, *lammps_run(Temp=T, PotEng=E / 100, KinEng=1.485 * T)]
    assert_holds(command(lines, "--to 1 --json").json["table"][0], MODES)


def ideal_gas(units, T, mu, kT):
    """Each of N atoms has the energy -kT, and <N> = 50."""
    N = np.random.default_rng(2).poisson(50, 1000)
    energy = -kT * (np.ones(len(N)) if units == "lj" else N) * (1 + thermal(1, 1000) / 1e6)
    return [
        BANNER,
        f"units {units}",
        f"fix 1 all gcmc 1 9 9 1 7 {T} {mu} 1",
        *lammps_run(Atoms=N, PotEng=energy),
    ]


def test_each_row_of_a_grand_canonical_run_has_its_own_number_of_atoms(command):
    lines = ideal_gas("lj", 1, -2, 1)
    assert "--term 1 PotEng --term 2 Atoms" in command(lines, "--json").json["faults"][0]
    assert "--term 2 Atoms" in command(lines, "--term 1 PotEng --term 3 Atoms --json").json["faults"][0]
    found = command(lines, "--term 1 PotEng --term 2 Atoms --to 1.1 --json").json
    assert_holds(found["table"][0], 50 * np.exp(1 - 1 / 1.1))


@pytest.mark.parametrize("program", ["LAMMPS", "Cassandra", "another"])
def test_a_thermal_wavelength_leaves_only_T0(command, program):
    lines, terms = ideal_gas("real", 300, -2, 0.6), "--term 1 3 --term 2 2"
    headers = {"Cassandra": "# MC_STEP Nmols Energy_Total", "another": "step N E(kcal/mol)"}
    if program in headers:
        lines = [headers[program], *lines[6:-1]]
    found = command(lines, f"--T0 300 {terms} --to 300 301 --json").json
    assert [row["trusted"] for row in energy_rows(found)] == [True, False]
    assert "thermal wavelength" in found["faults"][0]


@pytest.mark.parametrize(("version", "divisor"), [("2019.6", 1), ("2022.4", 50)])
def test_the_enthalpy_of_gromacs_per_molecule(command, version, divisor):
    def xvg(version):
        head = [
            f"# :-) GROMACS - gmx energy, {version} (-:",
            "# gmx energy -nmol 50",
            '@ s0 legend "Enthalpy"',
        ]
        return head + table("", range(ROWS), E / divisor)

    assert_holds(command(xvg(version), "--T0 1 --to 1 --json").json["table"][0], MODES)
    assert command(xvg("2021"), "--T0 1 --to 1 --json").json["table"][0]["trusted"] == (divisor > 1)
