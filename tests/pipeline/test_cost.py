from histerr.pipeline import cost
from projects import study_of

CUBIC = [[0, 0, [1, 0, 0]], [0, 0, [0, 1, 0]], [0, 0, [0, 0, 1]]]


def test_resources_follow_the_config():
    small, large = (study_of(size=size, engine="lanes").blocks["samples"][0] for size in (100, 1000))
    assert cost.sampling_seconds(large) > 100 * cost.sampling_seconds(small)
    assert cost.sampling_megabytes(large) > cost.sampling_megabytes(small) + 256


def test_a_search_on_small_lattices_is_not_priced_as_runs_that_stick():
    ising, potts = (
        cost.sampling_seconds(study_of(lattice={"bonds": CUBIC}, size=6, model=model).search)
        for model in ("ising", "potts")
    )
    assert ising / 3 < potts < 3 * ising  # benchmarks/critical.md has both
