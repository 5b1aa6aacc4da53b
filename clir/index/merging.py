"""Joins partitions into the arrays of one segment. The result is the same however they were cut.

It holds no whole vocabulary. Ranges of terms are joined first, and then what has another order, by ranges of its keys.
Each range numbers its terms from 0, and `firsts` has the segment's number for the first term of each.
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
from clir.index.pieces import ArrayPiece, Spans, joined_rows, ranges_of, store
from clir.index.term_ranges import merge_range
from clir.index.tokens import commonest_tokens, encode_tokens, places_in_table
from clir.runtime.arrays import Ints, Longs, cuts_of, offsets_of
from clir.runtime.workers import Workers, mapped
from clir.storage.arrays import Arrays, ArrayWriter, nest

# A byte of a term takes as much memory as this many postings.
_BYTE_COST = 4
_BY_TERM = (
    "terms.data",
    "terms.offsets",
    "words.data",
    "words.offsets",
    "pieces.sizes",
    "postings.codes",
    "postings.offsets",
    "postings.document_frequencies",
    "postings.term_totals",
)


def merge_partitions(partitions: Sequence[ArrayPiece], analyser: Analyser, out: ArrayWriter, workers: Workers) -> Ints:
    """Writes the arrays of the segment to `out`, and returns each document's length."""
    spans = ranges_of(partitions, lambda partition: partition.strings("terms"), _cost_of_terms)
    ranges = list(mapped(workers, partial(merge_range, partitions, analyser), spans))
    term_counts = [piece.length("pieces.sizes") for piece in ranges]
    firsts = offsets_of(term_counts).tolist()[:-1]
    table = _token_table(ranges, firsts)

    # All the rest is handed over first, so that the workers go on while their results are stored.
    coding = []
    for number, partition in enumerate(partitions):
        coding.append(workers.start(_code_tokens, ranges, firsts, table, number, partition))
    merging = []
    for merge, keys_of, offsets_name in (
        (_merge_forms, lambda piece: piece.strings("forms.words"), "forms.words.offsets"),
        (_merge_spellings, lambda piece: piece.strings("spellings.keys"), "spellings.keys.offsets"),
        (_merge_ngrams, lambda piece: piece.read("pieces.keys"), "pieces.offsets"),
    ):
        spans = ranges_of(ranges, keys_of, partial(_sizes, offsets_name))
        merging.append([workers.start(merge, ranges, firsts, span) for span in spans])

    store(ranges, _BY_TERM, out)
    store(partitions, ["token_offsets", "postings.doc_lengths"], out)
    out.add_compressed({"tokens.table": table})
    coded = [task() for task in coding]
    # Decoding looks one byte ahead.
    padding = ArrayPiece({"tokens.codes": np.zeros(1, np.uint8)})
    store([*coded, padding], ["tokens.codes"], out)
    store(coded, ["tokens.code_offsets"], out)
    for tasks in merging:
        merged = [task() for task in tasks]
        store(merged, list(merged[0].layouts or merged[0].arrays), out)
    return np.concatenate([partition.read("postings.doc_lengths") for partition in partitions])


def _cost_of_terms(partition: ArrayPiece) -> Longs:
    return _sizes("postings.offsets", partition) + _BYTE_COST * _sizes("terms.offsets", partition)


def _sizes(offsets: str, piece: ArrayPiece) -> Longs:
    return np.diff(piece.read(offsets))


def _merge_forms(ranges: Sequence[ArrayPiece], firsts: Sequence[int], spans: Spans) -> ArrayPiece:
    words = []
    terms = []
    counts = []
    for piece, (start, stop), first in zip(ranges, spans, firsts, strict=True):
        words.append(piece.strings("forms.words", start, stop))
        terms.append(piece.read("forms.terms", start, stop) + first)
        counts.append(piece.read("forms.counts", start, stop))
    forms = Forms(Strings.joined(words), np.concatenate(terms), np.concatenate(counts))
    return ArrayPiece.of(forms.in_order().arrays(), ranges[0].path)


def _merge_spellings(ranges: Sequence[ArrayPiece], firsts: Sequence[int], spans: Spans) -> ArrayPiece:
    key_lists = [piece.strings("spellings.keys", *span) for piece, span in zip(ranges, spans, strict=True)]
    keys, numbers = united(key_lists)
    offsets, terms = joined_rows(_rows_of_terms("spellings", ranges, firsts, spans), numbers, len(keys))
    arrays = {**nest("keys", keys.arrays()), "offsets": offsets, "terms": terms}
    return ArrayPiece.of(nest("spellings", arrays), ranges[0].path)


def _merge_ngrams(ranges: Sequence[ArrayPiece], firsts: Sequence[int], spans: Spans) -> ArrayPiece:
    key_lists = [piece.read("pieces.keys", *span) for piece, span in zip(ranges, spans, strict=True)]
    keys, places = np.unique(np.concatenate(key_lists), return_inverse=True)
    list_offsets = offsets_of([len(key_list) for key_list in key_lists])
    numbers = np.split(places.astype(np.int32), list_offsets[1:-1])
    offsets, terms = joined_rows(_rows_of_terms("pieces", ranges, firsts, spans), numbers, len(keys))
    return ArrayPiece.of(nest("pieces", {"keys": keys, "offsets": offsets, "terms": terms}), ranges[0].path)


def _rows_of_terms(
    name: str, ranges: Sequence[ArrayPiece], firsts: Sequence[int], spans: Spans
) -> list[tuple[Longs, Ints]]:
    """Returns a span of each range's rows of terms, with the segment's numbers for those terms."""
    rows = []
    for piece, (start, stop), first in zip(ranges, spans, firsts, strict=True):
        offsets, terms = piece.rows(f"{name}.offsets", f"{name}.terms", start, stop)
        rows.append((offsets, terms + first))
    return rows


def _token_table(ranges: Sequence[ArrayPiece], firsts: Sequence[int]) -> Ints:
    """Returns the segment's commonest tokens, from the commonest of each range."""
    table = np.empty(0, np.int32)
    counts = np.empty(0, np.int64)
    for piece, first in zip(ranges, firsts, strict=True):
        local_tokens = piece.read("common.tokens")
        tokens = np.where(local_tokens < 0, local_tokens - first, local_tokens + first)
        table, counts = commonest_tokens(np.append(table, tokens), np.append(counts, piece.read("common.counts")))
    return table


def _code_tokens(
    ranges: Sequence[ArrayPiece], firsts: Sequence[int], table: Ints, number: int, partition: ArrayPiece
) -> ArrayPiece:
    """Codes the tokens of the partition with this `number`, by the segment's numbers for their terms."""
    rows = _rows_of_terms("numbers", ranges, firsts, [(number, number + 1)] * len(ranges))
    terms = np.concatenate([range_terms for _, range_terms in rows])
    # A multi-word term `~t` counts from the end of this.
    renumbered = np.concatenate([terms, ~terms[::-1]])
    places = places_in_table(renumbered, table)
    codes = []
    sizes = []
    for first, last in pairwise(cuts_of(partition.read("token_offsets"), pieces.AT_ONCE)):
        offsets, tokens = partition.rows("token_offsets", "tokens", first, last)
        block_codes, block_sizes = encode_tokens(offsets, tokens, places, renumbered)
        codes.append(block_codes)
        sizes.append(block_sizes)
    arrays: Arrays = {"codes": np.concatenate(codes), "code_offsets": offsets_of(np.concatenate(sizes))}
    return ArrayPiece.of(nest("tokens", arrays), partition.path)
