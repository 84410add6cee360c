"""What the runs themselves say the energy is, and the options that follow from that."""

from collections.abc import Sequence

import pandas as pd

from histerr.doubt import Doubt
from histerr.samples import Record


def reconcile(
    against_weight: list[Doubt],
    others: list[Doubt],
    records: Sequence[Record],
    neighbours: pd.DataFrame | None,
) -> None:
    """Make the cures of all the doubts agree, in place. `neighbours` is the table of a join."""
    if len(against_weight) > 1:  # vouching for the weight would override the others too
        against_weight[:] = [doubt._replace(vouch="") for doubt in against_weight]
