"""Draws the counts of n-grams against their ranks."""

from collections.abc import Sequence
from pathlib import Path

from clir.errors import ClirError
from clir.lm.statistics import ranked_counts
from clir.runtime.arrays import Longs
from clir.storage.destinations import writing_to

_FORMATS = "png", "svg", "pdf"


def image_format(path: Path) -> str:
    ending = path.suffix[1:].lower()
    if ending not in _FORMATS:
        raise ClirError(f"{path} names no kind of image. End it in .{', .'.join(_FORMATS)}.")
    return ending


def save_zipf_plot(path: Path, spectra: Sequence[Longs]) -> None:
    """Saves the plot. `spectra` has each order's counts of counts, N_r."""
    from matplotlib.figure import Figure

    figure = Figure((6.4, 4.2), dpi=150, layout="constrained")
    axes = figure.subplots()
    for order, spectrum in enumerate(spectra, 1):
        ranks, counts = ranked_counts(spectrum)
        axes.loglog(ranks, counts, label=f"{order}-grams")
    highest = len(spectra[0]) - 1
    axes.loglog([1, highest], [highest, 1], "--", color="#888888", linewidth=1, label="Zipf's law")
    axes.set(xlabel="rank", ylabel="count")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    with writing_to(path) as file:
        figure.savefig(file, format=image_format(path))
