"""Which pilots and blocks of runs are made by one job, so that small ones do not each start Python."""

from collections.abc import Iterator

from histerr.pipeline import cost
from histerr.pipeline.store import Batch, Item
from histerr.pipeline.study import Study

# A batch takes no longer than the study's longest block, which more cores cannot shorten, and lies within:
BATCH_SECONDS = 10, 60


def _seconds(item: Item) -> float:
    return cost.sampling_seconds(item, use_pilot=False)


def _packed(items: list[Item], limit: float) -> Iterator[list[Item]]:
    batch: list[Item] = []
    room = limit
    for item in items:
        if batch and _seconds(item) > room:
            yield batch
            batch, room = [], limit
        batch.append(item)
        room -= _seconds(item)
    yield batch


def missing_batches(study: Study) -> dict[str, Batch]:
    """What is still to be simulated, by a name for each job.

    The config alone decides the batches and their names, and only then are stored files left out. So a
    cluster's node, which reads the Snakefile later, finds the job that it was sent.
    """
    batches, taken = {}, set[str]()
    for number, each in enumerate(study.family):
        limit = min(max(BATCH_SECONDS[0], _seconds(each.blocks["samples"][0])), BATCH_SECONDS[1])
        wanted = {item.path for item in each.missing()}
        groups: dict[str, list[Item]] = {"pilot": [each.main]}  # the other jobs wait for this one
        for purpose, blocks in each.blocks.items():
            groups[purpose] = []
            for block in blocks:
                groups[purpose] += [*block.pilots, block]
        for purpose, items in groups.items():
            own = {item.path: item for item in items if item.path not in taken}
            taken.update(own)
            for index, batch in enumerate(_packed(list(own.values()), limit)):
                if due := tuple(item for item in batch if item.path in wanted):
                    name = f"{purpose}_{index}" + (f"_of_entry_{number}" if number else "")
                    batches[name] = Batch(due, each.settings["max_stride"])
    return batches
