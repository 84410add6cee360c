"""The variance factor and the range, against the steps between samples."""

from matplotlib.figure import Figure

from histerr.paper.figures.parts import BRANCH_STYLES, Tables, key, labelled, log_axis, panels, points, remark
from histerr.style import BLACK, GREEN, GUIDE


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["correlated"]
    figure, (factor, reach) = panels(2)
    factor.plot(
        table.stride,
        table.formula,
        color=GREEN,
        label=rf"$1 + 2\tau/\tau_s$, $\tau = {table.tau.iloc[0]:.2f}$",
    )
    points(factor, table.stride, table.factor, table.factor_err, BLACK, "D", label="simulation")
    factor.axhline(1, **GUIDE)
    factor.set_ylabel("variance factor")
    factor.legend(loc="upper right")

    for branch, (colour, marker, side) in BRANCH_STYLES.items():
        points(reach, table.stride, table[branch].abs(), table[f"{branch}_err"], colour, marker, label=side)
        reach.plot(table.stride, table[f"{branch}_expected"].abs(), color=colour, linewidth=0.7)
    reach.set_ylabel(rf"range $|\Delta T|$ at $n = {table.n.iloc[0]}$  $(J/k)$")
    reach.set_ylim(bottom=0)
    reach.legend(
        handles=[*labelled(reach), key("$n$/factor independent samples", linewidth=0.7)], loc="lower right"
    )
    remark(
        reach, ["The tolerance gives no range."] if table[["lower", "upper"]].isna().to_numpy().all() else []
    )
    for axes in (factor, reach):
        log_axis(axes, table.stride)
        axes.set_xlabel(r"steps between samples, $\tau_s$")
    return figure
