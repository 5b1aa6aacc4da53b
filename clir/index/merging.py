"""Joins partitions into the arrays of one segment, a piece at a time. The result is the same however they were cut."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.partitions import Partition
from clir.index.postings import Codes, encode
from clir.index.spellings import Spellings
from clir.index.tokens import store_tokens
from clir.runtime.arrays import Ints, Longs, cuts_of, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import in_order
from clir.storage.arrays import Arrays, ArrayWriter, nest

_PIECE = 1 << 21
# They are large, and every search needs them, so they are not worth compressing.
_MAPPED = "terms.data", "pieces.terms"


def merge_partitions(partitions: Sequence[Partition], analyser: Analyser, out: ArrayWriter) -> Ints:
    """Returns each document's length."""
    terms, renumbering = _all_terms(partitions)
    forms = _all_forms(partitions, renumbering).in_order()
    vocabulary = Vocabulary(terms, forms.commonest(terms))
    _add({**vocabulary.arrays(), **forms.arrays()}, out)
    _add(nest("spellings", Spellings.of(analyser, terms, forms).arrays()), out)
    del forms
    ngrams = CharacterNgrams.of_words(vocabulary) if analyser.is_standard else CharacterNgrams.of(terms)
    _add(nest("pieces", ngrams.arrays()), out)
    del ngrams

    frequencies, totals = np.zeros(len(terms), np.int64), np.zeros(len(terms), np.int64)
    for partition, numbers in zip(partitions, renumbering, strict=True):
        frequencies[numbers] += np.diff(partition.read("postings.offsets"))
        totals[numbers] += partition.read("postings.term_totals")
    offsets, lengths = offsets_of(frequencies), [partition.read("postings.doc_lengths") for partition in partitions]
    doc_lengths, first_docs = np.concatenate(lengths), offsets_of(list(map(len, lengths))).tolist()[:-1]
    sizes = np.empty(len(terms), np.int64)
    out.add_in_pieces("postings.codes", np.uint16, _codes(partitions, renumbering, offsets, first_docs, sizes))
    columns: Arrays = {
        "document_frequencies": frequencies.astype(np.int32),
        "term_totals": totals,
        "doc_lengths": doc_lengths,
    }
    _add(nest("postings", {"offsets": offsets_of(sizes), **columns}), out)

    _add({"marks": np.concatenate([partition.read("marks") for partition in partitions])}, out)
    store_tokens(partial(_tokens, partitions, renumbering, len(terms)), len(terms), out)
    return doc_lengths


def _add(arrays: Arrays, out: ArrayWriter) -> None:
    for name, array in arrays.items():
        (out.add if name in _MAPPED else out.add_compressed)({name: array})


def _all_terms(partitions: Sequence[Partition]) -> tuple[Strings, list[Ints]]:
    """Sorted, with the new number of each partition's terms."""
    seen = Interner()
    numbers = [seen.add(partition.strings("terms")) for partition in partitions]
    ranks = seen.strings().ranks()
    return seen.strings().take(np.argsort(ranks)), [ranks[of_partition] for of_partition in numbers]


def _all_forms(partitions: Sequence[Partition], renumbering: Sequence[Ints]) -> Forms:
    seen, terms, counts = Interner(), np.empty(0, np.int32), np.empty(0, np.int64)
    for partition, new_terms in zip(partitions, renumbering, strict=True):
        numbers = seen.add(partition.strings("forms.words"))
        added = 0, len(seen) - len(terms)
        terms, counts = np.pad(terms, added), np.pad(counts, added)
        terms[numbers] = new_terms[partition.read("forms.terms")]
        counts[numbers] += partition.read("forms.counts")
    return Forms(seen.strings(), terms, counts)


def _codes(
    partitions: Sequence[Partition],
    renumbering: Sequence[Ints],
    offsets: Longs,
    first_docs: Sequence[int],
    sizes: Longs,
) -> Iterator[Codes]:
    """The postings of a range of terms at a time. It fills in how many codes each term has."""

    def of_range(terms: tuple[int, int]) -> Codes:
        first, last = terms
        own = offsets[first : last + 1] - offsets[first]
        docs, frequencies = np.empty((2, own[-1]), np.int32)
        for name, column in ("docs", docs), ("frequencies", frequencies):
            free = own.copy()
            for partition, numbers, first_doc in zip(partitions, renumbering, first_docs, strict=True):
                low, high = np.searchsorted(numbers, np.array(terms, np.int32)).tolist()
                bounds = partition.read("postings.offsets", low, high + 1)
                values = partition.read(f"postings.{name}", int(bounds[0]), int(bounds[-1]))
                _scatter(values, np.diff(bounds), numbers[low:high] - first, first_doc * (column is docs), free, column)
        codes, sizes[first:last] = encode(own, docs, frequencies)
        return codes

    return in_order(of_range, pairwise(cuts_of(offsets, _PIECE)))


def _tokens(partitions: Sequence[Partition], renumbering: Sequence[Ints], term_count: int) -> Iterator[Corpus]:
    for partition, numbers in zip(partitions, renumbering, strict=True):
        # A multi-word term `~t` counts from the end of this table.
        table, offsets = np.concatenate([numbers, ~numbers[::-1]]), offsets_of(partition.read("token_counts"))
        for first, last in pairwise(cuts_of(offsets, _PIECE)):
            tokens = table[partition.read("tokens", int(offsets[first]), int(offsets[last]))]
            yield Corpus(tokens, offsets[first : last + 1] - offsets[first], term_count)


@kernel
def _scatter(values: Ints, sizes: Longs, rows: Ints, shift: int, free: Longs, out: Ints) -> None:
    """Adds each run of `values` to its row of `out`, whose next place `free` has."""
    taken = 0
    for run, row in enumerate(rows):
        for at in range(sizes[run]):
            out[free[row] + at] = values[taken + at] + shift
        free[row] += sizes[run]
        taken += sizes[run]
