"""What simulation programs write: their samples are found, and what they state is passed on."""

import io
import struct
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from histerr.ensemble_checks import settings
from histerr.errors import HisterrError
from written_files import lammps_run, table

A, B, C = np.random.default_rng(12).normal(-2500, 15, (3, 60)).round(4)
TEMP = np.random.default_rng(13).normal(300, 6, 60).round(2)
STEP = 10 * np.arange(60)
REAL = ["LAMMPS (2 Aug 2023 - Update 1)", "units real"]
NVT = "fix 1 all nvt temp 300 300 100"
ATM_IN_KCAL = 1 / 68568.415  # LAMMPS's own nktv2p


def skips(series):
    return {entry.reason: entry.total for entry in series.table.ledger.entries()}


def faults(series):
    return " ".join(doubt.text for doubt in [*series.doubts, *settings.doubts(series, False)] if doubt.fatal)


def multi(energy):
    return [
        line
        for step, T, value in zip(STEP, TEMP, energy, strict=True)
        for line in (
            f"------------ Step {step:8} ----- CPU = 0.01 (sec) -------------",
            f"TotEng   = {value + 900:14.4f} KinEng   = 900.0000 Temp     = {T} ",
            f"E_bond   = 0.0000 PotEng   = {value:14.4f}",
        )
    ]


STYLES = {
    "one line": lammps_run(Temp=TEMP, PotEng=A, TotEng=B),
    "step not first": ["run 600", *table("Temp PotEng Step", TEMP, A, STEP)],
    "multi": ["run 600", *multi(A)],
    "yaml": [
        *("run 600", "---", "keywords: ['Step', 'Temp', 'PotEng', 'c_x[1]', ]", "data:"),
        *(f"  - [{step}, {T}, {value}, 1e-05, ]" for step, T, value in zip(STEP, TEMP, A, strict=True)),
        "...",
    ],
}


@pytest.mark.parametrize("lines", STYLES.values(), ids=STYLES)
@pytest.mark.parametrize("chunk", [97, 1 << 20])
def test_lammps_styles(read, monkeypatch, lines, chunk):
    monkeypatch.setattr("histerr.readers.source.CHUNK_BYTES", chunk)
    monkeypatch.setattr("histerr.readers.source.HEAD_LINES", 5)
    minimization = lammps_run(command="minimize 0 0 100 100", TotEng=np.sort(C)[::-1])
    series = read(
        [*REAL, *minimization, NVT, *lines[:31], "WARNING: Bond too long (src/x.cpp:1)", *lines[31:]]
    )
    assert_array_equal(series.energy, A)
    assert (series.unit.name, series.T0_is_stated, skips(series)) == ("kcal/mol", True, {"minimization": 60})


@pytest.mark.parametrize("lines", STYLES.values(), ids=STYLES)
def test_a_lammps_log_cut_at_any_byte_gives_no_false_value(read, lines):
    text = "\n".join([*REAL, NVT, *lines])
    for lost in range(1, 180, 3):
        energy = read(text[:-lost]).energy
        assert_array_equal(energy, A[: max(len(energy), 50)])


@pytest.mark.parametrize(
    "thermostat",
    [
        [
            "fix 1 all nvt temp ${T} ${T} 100",
            "fix 1 all nvt temp 330 ${T} 100",
            "fix 1 all nvt/omp temp 330 330 100 # hot",
        ],
        ["unfix 1", "fix 2 all nve", "fix 3 all langevin 330.0 330.0 100 4711"],
        ["unfix 1", "fix 2 all nve", "fix 3 all temp/csvr 330 330 100 4711"],
        ["unfix 1", "fix 2 all rigid/small molecule langevin 330 330 100 4711"],
    ],
)
def test_lammps_stages_are_told_apart_by_their_thermostat(read, thermostat):
    lines = [*REAL, NVT, *lammps_run(PotEng=A), *thermostat, *lammps_run(600, PotEng=B)]
    assert_array_equal(read(lines).energy, A)
    assert_array_equal(read(lines, T0=330).energy, B)
    assert "T = 300; T = 330" in faults(read(lines, T0=315))


@pytest.mark.parametrize(
    "preparation",
    [
        ["fix 1 all npt temp 300 300 100 iso 1 1 1000"],
        ["fix 1 all nvt temp 10 300 100"],
        ["fix 1 all temp/rescale 10 300 300 1 1"],
        [NVT, "pair_coeff 1 1 0.1 3.0"],
    ],
)
def test_lammps_runs_that_prepare_the_last_are_left_out(read, preparation):
    production = [
        NVT,
        "pair_coeff 1 1 0.2 3.4",
        *lammps_run(600, PotEng=A),
        *lammps_run(1190, PotEng=[A[-1], *B]),
    ]
    series = read(
        [*REAL, *preparation, *lammps_run(PotEng=C), *production, *lammps_run(1790, "run 0", PotEng=B[-1:])]
    )
    assert_array_equal(series.energy, np.r_[A, B])
    assert (faults(series), series.stage.pressure, series.run_starts) == ("", None, [0])


@pytest.mark.parametrize(("style", "factor"), [("real", ATM_IN_KCAL), ("metal", 1 / 1.6021765e6), ("lj", 1)])
def test_lammps_set_pressure_in_the_units_of_the_file(read, style, factor):
    lines = [REAL[0], f"units {style}", "fix 1 all npt temp 300 300 1 aniso 50 50 9", *lammps_run(PotEng=A)]
    assert read(lines).stage.pressure == pytest.approx(50 * factor, rel=1e-6)


@pytest.mark.parametrize(
    ("commands", "atoms"),
    [
        (["units lj"], 100),
        (["create_box 1 box"], 100),
        (["units lj", "thermo_modify norm no"], 1),
        (["units lj", "thermo_modify norm no", "thermo_style custom step pe"], 100),
        (["units real", "thermo_modify flush yes norm yes"], 100),
    ],
)
def test_lammps_energies_per_atom_become_totals(read, commands, atoms):
    assert_allclose(read([REAL[0], *commands, *lammps_run(PotEng=A)]).energy, atoms * A)


def test_a_killed_lammps_job_still_knows_its_atoms(read):
    lines = [REAL[0], "units lj", "read_data in.data", "  250 atoms", *lammps_run(PotEng=A)[:-1]]
    assert_allclose(read(lines).energy, 250 * A)


@pytest.mark.parametrize("atoms", [1, 100])
def test_lammps_screen_output_shows_no_commands(read, atoms):
    def run(first, T, energy):
        return [
            "  Unit style    : lj",
            *lammps_run(first, "Setting up Verlet run ...", Temp=T, PotEng=energy / atoms),
        ]

    minimization = [*lammps_run(command="", Temp=TEMP / 200, PotEng=C), "Minimization stats:"]
    series = read(
        [
            "  1 by 1 by 1 MPI processor grid",
            *minimization,
            *run(600, TEMP / 200, A),
            *run(1200, TEMP / 150, B),
        ],
        T0=1.5,
    )
    assert_allclose(series.energy, A)


def test_a_minimization_alone_is_refused(read):
    with pytest.raises(HisterrError, match="only a minimization"):
        read([*REAL, *lammps_run(command="minimize 0 0 9 9", PotEng=A)])


def test_a_lammps_run_that_blew_up_names_the_line(read):
    with pytest.raises(HisterrError, match=r"line 66, column 2 \(PotEng\): 'nan'"):
        read([*REAL, *lammps_run(PotEng=[*A, "-nan"])])


def mdout(flags, regions=1):
    def block(step, energy):
        return [
            f" NSTEP = {step:8}   TIME(PS) = {step / 500:11.3f}  TEMP(K) = {TEMP[step // 10]:8.2f}",
            f" Etot   = {energy + 900:14.4f}  EKtot   =       900.0000  EPtot      = {energy:14.4f}",
            " 1-4 NB =         3.1000  1-4 EEL =        11.5000  RESTRAINT  =         0.0000",
            " " + "-" * 78,
            "",
        ]

    return [
        "          Amber 22 PMEMD                              2022",
        "     imin    =       0, nmropt  =       0",
        f"     temp0   = 300.00000, {flags}",
        *(line for step, value in zip(STEP, A, strict=True) for line in block(step, value) * regions),
        "      A V E R A G E S   O V E R      60 S T E P S",
        *block(590, A.mean()),
        "      R M S  F L U C T U A T I O N S",
        *block(590, A.std()),
    ]


@pytest.mark.parametrize("regions", [1, 2])
def test_amber(read, regions):
    series = read(mdout("ntt = 3, ntp = 1, pres0 = 1.01325, barostat = 2", regions))
    assert_array_equal(series.energy, A)
    assert (series.unit.name, series.T0_is_stated, faults(series)) == ("kcal/mol", True, "")
    assert series.stage.pressure == pytest.approx(ATM_IN_KCAL, rel=1e-6)
    assert "1-4 EEL" in series.table.columns.names


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("ntt = 0", "NVE"),
        ("ntt = 1", "thermostat"),
        ("ntt = 3, ntp = 1", "barostat"),
        ("ntt = 3, igamd = 3", "biased"),
    ],
)
def test_amber_settings_that_are_not_canonical(read, flags, cause):
    assert cause in faults(read(mdout(flags)))


def test_an_mdout_cut_at_any_byte_gives_no_false_value(read):
    text = "\n".join(mdout("ntt = 3")[:-12])
    for lost in range(1, 400, 7):
        energy = read(text[:-lost]).energy
        assert_array_equal(energy, A[: max(len(energy), 58)])


def test_namd(read):
    def rows(first, energy, kinetic):
        title = "ETITLE:      TS        KINETIC          TOTAL      POTENTIAL"
        lines = [
            f"ENERGY: {first + step:7} {kinetic:14.4f} {e + kinetic:14.4f} {e:14.4f}"
            for step, e in zip(STEP, energy, strict=True)
        ]
        return [title, "", *lines[:30], "WRITING COORDINATES TO DCD FILE AT STEP 300", title, *lines[30:]]

    lines = [
        *("Info: NAMD 2.14 for Linux-x86_64", "Info: LANGEVIN TEMPERATURE   300"),
        "Info:        TARGET PRESSURE IS 1.01325 BAR",
        *rows(0, C, 0),
        *rows(600, A, 900),
        "TCL: Setting parameter langevinTemp to 310",
        *rows(1200, B, 930),
    ]
    series = read(lines)
    assert_array_equal(series.energy, A)
    assert (series.unit.name, skips(series)["minimization"]) == ("kcal/mol", 60)
    assert series.stage.pressure == pytest.approx(ATM_IN_KCAL, rel=1e-6)
    assert_array_equal(read("\n".join(lines)[:-3], T0=310).energy, B[:-1])
    assert "wrong fluctuations: the log reports TEMPERATURE COUPLING" in faults(
        read([lines[0], "Info: TEMPERATURE COUPLING ACTIVE", *rows(0, A, 900)])
    )


TABLES = {
    "CP2K": (
        table(
            "#  Step Nr.  Time[fs]  Kin.[a.u.]  Temp[K]  Pot.[a.u.]  Cons Qty[a.u.]",
            STEP,
            STEP / 2,
            B,
            TEMP,
            A,
            C,
        ),
        "Hartree",
    ),
    "Cassandra": (
        [
            "# Instantaneous properties",
            "  # MC_SWEEP  Nmols  Energy_Total  Enthalpy",
            *table("  #  (kJ/mol)-Ext  (kJ/mol)-Ext", STEP, [50] * 60, A, B),
        ],
        "kJ/mol",
    ),
    "GOMC": (table("#STEPS  TOT_EN  EN_INTER  EN_INTRA(B)", STEP, A, B, C), "K"),
    "OpenMM": (table('#"Step" "Total Energy (kJ/mole)" "Potential Energy (kJ/mole)"', STEP, B, A), "kJ/mol"),
    "LAMMPS fix ave/time": (table("# TimeStep v_kinetic_energy v_potential_energy", STEP, B, A), "reduced"),
    "column text": (table("step E(K)", STEP, A), "K"),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_of_known_programs(read, name):
    lines, unit = TABLES[name]
    series = read(lines)
    assert_array_equal(series.energy, A)
    assert (series.format, series.unit.name, skips(series)) == (name, unit, {})


@pytest.mark.parametrize(("name", "wanted"), [("CP2K", "Pot"), ("LAMMPS fix ave/time", "potential_energy")])
def test_names_without_the_programs_marks(read, name, wanted):
    assert_array_equal(read(TABLES[name][0], wanted).energy, A)


def test_gromacs_energies_per_molecule(read):
    header = ["#   gmx energy -f a.edr -nmol 216", '@ yaxis label "(kJ/mol)"', '@ s0 legend "Potential"']
    assert_allclose(read(header + table("", STEP, A / 216)).energy, A)


def edr(**columns):
    """Version 5 of the format, in single precision."""

    def string(text):
        return struct.pack(">i", len(text)) + text.encode() + bytes(-len(text) % 4)

    count = len(columns)
    content = struct.pack(">3i", -55555, 5, count) + b"".join(
        string(name) + string("kJ/mol") for name in columns
    )
    for step, *values in zip(STEP, *columns.values(), strict=True):
        content += struct.pack(
            ">f2idqiqd6i", -2e10, -7777777, 5, step / 500, step, 0, 1, 0.002, count, *[0] * 5
        )
        content += struct.pack(f">{count}f", *values)
    return content


def test_edr(read):
    series = read(edr(Potential=A, Temperature=TEMP)[:-3])
    assert_allclose(series.energy, A[:-1], rtol=1e-7)
    assert series.unit.name == "kJ/mol"
    assert_allclose(read(edr(Potential=A, Temperature=TEMP, Enthalpy=B)).energy, B, rtol=1e-7)
    with pytest.raises(HisterrError, match="from a minimization"):
        read(edr(Potential=A))
    with pytest.raises(HisterrError, match="damaged"):
        read(edr(Potential=A)[:20])


def test_edr_without_pyedr(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyedr", None)
    with pytest.raises(HisterrError, match="pip install pyedr"):
        read(edr(Potential=A))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(read, save):
    save(buffer := io.BytesIO(), m=B, energy=A, T=300, L=32, note="x")
    series = read(buffer.getvalue(), observables=["m"])
    assert_array_equal(series.energy, A)
    assert_array_equal(series.observables["m"], B)
    assert series.T0_is_stated


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


def test_python_objects_in_an_archive_are_skipped_unread(read):
    spins = np.ones((len(A), 4, 4))
    np.savez(buffer := io.BytesIO(), settings={"hook": Tripwire()}, seed=None, spins=spins, E=A, m=B)
    series = read(buffer.getvalue())
    assert_array_equal(series.energy, A)
    assert [doubt.cause.endswith("settings, seed.") and not doubt.fatal for doubt in series.doubts] == [True]


def test_no_column_stands_in_for_a_pickled_energy(read):
    np.savez(buffer := io.BytesIO(), energy=A.astype(object), x=B)
    with pytest.raises(HisterrError, match="the entry energy holds Python objects"):
        read(buffer.getvalue())


def test_an_unknown_log_is_called_one(read):
    lines = [f"{word} = {n}" for n in range(9) for word in ("cut", "box", "seed", "mode", "dt", "skin")]
    with pytest.raises(HisterrError, match="log of a program that histerr does not know"):
        read([*lines, *table("", A, B)])
    with pytest.raises(HisterrError, match=r"Give its \.edr file"):
        read(["   :-) GROMACS - gmx mdrun, 2022.5 (-:", *lines])
