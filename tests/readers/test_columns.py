import numpy as np
import pytest
from scipy import constants

from histerr.errors import HisterrError
from histerr.readers.units import parse_unit

VALUES = np.random.default_rng(2).normal(-50, 3, (30, 2)).round(2)
ROWS = [f"{step},{a},{b}" for step, (a, b) in enumerate(VALUES)]


@pytest.mark.parametrize(
    "name", ["E", "U", "energy", "E_pot", "PotEng", "Total Energy (eV)", "E/N", "energy_kJ_mol", "Enthalpy"]
)
def test_the_energy_is_found_by_name(read, name):
    assert read([f"step,Kinetic Energy,{name}", *ROWS]).table.choice.energy == 2


@pytest.mark.parametrize("wanted", ["3", "Total Energy (eV)", "total energy", "Total", "total_energy"])
def test_ways_to_name_a_column(read, wanted):
    assert read(["step,Potential Energy (eV),Total Energy (eV)", *ROWS], wanted).table.choice.energy == 2


def test_case_decides_only_where_it_must(read):
    assert [read(["t,e,E", *ROWS], wanted).table.choice.energy for wanted in "eE"] == [1, 2]


def test_an_observable_is_no_candidate_for_the_energy(read):
    series = read(ROWS, observables=["2"])
    assert (series.table.choice.energy, list(series.observables)) == (2, ["column 2"])


def test_an_observable_never_takes_the_name_of_a_result(read):
    assert list(read(["step,energy,m (au)", *ROWS], None, ["energy", "3"]).observables) == ["column 2", "m"]


@pytest.mark.parametrize(
    ("header", "wanted", "message"),
    [
        ([], None, r"ambiguous: no column is named(.|\n)*column 2: -49.43, "),
        (["step,Potential,Total Energy"], None, r"ambiguous: several(.|\n)*column 3 \(Total Energy\)"),
        (["step,E,E"], "E", "'E' is ambiguous"),
        (["step,a,b"], "c", r"no column is called 'c'(.|\n)*column 2 \(a\)"),
        ([], "E", "the columns have no names"),
        ([], "0", "columns count from 1"),
        ([], "4", "there is no column 4"),
        ([], "1", "column 1 rises in even steps"),
        (["step,energy,m,extra"], None, "4 names but the rows have 3"),
    ],
)
def test_doubt_is_never_settled_silently(read, header, wanted, message):
    with pytest.raises(HisterrError, match=message):
        read(header + ROWS, wanted)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        (["step,E (kJ/mole),m"], "kJ/mol"),
        (["step,E [kcal mol⁻¹],m"], "kcal/mol"),
        (["step,E_eV,m"], "eV"),
        (["step,E (meV/atom),m"], "meV"),
        (["step,E,m", "ps,kcal/mol,-"], "kcal/mol"),
        (["# energies in Hartree", "step,E,m"], "Hartree"),
        (["step,E,work (eV)"], None),
        (["# energy scale epsilon = 0.996 kJ/mol", "step,E,m"], None),
        (["# energy level every step", "step,E,m"], None),
    ],
)
def test_the_unit_in_the_header(read, header, unit):
    series = read(header + ROWS)
    assert (series.stated_unit and series.stated_unit.name, series.table.choice.energy) == (unit, 1)


@pytest.mark.parametrize(
    ("unit", "joules"),
    [
        ("kJ/mol", 1e3 / constants.N_A),
        ("kcal/mol", 1e3 * constants.calorie / constants.N_A),
        ("J/mol", 1 / constants.N_A),
        ("eV", constants.eV),
        ("meV", constants.eV / 1e3),
        ("Hartree", constants.value("Hartree energy")),
        ("Ry", constants.value("Rydberg constant times hc in J")),
    ],
)
def test_boltzmann_constants(unit, joules):
    assert parse_unit(unit).k_B == pytest.approx(constants.k / joules, rel=1e-9)
