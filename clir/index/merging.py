"""Joins partitions into the arrays of one segment. The result is the same however they were cut.

It holds no whole vocabulary. Ranges of terms are joined first, and then what has another order, by ranges of its keys.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.interning import united
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms
from clir.index import pieces
from clir.index.pieces import Piece, Spans, joined_rows, ranges_of, store
from clir.index.term_ranges import merge_range
from clir.index.tokens import commonest_tokens, encode_tokens, places_in_table
from clir.runtime.arrays import Ints, Longs, cuts_of, offsets_of
from clir.runtime.workers import Workers, mapped
from clir.storage.arrays import ArrayWriter, nest

# In postings, for each byte of a term.
_BYTE_COST = 4
_BY_TERM = (
    "terms.data", "terms.offsets", "words.data", "words.offsets", "pieces.sizes",
    "postings.codes", "postings.offsets", "postings.document_frequencies", "postings.term_totals",
)  # fmt: skip


def merge_partitions(partitions: Sequence[Piece], analyser: Analyser, out: ArrayWriter, workers: Workers) -> Ints:
    """Returns each document's length."""
    spans = ranges_of(partitions, lambda partition: partition.strings("terms"), _cost_of_terms)
    ranges = list(mapped(workers, partial(merge_range, partitions, analyser), spans))
    firsts = offsets_of([each.length("pieces.sizes") for each in ranges]).tolist()[:-1]
    table = _token_table(ranges, firsts)

    # All the rest is handed over first, so that the workers go on while their results are stored.
    coding = [workers.start(_code_tokens, ranges, firsts, table, *numbered) for numbered in enumerate(partitions)]
    merging = []
    for merge, keys, offsets in (
        (_merge_forms, lambda each: each.strings("forms.words"), "forms.words.offsets"),
        (_merge_spellings, lambda each: each.strings("spellings.keys"), "spellings.keys.offsets"),
        (_merge_ngrams, lambda each: each.read("pieces.keys"), "pieces.offsets"),
    ):
        spans = ranges_of(ranges, keys, partial(_sizes, offsets))
        merging.append([workers.start(merge, ranges, firsts, span) for span in spans])

    store(ranges, _BY_TERM, out)
    store(partitions, ["token_offsets", "postings.doc_lengths"], out)
    out.add_compressed({"tokens.table": table})
    coded = [task() for task in coding]
    # Decoding looks one byte ahead.
    store([*coded, Piece({"tokens.codes": np.zeros(1, np.uint8)})], ["tokens.codes"], out)
    store(coded, ["tokens.code_offsets"], out)
    for tasks in merging:
        merged = [task() for task in tasks]
        store(merged, list(merged[0].layouts or merged[0].arrays), out)
    return np.concatenate([partition.read("postings.doc_lengths") for partition in partitions])


def _cost_of_terms(partition: Piece) -> Longs:
    return _sizes("postings.offsets", partition) + _BYTE_COST * _sizes("terms.offsets", partition)


def _sizes(offsets: str, piece: Piece) -> Longs:
    return np.diff(piece.read(offsets))


def _merge_forms(ranges: Sequence[Piece], firsts: Sequence[int], spans: Spans) -> Piece:
    parts = list(zip(ranges, spans, firsts, strict=True))
    forms = Forms(
        Strings.joined([each.strings("forms.words", *span) for each, span, _ in parts]),
        np.concatenate([each.read("forms.terms", *span) + first for each, span, first in parts]),
        np.concatenate([each.read("forms.counts", *span) for each, span, _ in parts]),
    )
    return Piece.of(forms.in_order().arrays(), ranges[0].path)


def _merge_spellings(ranges: Sequence[Piece], firsts: Sequence[int], spans: Spans) -> Piece:
    keys, numbers = united([each.strings("spellings.keys", *span) for each, span in zip(ranges, spans, strict=True)])
    offsets, terms = joined_rows(_rows_of_terms("spellings", ranges, firsts, spans), numbers, len(keys))
    arrays = {**nest("keys", keys.arrays()), "offsets": offsets, "terms": terms}
    return Piece.of(nest("spellings", arrays), ranges[0].path)


def _merge_ngrams(ranges: Sequence[Piece], firsts: Sequence[int], spans: Spans) -> Piece:
    own = [each.read("pieces.keys", *span) for each, span in zip(ranges, spans, strict=True)]
    keys, places = np.unique(np.concatenate(own), return_inverse=True)
    numbers = np.split(places.astype(np.int32), offsets_of(list(map(len, own)))[1:-1])
    offsets, terms = joined_rows(_rows_of_terms("pieces", ranges, firsts, spans), numbers, len(keys))
    return Piece.of(nest("pieces", {"keys": keys, "offsets": offsets, "terms": terms}), ranges[0].path)


def _rows_of_terms(name: str, ranges: Sequence[Piece], firsts: Sequence[int], spans: Spans) -> list[tuple[Longs, Ints]]:
    rows = (each.rows(f"{name}.offsets", f"{name}.terms", *span) for each, span in zip(ranges, spans, strict=True))
    return [(offsets, terms + first) for (offsets, terms), first in zip(rows, firsts, strict=True)]


def _token_table(ranges: Sequence[Piece], firsts: Sequence[int]) -> Ints:
    table = np.empty(0, np.int32)
    counts = np.empty(0, np.int64)
    for each, first in zip(ranges, firsts, strict=True):
        own = each.read("common.tokens")
        tokens = np.where(own < 0, own - first, own + first)
        table, counts = commonest_tokens(np.append(table, tokens), np.append(counts, each.read("common.counts")))
    return table


def _code_tokens(ranges: Sequence[Piece], firsts: Sequence[int], table: Ints, number: int, partition: Piece) -> Piece:
    rows = _rows_of_terms("numbers", ranges, firsts, [(number, number + 1)] * len(ranges))
    terms = np.concatenate([own for _, own in rows])
    # A multi-word term `~t` counts from the end of this.
    renumbered = np.concatenate([terms, ~terms[::-1]])
    places = places_in_table(renumbered, table)
    coded = []
    for span in pairwise(cuts_of(partition.read("token_offsets"), pieces.AT_ONCE)):
        coded.append(encode_tokens(*partition.rows("token_offsets", "tokens", *span), places, renumbered))
    codes, sizes = map(np.concatenate, zip(*coded, strict=True))
    return Piece.of(nest("tokens", {"codes": codes, "code_offsets": offsets_of(sizes)}), partition.path)
