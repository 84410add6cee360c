"""Which real runs of LAMMPS, GROMACS and AMBER are trusted? The table in real_runs.md.

    python benchmarks/real_runs.py [--keep DIR] [NAME ...]

It needs `lmp`, `gmx`, `sander` and `tleap` on the PATH. Each run is small, and is either sound or spoiled in
one way. The command gets no option but T0 where the file lacks it, and the terms that it asks for.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from real_lammps import verdict

LAMMPS = """
{before}
lattice fcc 0.7
region box block 0 3 0 3 0 3
create_box 2 box
create_atoms 1 box
mass * 1
pair_style lj/cut 2.2
pair_coeff * * 1 1
pair_modify shift yes
neigh_modify delay 0
velocity all create 1.5 4711
group few id 1:20
group rest subtract all few
thermo_style custom step temp pe ke vol atoms
thermo 40
{commands}
run 40000
"""
NVT, LANGEVIN = "fix 1 all nvt temp 1.5 1.5 0.5", "fix 1 all nve; fix 2 all langevin 1.5 1.5 0.5 7"
SLAB = "change_box all z delta -1 1 boundary p p f units box"
WALLS = f"{SLAB}; {LANGEVIN}; fix w all wall/lj93 zlo EDGE 1 1 2.5 zhi EDGE 1 1 2.5"
WCA = "pair_style zero 1; pair_style lj/cut 1.122462; pair_coeff * * 1 1"
HOT_PISTON = "velocity all create 6 7; fix 2 all langevin 1.5 1.5 0.2 7; fix 1 all nph iso 2 2 1"
MOVES = (
    "fix w all indent 1 sphere 1.5 1.5 1.5 1; fix_modify w energy yes; fix 1 all gcmc 20 0 60 1 7 1.5 0 0.2"
)
SLIT = f"{SLAB}; {LANGEVIN}; fix w all wall/reflect zlo EDGE zhi EDGE; fix 3 all addforce"
IONS = "atom_style charge | group a id 1:108:2; set group all charge 1; set group a charge -1; pair_style"
GROMACS = """
dt = 0.01
nsteps = 40000
nstcalcenergy = 10
nstenergy = 20
nsttcouple = 5
nstpcouple = 5
rvdw = 0.8
rcoulomb = 0.8
tc-grps = System
ref-t = 140
ref-p = 500
compressibility = 2e-4
gen-vel = yes
gen-temp = 140
gen-seed = 1
ld-seed = 1
"""
ARGON = """
[ defaults ]
1 2
[ atomtypes ]
Ar 18 39.948 0 A 0.3405 0.996
[ moleculetype ]
Ar 1
[ atoms ]
1 Ar 1 Ar Ar 1 0
[ system ]
argon
[ molecules ]
Ar 216
"""
AMBER = "ntb=0, igb=0, cut=99, ntc=2, ntf=2, dt=0.002, nstlim=60000, ntpr=100, tempi=300, temp0=300, ig=1"
PEPTIDE = "source leaprc.protein.ff14SB\nx = sequence {ACE ALA NME}\nsaveamberparm x top crd\nquit\n"


def call(folder: Path, command: str, given: str = "") -> None:
    subprocess.run(command.split(), input=given, text=True, cwd=folder, check=True, capture_output=True)


def lammps(folder: Path, commands: str) -> None:
    before, _, commands = commands.replace("; ", "\n").rpartition(" | ")
    call(folder, "lmp -log output -screen none", LAMMPS.format(before=before, commands=commands))


def gromacs(folder: Path, settings: str) -> None:
    sites = [[0.37 * n for n in site] for site in product(range(6), repeat=3)]
    atoms = [f"{n:5}Ar      Ar{n:5}{x:8.3f}{y:8.3f}{z:8.3f}" for n, (x, y, z) in enumerate(sites, 1)]
    (folder / "conf.gro").write_text("\n".join(["argon", "216", *atoms, "2.22 2.22 2.22", ""]))
    (folder / "topol.top").write_text(ARGON)
    (folder / "grompp.mdp").write_text(GROMACS + settings.replace("; ", "\n"))
    call(folder, "gmx grompp -maxwarn 9")
    call(folder, "gmx mdrun -nt 1")
    terms = "Potential Kinetic Total Temperature" + " Volume Enthalpy" * ("pcoupl" in settings)
    call(
        folder,
        "gmx energy -o output.xvg" + " -nmol 216" * ("pcoupl" in settings),
        terms.replace(" ", "\n") + "\n\n",
    )
    (folder / "output.xvg").rename(folder / "output")


def amber(folder: Path, flags: str) -> None:
    flags, _, cards = flags.partition(" | ")
    lines = ["run", "&cntrl", *AMBER.split(), flags, "/", *cards.split("; "), ""]
    (folder / "mdin").write_text("\n ".join(lines))
    call(folder, "tleap -f -", PEPTIDE)
    call(folder, "sander -O -p top -c crd -ref crd -o output")


class Case(NamedTuple):
    program: Callable[[Path, str], None]
    settings: str  # "; " ends a line, and " | " parts two places in the input


SOUND = {
    "nose-hoover": Case(lammps, NVT),
    "langevin": Case(lammps, f"{LANGEVIN} zero yes"),
    "csvr": Case(lammps, "fix 1 all nve; fix 2 all temp/csvr 1.5 1.5 0.2 7"),
    "csld": Case(lammps, "fix 1 all nve; fix 2 all temp/csld 1.5 1.5 0.5 7"),
    "gjf": Case(lammps, "fix 1 all gjf 1.5 1.5 0.5 7"),
    "npt": Case(lammps, "fix 1 all npt temp 1.5 1.5 0.3 iso 2 2 1"),
    "nph-langevin": Case(lammps, "fix 1 all nph iso 2 2 1; fix 2 all langevin 1.5 1.5 0.2 7"),
    "much-output": Case(
        lammps,
        f"{NVT}; compute r all rdf 20; fix a all ave/time 10 10 1000 c_r[*] file rdf mode vector; "
        "variable e equal pe; fix b all print 5000 'E ${e}' file printed screen no; "
        "dump d all atom 9000 dump; "
        "compute c all chunk/atom bin/1d z lower 1; fix c all ave/chunk 100 5 1000 c vx file profile; "
        "fix m all momentum 100 linear 1 1 1; fix r all recenter INIT INIT INIT; restart 20000 a b",
    ),
    "heated-first": Case(lammps, f"minimize 0 0 9 99; fix 1 all nvt temp 0.1 3 0.5; run 2000; {NVT}"),
    "walls-counted": Case(lammps, f"{WALLS}; fix_modify w energy yes"),
    "reflecting-walls": Case(lammps, f"{SLAB}; {LANGEVIN}; fix w all wall/reflect zlo EDGE zhi EDGE"),
    "frozen-atoms": Case(
        lammps,
        "velocity few set 0 0 0; fix 1 all nve; fix 2 rest langevin 1.5 1.5 0.5 7; fix 3 few setforce 0 0 0",
    ),
    "atoms-left-still": Case(lammps, "group half id 1:54; fix 1 half nvt temp 1.5 1.5 0.5"),
    "thermostat-on-some": Case(lammps, "fix 1 all nve; fix 2 rest langevin 1.5 1.5 0.3 7"),
    "rigid-dimers": Case(
        lammps,
        "atom_style bond; atom_modify map yes | variable m atom ceil(id/2); set atom * mol v_m; "
        "neigh_modify exclude molecule/intra all; fix 1 all rigid/small molecule langevin 1.5 1.5 0.3 7",
    ),
    "swaps-of-species": Case(
        lammps, f"set group few type 2; pair_coeff 2 2 0.5 1; {NVT}; fix s all atom/swap 50 2 7 1.5 types 1 2"
    ),
    "grand-canonical": Case(
        lammps, "fix 1 all gcmc 20 40 40 1 7 1.5 -3 0.4; thermo_style custom step atoms pe"
    ),
    "short-cut-off-shifted": Case(lammps, f"{WCA}; pair_modify shift yes; {LANGEVIN}"),
    "piston-without-bath": Case(lammps, f"{HOT_PISTON} pchain 0"),
    "moves-with-full-energy": Case(lammps, f"{MOVES} full_energy"),
    "sediment": Case(lammps, f"{SLIT} 0 0 -0.3; fix_modify 3 energy yes"),
    "hybrid-mc": Case(lammps, "fix 1 all nve; fix 2 all hmc 20 7 1.5 resample yes"),
    "overdamped": Case(lammps, "timestep 0.0001; fix 1 all brownian 1.5 7 gamma_t 1"),
    "fading-charges": Case(
        lammps, f"{IONS} lj/cut/coul/dsf 0.8 2.2; pair_coeff * * 1 1; pair_modify shift yes; {LANGEVIN}"
    ),
    "gmx-v-rescale": Case(gromacs, "tcoupl = v-rescale; tau-t = 0.5"),
    "gmx-nose-hoover": Case(gromacs, "tcoupl = nose-hoover; tau-t = 2"),
    "gmx-sd": Case(gromacs, "integrator = sd; tau-t = 1"),
    "gmx-c-rescale": Case(gromacs, "tcoupl = v-rescale; tau-t = 0.2; pcoupl = c-rescale; tau-p = 1"),
    "amber-langevin": Case(amber, "ntt=3, gamma_ln=5"),
    "amber-andersen": Case(amber, "ntt=2, vrand=70"),
    "amber-bussi": Case(amber, "ntt=11, tautp=1, ntc=1, ntf=1, dt=0.0005, nstlim=150000"),
    "amber-middle": Case(amber, "ntt=0, ischeme=1, ithermostat=1, therm_par=5"),
    "amber-restrained": Case(amber, "ntt=3, gamma_ln=5, ntr=1, restraint_wt=1, restraintmask='@CA,C,N'"),
    "amber-heated-first": Case(
        amber,
        "ntt=3, gamma_ln=5, nmropt=1 | &wt type='TEMP0', istep1=0, istep2=5000, value1=10, value2=300 /; "
        "&wt type='TEMP0', istep1=5001, istep2=60000, value1=300, value2=300 /; &wt type='END' /",
    ),
}
UNSOUND = {
    "walls-not-counted": Case(lammps, WALLS),
    "viscous": Case(lammps, f"{NVT}; fix 3 few viscous 2"),
    "pushed": Case(lammps, f"{LANGEVIN}; fix 3 few addforce 2 0 0"),
    "gravity-counted": Case(lammps, f"{LANGEVIN}; fix 3 few gravity 2 vector 1 0 0; fix_modify 3 energy yes"),
    "indenter": Case(lammps, f"{LANGEVIN}; fix 3 all indent 10 sphere 1.1 1.2 1.3 1"),
    "shaken-spring": Case(
        lammps,
        f"{LANGEVIN}; variable x equal 1+sin(step/20); fix 3 all indent 10 sphere v_x 1 1 1; "
        "fix_modify 3 energy yes",
    ),
    "moved-atoms": Case(lammps, "fix 1 rest nvt temp 1.5 1.5 0.5; fix 2 few move wiggle 0.2 0 0 1 units box"),
    "sliding-wall": Case(
        lammps,
        "velocity few set 1 0 0 units box; fix 1 all nve; fix 2 rest langevin 1.5 1.5 0.5 7; "
        "fix 3 few setforce 0 0 0",
    ),
    "coasting-wall": Case(
        lammps, "fix 1 all nve; fix 2 rest langevin 1.5 1.5 0.5 7; fix 3 few setforce 0 0 0"
    ),
    "rescaled-by-hand": Case(lammps, f"{NVT}; run 40000 post no every 40 'velocity all scale 1.5'; quit"),
    "miscounted-momenta": Case(
        lammps, f"{NVT}; compute_modify 1_temp extra/dof 60; thermo_modify temp 1_temp"
    ),
    "thermostat-sees-a-flow": Case(
        lammps, f"{LANGEVIN}; compute t all temp/ramp vx 0 3 z 0 3; fix_modify 2 temp t; thermo_modify temp t"
    ),
    "frozen-atoms-counted": Case(lammps, f"velocity few set 0 0 0; {NVT}; fix 3 few setforce 0 0 0"),
    "still-atoms-in-npt": Case(lammps, "velocity few set 0 0 0; fix 1 rest npt temp 1.5 1.5 0.3 iso 2 2 1"),
    "limited-steps": Case(lammps, "fix 1 all nve/limit 0.015; fix 2 all langevin 1.5 1.5 0.5 7"),
    "drag": Case(lammps, f"{NVT} drag 2"),
    "integrated-twice": Case(lammps, f"timestep 0.002; {NVT}; fix 2 all nve"),
    "two-temperatures": Case(
        lammps, "fix 1 all nve; fix 2 few langevin 1.9 1.9 0.5 7; fix 3 rest langevin 1.4 1.4 0.5 8"
    ),
    "oscillating-bath": Case(
        lammps, "variable T equal 1.5+0.2*sin(step/100); fix 1 all nve; fix 2 all langevin v_T 1.5 0.2 7"
    ),
    "isokinetic": Case(lammps, "fix 1 all nvk"),
    "varying-step": Case(lammps, f"{LANGEVIN}; fix 3 all dt/reset 1 NULL NULL 0.02 units box"),
    "self-propelled": Case(lammps, f"{LANGEVIN}; fix 3 few propel/self velocity 1"),
    "force-biased-mc": Case(lammps, "fix 1 all tfmc 0.1 1.5 7"),
    "semi-grand": Case(
        lammps,
        f"pair_coeff 2 2 0.5 1; {NVT}; fix s all atom/swap 20 5 7 1.5 semi-grand yes types 1 2 mu 0 2",
    ),
    "one-term-of-two": Case(lammps, f"{WALLS}; fix_modify w energy yes; thermo_style custom step temp epair"),
    "averaged-column": Case(
        lammps, f"{NVT}; fix pe all ave/time 4 10 40 c_thermo_pe; thermo_style custom step temp f_pe"
    ),
    "short-cut-off": Case(lammps, f"{WCA}; {LANGEVIN}"),
    "hot-piston": Case(lammps, HOT_PISTON),
    "moves-ignore-a-fix": Case(lammps, MOVES),
    "flow-in-a-slit": Case(lammps, f"{SLIT} 0.01 0 0; fix_modify 3 energy yes"),
    "kicks": Case(lammps, f"{SLIT} 0 0 -0.3 every 5; fix_modify 3 energy yes"),
    "cut-charges": Case(
        lammps, f"{IONS} lj/cut/coul/cut 2.2; pair_coeff * * 1 1; pair_modify shift yes; {LANGEVIN}"
    ),
    "gmx-no-thermostat": Case(gromacs, "tcoupl = no; tau-t = 1"),
    "gmx-weak-berendsen": Case(gromacs, "tcoupl = berendsen; tau-t = 2"),
    "gmx-annealed": Case(
        gromacs,
        "tcoupl = v-rescale; tau-t = 0.2; annealing = periodic; annealing-npoints = 3; "
        "annealing-time = 0 4 8; annealing-temp = 120 160 120",
    ),
    "gmx-berendsen-barostat": Case(gromacs, "tcoupl = v-rescale; tau-t = 0.2; pcoupl = berendsen; tau-p = 1"),
    "amber-self-guided": Case(amber, "ntt=3, gamma_ln=5, isgld=1, tsgavg=0.2, sgft=1"),
    "amber-no-friction": Case(amber, "ntt=3, gamma_ln=0"),
    "amber-windowed-amd": Case(amber, "ntt=3, gamma_ln=5, iamd=2, ethreshd=20, alphad=2"),
    "amber-fading-forces": Case(
        amber,
        "ntt=3, gamma_ln=5, nmropt=1 | &wt type='TORSION', istep1=0, istep2=60000, value1=1, value2=0.9 /; "
        "&wt type='END' /",
    ),
}
T0: dict[Callable[[Path, str], None], str] = {lammps: "1.5", gromacs: "140", amber: "300"}


def judge(name: str, case: Case, root: Path) -> dict[str, Any]:
    folder = root / name
    if not (folder / "done").exists():
        folder.mkdir(parents=True, exist_ok=True)
        case.program(folder, case.settings)
        (folder / "done").touch()
    T = T0[case.program]
    return verdict(folder / "output", "--T0", T, "--to", str(1.005 * float(T)), follow_advice=name in SOUND)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these runs")
    parser.add_argument("--keep", type=Path, help="keep the runs here, and use those that are there")
    arguments = parser.parse_args()
    print("| Run | Sound | Trusted | First cause given |\n|---|---|---|---|")
    trusts = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.names or SOUND | UNSOUND:
            found = judge(name, (SOUND | UNSOUND)[name], Path(arguments.keep or scratch))
            trusted = found["table"][0]["trusted"]
            cause = re.split(r"\. ", [*found["faults"], ""][0])[0].rpartition("output: ")[2]
            print(f"| {name} | {'yes' if name in SOUND else 'no'} | {'yes' if trusted else 'no'} | {cause} |")
            trusts += [name] * trusted
    print(f"\nTrusted: {len(SOUND.keys() & trusts)} sound, {len(UNSOUND.keys() & trusts)} unsound")
    # Only the energies of GROMACS show no settings.
    if missed := [name for name in trusts if name in UNSOUND and UNSOUND[name].program is not gromacs]:
        sys.exit(f"Trusted, though the log shows the flaw: {', '.join(missed)}")


if __name__ == "__main__":
    main()
