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
    """Shows a table that generates the second side. Words that never meet have an empty cell."""
    given = _commonest(bitext.first)
    generated = _commonest(bitext.second)
    rows = []
    for given_term in given:
        cells = [_shown(table.probability(term, given_term)) for term in generated]
        rows.append([bitext.first.words[given_term], *cells])
    if table.has_null:
        cells = [_shown(table.null[term]) for term in generated]
        rows.append(["NULL", *cells])
    generated_words = [bitext.second.words[term] for term in generated]
    show(f"t(column | row) after iteration {iteration}, {stage}")
    show_table(["", *generated_words], rows, "<" + ">" * len(generated))
    show()


def show_grid(first: Sequence[str], second: Sequence[str], links: Links) -> None:
    rows = []
    for i, word in enumerate(first):
        cells = ["#" if (i, j) in links else "." for j in range(len(second))]
        rows.append([word, *cells])
    show_table(["", *second], rows, "<" * (len(second) + 1))
    show()


def _commonest(units: Units) -> list[int]:
    """Returns the commonest terms, in the order in which they first come."""
    terms, firsts, counts = np.unique(units.corpus.tokens, return_index=True, return_counts=True)
    chosen = np.lexsort((firsts, -counts))[:_MOST_WORDS]
    in_text_order = chosen[np.argsort(firsts[chosen])]
    return list(terms[in_text_order].tolist())


def _shown(probability: float) -> str:
    return f"{probability:.4f}" if probability else ""
