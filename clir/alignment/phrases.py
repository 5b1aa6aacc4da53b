"""What each word is translated as within a phrase, learnt from word alignments and from dictionary entries.

A phrase is two neighbouring words, stop words aside, and a longer one is a chain of those. In "page break", both words
link to Seitenumbruch. In "mailing list", one links to diffusion and the other to liste.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from clir.alignment.spill import Spill
from clir.alignment.table import LexicalTable
from clir.analysis.corpus import Corpus
from clir.analysis.occurrences import Occurrences
from clir.runtime.arrays import Ints, Longs, Singles, cuts_of, first_at_least, frozen, grown, offsets_of
from clir.runtime.kernels import kernel, leaf_kernel
from clir.runtime.threads import in_order
from clir.storage.guard import Guard

# One sentence may be misaligned, so a phrase must be translated alike in two. A dictionary entry counts as two.
_LEAST_COUNT = 2
_LEAST_SHARE = 0.15
# A longer entry is read as a sentence.
_LONGEST_ENTRY = 6
_TOKENS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Phrases:
    """Word `w` has the range `offsets[w] : offsets[w + 1]` of the other arrays, sorted by context.

    A context is twice the neighbour's id, plus one if the neighbour follows. A term's share is its count over one more
    than the highest count in that context, so it nears 1 as the evidence grows.

    If "page" was aligned with Seitenumbruch three times before "break", which has the id 7, then its range has an entry
    with the context 15, the term Seitenumbruch and the share 3 / 4.
    """

    offsets: Longs
    contexts: Ints
    terms: Ints  # of the other language
    shares: Singles
    guard: Guard | None = None

    @classmethod
    def learn(
        cls, words: Corpus, others: Corpus, is_sentence: NDArray[np.bool_], table: LexicalTable, spill: Spill
    ) -> "Phrases":
        """Learns the phrases of one side, `words`. `table` has a row for each of its terms.

        The corpora are the two sides of the training pairs, without stop words.
        """
        occurrences = Occurrences.of(words)
        starts = occurrences.offsets
        positions = spill.keep(occurrences.positions)
        pairs = spill.keep(occurrences.texts)
        del occurrences
        is_entry = ~is_sentence & (np.maximum(words.lengths, others.lengths) <= _LONGEST_ENTRY)
        texts = frozen(words.tokens), frozen(words.offsets), frozen(others.tokens), frozen(others.offsets)
        strengths = (table.p_generated_given * table.p_given_generated).astype(np.float32, copy=False)
        cells = frozen(table.offsets), frozen(table.given), strengths

        def of_words(span: tuple[int, int]) -> tuple[Longs, Ints, Ints, Singles]:
            first, last = span
            bounds, links = _links(first, last, starts, positions, pairs, is_entry, others.term_count, texts, cells)
            for word in np.flatnonzero(np.diff(bounds) > 1).tolist():
                links[bounds[word] : bounds[word + 1]].sort()
            sizes, links, shares = _shares(bounds, links)
            spill.release()
            return sizes, (links >> 32).astype(np.int32), links.astype(np.int32), shares

        spans = pairwise(cuts_of(starts, _TOKENS_AT_ONCE))
        blocks = list(in_order(of_words, spans))
        if not blocks:
            blocks = [of_words((0, 0))]
        sizes, contexts, terms, shares = map(np.concatenate, zip(*blocks, strict=True))
        return cls(offsets_of(sizes), contexts, terms, shares)


@kernel
def _links(
    first: int,
    last: int,
    starts: Longs,
    positions: Ints,
    pairs: Ints,
    is_entry: NDArray[np.bool_],
    other_count: int,
    texts: tuple[Ints, Longs, Ints, Longs],
    cells: tuple[Longs, Ints, Singles],
) -> tuple[Longs, Longs]:
    """Returns the offsets and the links of a range of words. A link is `context << 32 | term`, for each alignment.

    A word is aligned with its strongest translation. In an entry it also takes each term that no other word is
    stronger for, since an entry's sides say the same and no more.
    """
    row = np.zeros(other_count, np.float32)
    bounds = np.zeros(last - first + 1, np.int64)
    links = np.empty(0, np.int64)
    tokens, offsets, other_tokens, other_offsets = texts
    rows, columns, strengths = cells
    size = 0
    for word in range(first, last):
        for cell in range(rows[word], rows[word + 1]):
            row[columns[cell]] = strengths[cell]
        for at in range(starts[word], starts[word + 1]):
            pair = pairs[at]
            text = tokens[offsets[pair] : offsets[pair + 1]]
            if len(text) < 2:
                continue
            translation = other_tokens[other_offsets[pair] : other_offsets[pair + 1]]
            place = positions[at] - offsets[pair]
            best = -1
            strongest = 0.0
            best_place = 0
            for other_place, term in enumerate(translation):
                if row[term] > strongest:
                    best = term
                    strongest = row[term]
                    best_place = other_place
            if is_entry[pair]:
                candidates = translation
                times = _LEAST_COUNT
            elif best >= 0:
                candidates = translation[best_place : best_place + 1]
                times = 1
            else:
                continue
            room = size + 2 * _LEAST_COUNT * _LONGEST_ENTRY
            if room > len(links):
                links = grown(links, room)
            for term in candidates:
                if term == best or best < 0 or row[term] >= _strongest(text, term, rows, columns, strengths):
                    for neighbour in place - 1, place + 1:
                        if 0 <= neighbour < len(text):
                            context = 2 * text[neighbour] + (neighbour > place)
                            for _ in range(times):
                                links[size] = context << 32 | term
                                size += 1
        for cell in range(rows[word], rows[word + 1]):
            row[columns[cell]] = 0
        bounds[word - first + 1] = size
    return bounds, links[:size]


@leaf_kernel
def _strongest(words: Ints, term: int, rows: Longs, columns: Ints, strengths: Singles) -> float:
    """Returns the highest strength that any of the words has for the term."""
    strongest = 0.0
    for word in words:
        cell = first_at_least(columns, rows[word], rows[word + 1], term)
        if cell < rows[word + 1] and columns[cell] == term:
            strongest = max(strongest, strengths[cell])
    return strongest


@kernel
def _shares(bounds: Longs, links: Longs) -> tuple[Longs, Longs, Singles]:
    """Counts each word's sorted links. Returns how many distinct ones each word keeps, those, and their shares."""
    sizes = np.zeros(len(bounds) - 1, np.int64)
    kept = np.empty_like(links)
    shares = np.empty(len(links), np.float32)
    size = 0
    for word in range(len(sizes)):
        at = bounds[word]
        while at < bounds[word + 1]:
            context = links[at] >> 32
            start = size
            end = size
            highest = 0.0
            while at < bounds[word + 1] and links[at] >> 32 == context:
                if end == start or links[at] != kept[end - 1]:
                    kept[end] = links[at]
                    shares[end] = 0
                    end += 1
                shares[end - 1] += 1
                highest = max(highest, shares[end - 1])
                at += 1
            if highest < _LEAST_COUNT:
                continue
            for entry in range(start, end):
                if shares[entry] >= _LEAST_SHARE * (highest + 1):
                    kept[size] = kept[entry]
                    shares[size] = shares[entry] / (highest + 1)
                    size += 1
            sizes[word] += size - start
    return sizes, kept[:size].copy(), shares[:size].copy()
