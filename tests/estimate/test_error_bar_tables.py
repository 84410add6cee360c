import runpy
from pathlib import Path

BENCHMARK = Path(__file__).parents[2] / "benchmarks" / "error_bars.py"


def test_the_benchmark_prints_its_tables(capsys):
    benchmark = runpy.run_path(str(BENCHMARK))
    benchmark["coverage"]([("Gamma", benchmark["gamma"](100), [100])], 20)
    benchmark["rules"](2)
    lines = capsys.readouterr().out.splitlines()
    name, n, _, lowest, *_ = lines[3].strip("| ").split(" | ")
    assert (name, n) == ("Gamma", "100")
    assert float(lowest) >= 0.75
    assert [line.split(" | ")[1] for line in lines[7:10]] == ["histerr", "ESS > 50", "k < 0.7"]
