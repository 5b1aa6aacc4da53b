"""Joins what the partitions have of one range of terms. The result numbers those terms from 0."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.interning import Interner, united
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.pieces import ArrayPiece, Spans, joined_rows
from clir.index.postings import encode
from clir.index.spellings import Spellings
from clir.index.tokens import commonest_tokens
from clir.runtime.arrays import Ints, Longs, offsets_of, owners_of
from clir.storage.arrays import Arrays, nest

_Parts = Sequence[tuple[ArrayPiece, tuple[int, int], Ints]]  # a partition, a span of its terms, and their new numbers


def merge_range(partitions: Sequence[ArrayPiece], analyser: Analyser, spans: Spans) -> ArrayPiece:
    """Returns the vocabulary, forms, spellings, n-grams and postings of a span of each partition's terms."""
    term_lists = [partition.strings("terms", *span) for partition, span in zip(partitions, spans, strict=True)]
    terms, numbers = united(term_lists)
    parts = list(zip(partitions, spans, numbers, strict=True))
    forms = _forms(parts)
    vocabulary = Vocabulary(terms, forms.commonest(terms))
    ngrams = CharacterNgrams.of_words(vocabulary) if analyser.is_standard else CharacterNgrams.of(terms)
    totals = _summed(parts, "postings.term_totals", len(terms))
    multiword_totals = _summed(parts, "multiword_totals", len(terms))
    # A term `t` has the token `~t` where it stands as a multi-word term.
    term_ids = np.arange(len(terms), dtype=np.int32)
    tokens = np.concatenate([term_ids, ~term_ids])
    token_counts = np.concatenate([totals - multiword_totals, multiword_totals])
    common, counts = commonest_tokens(tokens, token_counts)
    arrays = {
        **vocabulary.arrays(),
        **forms.arrays(),
        **nest("spellings", Spellings.of(analyser, terms, forms).arrays()),
        **nest("pieces", ngrams.arrays()),
        **nest("postings", {**_postings(parts, len(terms)), "term_totals": totals}),
        **nest("common", {"tokens": common, "counts": counts}),
        **nest("numbers", {"offsets": offsets_of(list(map(len, numbers))), "terms": np.concatenate(numbers)}),
    }
    return ArrayPiece.of(arrays, partitions[0].path)


def _forms(parts: _Parts) -> Forms:
    """Returns the forms of the range's terms, in the order of their words."""
    seen = Interner()
    by_partition = []
    for partition, (start, stop), numbers in parts:
        offsets, counts = partition.rows("forms.offsets", "forms.counts", start, stop)
        first = partition.read("forms.offsets", start, start + 1).item()
        words = seen.add(partition.strings("forms.words", first, first + len(counts)))
        by_partition.append((words, numbers[owners_of(offsets)], counts))
    written, ranks = seen.in_order()
    terms = np.empty(len(seen), np.int32)
    totals = np.zeros(len(seen), np.int64)
    for words, owners, counts in by_partition:
        terms[ranks[words]] = owners
        totals[ranks[words]] += counts
    return Forms(written, terms, totals)


def _summed(parts: _Parts, name: str, count: int) -> Longs:
    sums = np.zeros(count, np.int64)
    for partition, span, numbers in parts:
        sums[numbers] += partition.read(name, *span)
    return sums


def _postings(parts: _Parts, count: int) -> Arrays:
    docs = []
    frequencies = []
    first_doc = 0
    for partition, span, _ in parts:
        offsets, in_partition = partition.rows("postings.offsets", "postings.docs", *span)
        docs.append((offsets, np.add(in_partition, first_doc, dtype=np.int32)))
        _, counts = partition.rows("postings.offsets", "postings.frequencies", *span)
        frequencies.append((offsets, counts.astype(np.int32)))
        first_doc += partition.length("postings.doc_lengths")
    numbers = [term_numbers for _, _, term_numbers in parts]
    offsets, all_docs = joined_rows(docs, numbers, count)
    all_frequencies = joined_rows(frequencies, numbers, count)[1]
    codes, sizes = encode(offsets, all_docs, all_frequencies)
    return {"offsets": offsets_of(sizes), "codes": codes, "document_frequencies": np.diff(offsets).astype(np.int32)}
