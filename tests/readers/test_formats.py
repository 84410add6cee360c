"""However a table was written and saved, it gives the numbers that went in."""

import bz2
import gzip
import io
import lzma

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from histerr.errors import HisterrError
from histerr.readers import source
from histerr.readers.columns import Request
from histerr.readers.delimited.fields import to_number
from histerr.readers.read import read_runs
from histerr.readers.stages import Stated

_rng = np.random.default_rng(1)
E, M = _rng.normal(-1400, 30, 120).round(2), _rng.normal(0, 0.3, 120).round(4)


def rows(form):
    return [form.format(i=i + 1, E=e, m=m) for i, (e, m) in enumerate(zip(E, M, strict=True))]


def swapped(lines, old, new):
    return [line.translate(str.maketrans(old, new)) for line in lines]


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


CSV = ["step,energy,m", *rows("{i},{E},{m}")]
LAYOUTS = {
    "spaces": ["step energy m", *rows("  {i:5} {E:12.3f}   {m} ")],
    "tabs": ["Monte Carlo step\tTotal energy\tm", *rows("{i}\t{E}\t{m}")],
    "aligning tabs": ["step\tenergy\tm", *rows("{i}\t\t{E}\t\t{m}")],
    "tabs and spaces": ["step energy m", *rows("{i} {E}\t{m}")],
    "commas": CSV,
    "commas and spaces": ["step, energy, m", *rows("{i}, {E}, {m}")],
    "semicolons": swapped(CSV, ",", ";"),
    "quotes": ['"step","energy","m"', *rows('"{i}","{E}","{m}"')],
    "separator at the end": ["step,energy,m", *rows("{i},{E},{m},")],
    "other order": ["m,ENERGY,step", *rows("{m},{E},{i}")],
    "text columns": ["phase,energy,note,m", *rows('prod,{E},"a, b",{m}')],
    "empty cells elsewhere": ["step\tnote\tenergy\tm", *rows("{i}\t\t{E}\t{m}")],
    "blank lines": ["", CSV[0], "", *CSV[1:50], "  ", ",,", *CSV[50:], ""],
    "commented header": ["# L = 32", "# step energy m", "# Production run follows", *rows("{i} {E} {m}")],
    "names of two words": ["Step Potential Energy (kJ/mol) m", *rows("{i} {E} {m}")],
    "R": ['"energy" "m"', *rows('"{i}" {E} {m}')],
    "numbered header": ["# Columns: 1:step 2:E 3:m", *rows("{i} {E} {m}")],
    "comments at line ends": ["step energy m", *rows("{i} {E} {m} # accepted 3")],
    "decimal commas": swapped(CSV, ",.", ";,"),
    "decimal commas and spaces": swapped(CSV, ",.", " ,"),
    "decimal commas in quotes": ["step,energy,m", *swapped(rows('{i};"{E}";"{m}"'), ";.", ",,")],
    "thousands commas": ["step\tenergy\tm", *rows("{i}\t{E:,}\t{m}")],
    "thousands points": ["step;energy;m", *swapped(rows("{i};{E:,};{m}"), ",.", ".,")],
    "thousands spaces": ["step;energy;m", *swapped(rows("{i};{E:,};{m}"), ",.", "\u202f,")],
    "typographic minus": swapped(CSV, "-", "−"),
    "Fortran D": ["step energy m", *swapped(rows("{i} {E:.8E} {m:.8E}"), "E", "D")],
    "Fortran fields that touch": ["step energy m", *rows("{i:6}{E:8.2f}{m:7.4f}")],
}


@pytest.mark.parametrize("lines", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("last_line_end", ["\n", ""])
def test_layouts(read, lines, last_line_end):
    series = read("\n".join(lines) + last_line_end, observables=["m"])
    assert_array_equal(series.energy, E)
    assert_array_equal(series.observables["m"], M)
    assert (series.table.ledger.entries(), series.doubts, series.run_starts) == ([], [], [0])


@pytest.mark.parametrize("form", ["{E}", "{i} {E}", "{i},{E}", "{i};{E}", "{E}\t{i}"])
def test_no_header(read, form):
    assert_array_equal(read(rows(form)).energy, E)


@pytest.mark.parametrize("header", [[], ["Energie"]])
def test_one_column_with_decimal_commas(read, header):
    assert_array_equal(read(header + swapped(rows("{E:.2f}"), ".", ",")).energy, E)


def test_one_column_of_tenths_with_decimal_commas(read):
    assert_array_equal(read(swapped([f"{e:.1f}" for e in E.round(1)], ".", ",")).energy, E.round(1))


def test_a_title_with_as_many_words_as_columns_is_no_header(read):
    with pytest.raises(HisterrError, match="no column is named"):
        read(["# Ising energy series", *rows("{i} {m} {E}")])


def test_two_whole_numbers_are_told_from_a_decimal_comma(read):
    pairs = ["-1400,10", "-1396,11", "-1408,32", "-1392,18", "-1404,26", "-1400,14"]
    with pytest.raises(HisterrError, match=r"line 1: '-1400,10' can be two columns"):
        read(pairs)
    assert read(["E,M", *pairs]).energy[1] == -1396
    assert read(["E", *pairs]).energy[1] == -1396.11


@pytest.mark.parametrize(("form", "value"), [('{i},"{E:,.0f}"', -1390), ("{i};{E:,.0f}", -1.39)])
def test_a_mark_that_can_be_read_both_ways_is_pointed_out(read, form, value):
    series = read(rows(form))
    assert series.energy[0] == value
    assert f"'-1,390' is read as {value}" in series.doubts[0].text


@pytest.mark.parametrize(
    ("field", "value"),
    [("1.5D+03", 1500), ("-.25d0", -0.25), ("1.5Q2", 150), ("0.15-101", 1.5e-102), ("+7.", 7), ("1_0", None)],
)
def test_number_forms(field, value):
    assert to_number(field) == value


@given(st.floats(allow_nan=False))
def test_any_float_survives_either_decimal_mark(value):
    assert to_number(repr(value)) == to_number(repr(value).replace(".", ","), ",") == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32-be", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_encodings_and_compression(read, encoding, pack):
    series = read(pack("\r\n".join(["Schritt,Énergie,µ", *CSV[1:]]).encode(encoding)), observables=["µ"])
    assert_array_equal(series.energy, E)


def test_titles_and_footers_are_reported(read):
    series = read(["Ising model run", "Size: 32", "", *CSV, "mean,-1400.0,0.1", "Done in 3.2 s"])
    assert_array_equal(series.energy, E)
    assert series.table.ledger.entries() == [("text", 4, [(1, 2), (125, 126)])]
    assert series.table.lines[0] == 5


@pytest.mark.parametrize("size", [7, 300])
def test_blocks_may_end_anywhere(read, monkeypatch, size):
    lines = [*CSV[:60], "# checkpoint", CSV[0], *CSV[50:]]
    monkeypatch.setattr(source, "CHUNK_BYTES", size)
    monkeypatch.setattr("histerr.text.SNIFF_BYTES", 16)
    monkeypatch.setattr(source, "HEAD_LINES", 20)
    series = read(lines)
    assert_array_equal(series.energy, E)
    assert [entry.lines for entry in series.table.ledger.entries()] == [[(51, 60)], [(61, 62)]]


def test_gromacs_xvg(read):
    header = [
        "# gmx energy -f ener.edr",
        '@    xaxis  label "Time (ps)"',
        '@    yaxis  label "(bar), (kJ/mol)"',
        '@ subtitle "T = 300 (K)"',
        "@TYPE xy",
        '@ s0 legend "Pressure"',
        '@ s1 legend "Potential"',
        r'@ s2 legend "\xD\f{}H \xl\f{} to (0.0, 0.5)"',
    ]
    series = read(header + rows("{i}.0 {m} {E} 0.0"), observables=["pressure"])
    assert series.table.columns.names == ["Time (ps)", "Pressure", "Potential", "ΔH λ to (0.0, 0.5)"]
    assert_array_equal(series.energy, E)
    assert (series.unit.name, series.T0_is_stated, series.table.ledger.entries()) == ("kJ/mol", True, [])
    with pytest.raises(HisterrError, match="line 129: '&' starts another data set"):
        read([*header, *rows("{i} {m} {E} 0"), "&", *rows("{i} {m} {m} 0")])


def test_plumed_colvar(read):
    header = ["#! FIELDS time p.x ene pot.ene_bias", "#! SET min_p.x -pi"]
    series = read(header + rows(" {i}.000000 {m} {E} {E}"), observables=["p.x"])
    assert series.table.choice.energy == 2
    assert_array_equal(series.observables["p.x"], M)


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_openmm(read, separator):
    header = '#"Progress (%)"|"Step"|"Potential Energy (kJ/mole)"|"Kinetic Energy (kJ/mole)"|"Time Remaining"'
    lines = [header, *rows("0.{i}%|{i}000|{E}|{m}|--"), "Total|0|-168000|5|"]
    series = read(swapped(lines, "|", separator))
    assert_array_equal(series.energy, E)
    assert series.unit.name == "kJ/mol"


@pytest.mark.parametrize("index", [True, False])
def test_pandas_csv(read, index):
    assert_array_equal(read(pd.DataFrame({"m": M, "E": E}).to_csv(index=index)).energy, E)
    assert_array_equal(read(pd.Series(E).to_csv(index=index)).energy, E)


ARRAYS = {
    "vector": E,
    "one row": E[None],
    "big-endian": E.astype(">f8"),
    "columns": np.c_[np.arange(len(E)), E],
    "Fortran order": np.array([np.arange(len(E)), E]).T,
    "records": np.rec.fromarrays([M, E, M.astype(str)], names="m,energy,note"),
}


@pytest.mark.parametrize("array", ARRAYS.values(), ids=ARRAYS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_npy(read, array, pack):
    assert_array_equal(read(pack(npy(array))).energy, E)


@pytest.mark.parametrize("content", [npy(E), gzip.compress("\n".join(CSV).encode())], ids=["npy", "gzip"])
def test_standard_input(monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
    assert_array_equal(read_runs("-", Request((Stated(1),)))[0].energy, E)


UNUSABLE = {
    "empty": b"",
    "no rows of numbers": b"step,energy\n",
    "found 1 usable row": b"-3.5\n",
    "holds all the numbers": " ".join(rows("{E}")),
    "binary data": _rng.bytes(5000),
    "zip archive": b"PK\x03\x04" + bytes(50),
    "compressed file is truncated": gzip.compress("\n".join(CSV).encode())[:-200],
    "compressed data are damaged": b"\x1f\x8b" + _rng.bytes(99),
    "npy file is truncated": npy(E)[:-9],
    "Python objects": npy(np.array([1.0, None])),
    "several arrays": npy(E) + npy(E),
    r"shape \(2, 120\)": npy([E, M]),
    "complex128, not real numbers": npy(E + 0j),
    "row 121, column 1: 'nan'": npy(np.r_[E, np.nan]),
    r"column 2 \(energy\) is constant": ["step energy m", *rows("{i} -2.0 {m}")],
    "commas are also the decimal marks": swapped(CSV, ".", ","),
    "rows do not have the 2 fields of the others, the first at line 2": "\n".join(rows("{i} {E}\n{m}")),
}


@pytest.mark.parametrize(("cause", "content"), UNUSABLE.items(), ids=UNUSABLE)
def test_unusable_files_name_the_cause(read, cause, content):
    with pytest.raises(HisterrError, match=f"run: .*{cause}"):
        read(content)
