from histerr.project import cost
from projects import study_of


def test_resources_follow_the_config():
    small, large = (study_of(size=size, engine="lanes").blocks["samples"][0] for size in (100, 1000))
    assert cost.sampling_seconds(large) > 100 * cost.sampling_seconds(small)
    assert cost.sampling_megabytes(large) > cost.sampling_megabytes(small) + 256
