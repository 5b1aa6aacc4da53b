"""Shows how alignment works: the table after an iteration of EM, and a pair's links as a grid."""

from collections.abc import Sequence

import numpy as np

from clir.alignment.aligner import Bitext
from clir.alignment.one_way import OneWay
from clir.alignment.units import Units
from clir.cli.display import show, show_table
from clir.formats.links import Links

_MOST_WORDS = 12


def show_translation_table(bitext: Bitext, stage: str, iteration: int, table: OneWay) -> None:
    """`table` generates the second side. Words that never meet have an empty cell."""
    given = _commonest(bitext.first)
    generated = _commonest(bitext.second)
    rows = [[bitext.first.words[e], *(_shown(table.probability(g, e)) for g in generated)] for e in given]
    if table.has_null:
        rows.append(["NULL", *(_shown(table.null[g]) for g in generated)])
    show(f"t(column | row) after iteration {iteration}, {stage}")
    show_table(["", *(bitext.second.words[g] for g in generated)], rows, "<" + ">" * len(generated))
    show()


def show_grid(first: Sequence[str], second: Sequence[str], links: Links) -> None:
    rows = [[word, *("#" if (i, j) in links else "." for j in range(len(second)))] for i, word in enumerate(first)]
    show_table(["", *second], rows, "<" * (len(second) + 1))
    show()


def _commonest(units: Units) -> list[int]:
    """In the order in which they first come."""
    terms, firsts, counts = np.unique(units.corpus.tokens, return_index=True, return_counts=True)
    chosen = np.lexsort((firsts, -counts))[:_MOST_WORDS]
    return list(terms[chosen[np.argsort(firsts[chosen])]].tolist())


def _shown(probability: float) -> str:
    return f"{probability:.4f}" if probability else ""
