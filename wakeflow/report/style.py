"""The one look of every figure: journal widths, and colours safe for colour-blind readers."""

import zlib
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure

__all__ = [
    "COLOURS",
    "DIVERGING",
    "MEASURED",
    "REFERENCE",
    "SEQUENTIAL",
    "closure_colour",
    "closure_label",
    "closure_marker",
    "new_figure",
    "plain",
    "shared_legend",
]

# Okabe and Ito's palette, with Tol's indigo in place of its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#332288")
MEASURED = "#1A1A1A"
REFERENCE = "#7F7F7F"
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"

# Two-equation closures are cool and stress closures warm; markers tell them apart in grey print.
_CLOSURES = {
    "k-omega-sst": ("k-ω SST", "#0072B2", "s"),
    "k-epsilon": ("k-ε", "#009E73", "^"),
    "lrr": ("LRR", "#D55E00", "D"),
    "ssg": ("SSG", "#CC79A7", "v"),
}
_SPARE_COLOURS = ("#E69F00", "#56B4E9", "#332288")
_WIDTHS_INCH = {"single": 90 / 25.4, "double": 190 / 25.4}

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "figure.labelsize": 8,
    "figure.titlesize": 9,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=COLOURS),
    "axes.linewidth": 0.6,
    "axes.edgecolor": "#444444",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "image.cmap": SEQUENTIAL,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "text.usetex": False,
}


def new_figure(
    rows: int = 1,
    columns: int = 1,
    width: Literal["single", "double"] = "single",
    *,
    aspect: float = 0.75,
    **subplots: Any,
) -> tuple[Figure, Any]:
    """A figure one or two journal columns wide (90 or 190 mm), and its axes.

    `aspect` is a panel's height over its width. Other keywords go to `Figure.subplots`.
    The style is set in matplotlib's rcParams, because artists read it when they are added.
    """
    matplotlib.rcParams.update(_STYLE)
    inches = _WIDTHS_INCH[width]
    figure = Figure(figsize=(inches, rows * aspect * inches / columns + 0.3), layout="constrained")
    return figure, figure.subplots(rows, columns, **subplots)


def shared_legend(figure: Figure, columns: int = 6) -> None:
    """One legend above all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        # About 16 characters of legend text fit an inch; a handle takes the room of 8.
        fitting = int(16 * figure.get_figwidth() / (max(map(len, entries)) + 8))
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="outside upper center",
            ncols=max(1, min(columns, fitting)),
            columnspacing=1.4,
        )


def closure_colour(closure: str) -> str:
    """The closure's colour, the same in every figure of every study."""
    if closure in _CLOSURES:
        return _CLOSURES[closure][1]
    return _SPARE_COLOURS[zlib.crc32(closure.encode()) % len(_SPARE_COLOURS)]


def closure_label(closure: str) -> str:
    """The closure's name as papers print it."""
    return _CLOSURES[closure][0] if closure in _CLOSURES else closure


def closure_marker(closure: str) -> str:
    """The closure's matplotlib marker."""
    return _CLOSURES[closure][2] if closure in _CLOSURES else "P"


def plain(text: object) -> str:
    """A user's text, made safe to draw: no mathtext, and not hidden from a legend."""
    escaped = "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
