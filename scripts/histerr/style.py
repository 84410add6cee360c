"""The look that all figures share, and saving them without timestamps.

Importing this does not import matplotlib, so a module that both measures and draws can measure without it.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colour-blind safe palette
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#767676"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
MARKERS = ("o", "s", "^", "D", "v", "P")

ONE_PANEL = (4.8, 3.7)  # inches
TWO_PANELS = (7.4, 3.5)
COLUMN_WIDTH = 8 / 2.54  # of a journal
OVERLAY: dict[str, Any] = {"color": BLACK, "linewidth": 0.6, "zorder": 4}
GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 0.7, "zorder": 1}

STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # ships with matplotlib, so every machine draws the same
    "mathtext.fontset": "stix",
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.linewidth": 0.7,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.formatter.limits": (-6, 8),  # plain numbers, since ticks in math text take long to set
    "axes.formatter.useoffset": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.wspace": 0.05,  # so that a y label is clearly nearer to its own panel
    "figure.figsize": ONE_PANEL,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
}
IN_A_COLUMN: dict[Any, Any] = {
    "font.size": 9,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1,
    "lines.markersize": 3,
    "savefig.dpi": 400,
}


# matplotlib's settings are global. Two threads that overlapped would each restore the other's.
_SETTINGS_IN_USE = threading.RLock()


@contextmanager
def house_style(column: bool = False) -> Iterator[None]:
    """Draw and save inside this. It sets aside the user's matplotlibrc."""
    import matplotlib as mpl

    with _SETTINGS_IN_USE, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(STYLE | IN_A_COLUMN if column else STYLE)
        yield


def new_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height))


def shades(count: int) -> list[Any]:
    """Colours for an ordered family of curves, from dark to light."""
    from matplotlib import colormaps

    return list(colormaps["viridis"](np.linspace(0, 0.85, count)))


def _no_new_layout() -> AbstractContextManager[None]:
    """Outside this, matplotlib takes "no layout engine" to mean the default one."""
    import matplotlib as mpl

    return mpl.rc_context({"figure.constrained_layout.use": False})


def fix_layout(figure: Figure) -> None:
    """Lay a finished figure out once, for all the formats in which it will be saved."""
    from matplotlib import rcParams
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    if engine := figure.get_layout_engine():
        FigureCanvasAgg(figure)  # it keeps the sizes of the texts, which a PNG needs again
        figure.set_dpi(rcParams["savefig.dpi"])
        engine.execute(figure)
        with _no_new_layout():
            figure.set_layout_engine(None)


def save(figure: Figure, path: str | Path) -> None:
    """Write the format that the suffix names. The same figure always gives the same bytes."""
    stamps: dict[str, dict[str, None]] = {
        ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
        ".png": {"Software": None},
        ".svg": {"Date": None},
    }
    with _no_new_layout():
        figure.savefig(path, metadata=stamps.get(Path(path).suffix.lower()))
