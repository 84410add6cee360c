"""All the doubts about some runs, weighed in one place."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

import pandas as pd

from histerr import ensemble_checks
from histerr.analysis import proposals
from histerr.analysis.merge_runs import Input
from histerr.analysis.show.wording import stretches
from histerr.doubt import Doubt, fault
from histerr.estimate.single import Run
from histerr.samples import Record


class Verdict(NamedTuple):
    against_weight: list[Doubt]  # signs that the weight assumed is wrong; any of them withholds all trust
    overridden: list[Doubt]  # such signs, in runs whose weight the user vouches for
    others: list[Doubt]  # mere cautions, and the estimator's own reasons to withhold trust

    @property
    def is_void(self) -> bool:
        return bool(self.against_weight)

    @property
    def spares_T0(self) -> bool:
        return all(doubt.spares_T0 for doubt in self.against_weight)

    @property
    def faults(self) -> list[str]:
        """Why nothing is trusted, if that is so. Signs against the weight may be the cause of the rest."""
        return [doubt.text for doubt in self.against_weight or self.others if doubt.fatal]

    @property
    def warnings(self) -> list[str]:
        return [doubt.text for doubt in (*self.against_weight, *self.overridden, *self.others)]


def too_few_count(run: Run) -> Doubt:
    """Why a run in which nothing else is amiss is not trusted even at its own temperature."""
    if not run.unbias:
        return fault("The energy's tails are sampled too thinly, so nothing is trusted.", "Run longer.")
    weights = run.weights(run.T0)
    return fault(
        "Nothing is trusted at the run's own temperature: undoing the bias leaves the weight on about "
        f"{1 / (weights @ weights):.0f} of the {len(weights)} rows, and on states seldom reached.",
        "Run longer, or with a bias under which the unbiased states are common too.",
    )


def judge(
    records: Sequence[Record],
    runs: Sequence[Run],
    inputs: Sequence[Input],
    statistical: Sequence[Doubt],
    scale_tested: Container[int] = (),
    neighbours: pd.DataFrame | None = None,
) -> Verdict:
    """`scale_tested` are the temperatures at which the slope to a neighbour has tested the energy's scale."""
    touched: defaultdict[Doubt, list[int]] = defaultdict(list)
    for i, (record, each) in enumerate(zip(records, inputs, strict=True)):
        if each.samples and not record.origin.simulated:
            sigma = None if each.run in scale_tested else runs[each.run].sigma
            kept = each.kept if each.transients else slice(None)
            for doubt in dict.fromkeys(ensemble_checks.examine(record, kept, sigma, records)):
                touched[doubt].append(i)
    touched.update({doubt: list(range(len(records))) for doubt in ensemble_checks.between(records)})

    verdict = Verdict([], [], [])
    for doubt, indices in touched.items():
        if len(indices) < len(records):
            doubt = doubt._replace(runs=tuple(number for i in indices for number in inputs[i].numbers))
        vouched = all(records[i].assume_boltzmann for i in indices)
        weighty = verdict.overridden if vouched else verdict.against_weight
        (weighty if doubt.fatal else verdict.others).append(doubt)
    verdict.others.extend(statistical)
    verdict.others.extend(
        Doubt(
            f"The energies far from all others are at {each.origin.line_word} "
            f"{stretches(each.outlier_lines)}{f' of {each.origin.file}' * (len(inputs) > 1)}."
        )
        for each in inputs
        if each.outlier_lines
    )
    proposals.reconcile(verdict.against_weight, verdict.others, records, neighbours)
    return verdict
