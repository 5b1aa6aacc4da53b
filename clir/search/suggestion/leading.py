"""Tells which words are worth offering: those that some document holds, as they are or in translation."""

from collections.abc import Sequence

import numpy as np

from clir.retrieval.trust import TRUSTED, trust_in
from clir.search.pipeline import Pipeline
from clir.search.query import Query


def lead_to_hits(pipeline: Pipeline, words: Sequence[str]) -> list[bool]:
    if not words:
        return []
    analysed = pipeline.intake.analyse(list(map(Query, words)))
    lattice, _ = pipeline.translator.translate(analysed.lattice, analysed.overrides)
    rows = lattice.rows
    frequencies = pipeline.searcher.collections.document_frequencies.at(rows.by_row(lattice.slot_langs), rows.terms)
    is_whole = np.array([not token.is_part for token in lattice.tokens()], bool)
    is_held = is_whole & (rows.highest(trust_in(rows, frequencies)) >= TRUSTED)
    counts = np.bincount(lattice.slot_lanes[is_held] // lattice.lang_count, minlength=len(words))
    return list((counts > 0).tolist())
