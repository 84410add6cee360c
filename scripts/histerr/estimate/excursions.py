"""Allowing for the rare, long excursions to small |M| that a run below T_c may have missed.

Such a run looks like a sound run at T_c, except that its |M| never came near zero. The constants are tuned
with benchmarks/error_bars.py.
"""

from typing import NamedTuple

WORST_ROOM = 8.0  # in standard deviations of |M|
UNKNOWN_EXPOSURE = 0.15  # of a run without an order parameter
LONGER_RUN = 2.0  # each of these three is for full exposure
SHORTER_REACH = 0.15
WIDER_BAR = 1 / 3


def exposure(room: float) -> float:
    """From 0 to 1, for a run whose smallest |M| lies `room` standard deviations above zero.

    With no room, no deeper excursion exists. With very much, a deep one is too rare to matter.
    """
    return 2 * WORST_ROOM * room / (WORST_ROOM**2 + room**2)


class Excursions(NamedTuple):
    """What they may do to one estimate."""

    exposure: float = 0.0
    tau: float = 1.0  # of the series that the estimate is made from, in rows
    slowness: float = 1.0  # that tau over the estimate's own, and at least 1
    side: int = 0  # on which a missed one leaves the truth. It is known only for estimates made from |M|.

    @property
    def widening(self) -> float:
        """The factor on the whole interval, for a tau that has come out low."""
        return 1 + WIDER_BAR * self.exposure * max(1 - 1 / self.tau, 0)

    def lengthening(self, side: int, unexplained: float) -> float:
        """The factor on the stretch. A deep excursion lasts about tau, however brief the run's own were."""
        brevity = self.slowness - 1
        return 1 + self.exposure * (brevity / 2 + (side == self.side) * (unexplained + 3 * brevity))
