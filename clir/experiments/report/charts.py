"""Draws charts as SVG images. Users' names stay out of them, since a browser lays out any script better."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clir.runtime.arrays import Floats

# Black, and then colours that stay distinct under the common kinds of colour blindness.
COLOURS = "#222222", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933", "#888888"


@dataclass(frozen=True)
class Chart:
    image: str  # a data URL
    legend: Sequence[tuple[str, str]]  # names and colours


def line_chart(
    ticks: Sequence[str],
    lines: Mapping[str, Sequence[float]],
    x_label: str,
    y_label: str,
    baseline: float | None = None,
    places: Sequence[float] = (),
) -> Chart:
    """Draws named lines. The ticks are evenly spaced, or else at these `places` on a logarithmic scale."""
    axes = _axes(5.6, 3.2, x_label, y_label)
    positions = np.log(places) if places else np.arange(len(ticks))
    colours = COLOURS if baseline is None else COLOURS[1:]
    legend = list(zip(lines, cycle(colours)))
    for name, colour in legend:
        axes.plot(positions, lines[name], color=colour, marker="o", markersize=3.5, linewidth=1.5)
    if baseline is not None:
        axes.axhline(baseline, color=COLOURS[0], linestyle="--", linewidth=1)
        legend.append(("baseline (dashed)", COLOURS[0]))
    is_slanted = sum(map(len, ticks)) > 45
    axes.set_xticks(positions, ticks, rotation=20 if is_slanted else 0, ha="right" if is_slanted else "center")
    return Chart(_as_data_url(axes), [(name, colour) for name, colour in legend if name])


def level_chart(
    levels: Sequence[str], means: Floats, reaches: Floats, y_label: str, scale: tuple[float, float]
) -> Chart:
    """Draws each level's mean, with a bar that has its reach each way. The chart shows at least the `scale`."""
    axes = _axes(3.6, 2.8, "", y_label)
    places = np.arange(len(levels))
    axes.errorbar(places, means, reaches, color=COLOURS[1], marker="o", capsize=4, linewidth=1.5)
    is_slanted = sum(map(len, levels)) > 25
    axes.set_xticks(places, levels, rotation=15 if is_slanted else 0)
    lowest, highest = scale
    margin = 0.08 * (highest - lowest) or 0.01
    axes.set(xlim=(-0.5, len(levels) - 0.5), ylim=(lowest - margin, highest + margin))
    return Chart(_as_data_url(axes), [])


def difference_bars(differences: Floats, reach: float, measure: str) -> Chart:
    """Draws topics from the largest gain to the largest loss. `reach` keeps the scale of all variants the same."""
    axes = _axes(5.6, 2, "topics, from largest gain to largest loss", f"Δ {measure}")
    ordered = np.sort(differences)[::-1]
    axes.stairs(np.maximum(ordered, 0), fill=True, color=COLOURS[1])
    axes.stairs(np.minimum(ordered, 0), fill=True, color=COLOURS[2])
    axes.axhline(0, color=COLOURS[0], linewidth=0.6)
    limit = 1.05 * (reach or 1)
    axes.set(xlim=(0, len(ordered)), ylim=(-limit, limit))
    return Chart(_as_data_url(axes), [])


def _axes(width: float, height: float, x_label: str, y_label: str) -> Axes:
    axes = Figure((width, height), layout="constrained").subplots()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e5e5e5")
    return axes


def _as_data_url(axes: Axes) -> str:
    image = io.BytesIO()
    figure = axes.figure
    assert isinstance(figure, Figure)
    # The salt and the missing date make the same figures give the same bytes.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "clir"}):
        figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
