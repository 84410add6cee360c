"""The pilot's findings, beside the correlation left in the real samples."""

import pandas as pd

from histerr.simulation.plan import MAX_CORRELATION
from histerr.simulation.sample_files import Runs
from histerr.stats.timeseries import lag_correlation


def calibration_table(runs: Runs) -> pd.DataFrame:
    plan, (correlation, error) = runs.plan, lag_correlation(runs.energy)
    note = ""
    if abs(correlation) - 2 * error > MAX_CORRELATION:
        note = (
            f"Successive energies correlate by {correlation:.3f} ± {error:.3f}, above the limit of "
            f"{MAX_CORRELATION}, so n overstates the number of independent samples. Try the other engine."
        )
    row = {"system": str(plan.system), "T0": plan.T, "engine": plan.engine, "flood_sites": plan.flood_sites}
    row |= {"burn_in": plan.burn_in, "stride": plan.stride, "tau": plan.tau, "sigma": plan.sigma}
    return pd.DataFrame([row | {"correlation": correlation, "correlation_err": error, "note": note}])
