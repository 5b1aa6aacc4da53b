"""Tells which words are worth offering: those that some document holds, as they are or in translation."""

from collections.abc import Sequence

import numpy as np

from clir.retrieval.trust import TRUSTED, trust_in
from clir.search.pipeline import Pipeline
from clir.search.query import Query


def lead_to_hits(pipeline: Pipeline, words: Sequence[str]) -> list[bool]:
    """Tells for each word whether it has a trusted term in some language. A compound's parts do not count."""
    if not words:
        return []
    analysed = pipeline.intake.analyse(list(map(Query, words)))
    lattice, _ = pipeline.translator.translate(analysed.lattice, analysed.overrides)
    rows = lattice.rows
    frequencies = pipeline.searcher.collections.document_frequencies.at(rows.by_row(lattice.slot_langs), rows.terms)
    is_whole = np.array([not token.is_part for token in lattice.tokens()], bool)
    is_held = is_whole & (rows.highest(trust_in(rows, frequencies)) >= TRUSTED)
    held_words = lattice.slot_lanes[is_held] // lattice.lang_count
    counts = np.bincount(held_words, minlength=len(words))
    return list((counts > 0).tolist())
