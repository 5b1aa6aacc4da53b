"""An order-free trigger model: a term raises the probability of the terms that share texts with it."""

from typing import NamedTuple

import numpy as np

from clir.index.collections import Collections, SegmentArrays, codes_of
from clir.index.postings import next_posting
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of, owners_of
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel


class Triggers(NamedTuple):
    """Holds p(b|a) = Σ_D p(D|a) · p(b|D) for each two terms a and b of one group, which are named by their places.

    A term does not trigger itself. One that the texts lack, or that too many of them hold, says nothing of others.
    """

    frequencies: Floats  # p(term | collection)
    totals: Longs  # each term's count in the collection, or 0 if it says nothing
    row_starts: Longs
    masses: Floats  # Σ_D tf(a,D) · tf(b,D) / |D|, at `row_starts[a] + b`

    @classmethod
    def among(cls, texts: Collections, langs: Longs, terms: Ints, bounds: Longs, most_texts: int) -> "Triggers":
        """Measures the triggers in each group `g`, which has the terms `bounds[g] : bounds[g + 1]`, in `langs[g]`."""
        groups = owners_of(bounds)
        term_langs = langs[groups]
        totals = texts.term_totals.at(term_langs, terms)
        frequencies = totals / texts.token_counts[term_langs]
        holders = texts.document_frequencies.at(term_langs, terms)
        is_telling = (holders > 0) & (holders <= most_texts)
        telling_terms = np.where(is_telling, terms, -1)
        texts.check(term_langs, telling_terms)

        rows = offsets_of((bounds[1:] - bounds[:-1])[groups])
        telling_totals = np.where(is_telling, totals, 0)
        triggers = cls(frequencies, telling_totals, rows[:-1] - bounds[groups], np.zeros(rows[-1]))
        postings_by_group = np.bincount(groups, np.where(is_telling, holders, 0))
        room = int(postings_by_group.max(initial=0)) + 1
        earlier, docs, places, counts = np.empty((4, room), np.int32)
        chains = _Chains(np.zeros(texts.largest_segment, np.int32), earlier, docs, places, counts)
        _add_masses(texts.segments, langs, telling_terms, bounds, chains, triggers)
        return triggers

    def between(self, earlier: Longs, later: Longs) -> Floats:
        probabilities = np.empty(len(earlier))
        _fill_between(self, np.ascontiguousarray(earlier), np.ascontiguousarray(later), probabilities)
        return probabilities


class _Chains(NamedTuple):
    """Links the postings that have been met in each document. Links count from 1, and 0 ends a chain."""

    latest: Ints  # by document
    earlier: Ints  # these four by link
    docs: Ints
    places: Ints
    counts: Ints


@leaf_kernel
def triggered(triggers: Triggers, earlier: int, later: int) -> float:
    """Returns p(later | earlier)."""
    if triggers.totals[earlier] == 0 or triggers.totals[later] == 0:
        return float(triggers.frequencies[later])
    return float(triggers.masses[triggers.row_starts[earlier] + later] / triggers.totals[earlier])


@leaf_kernel
def _fill_between(triggers: Triggers, earlier: Longs, later: Longs, probabilities: Floats) -> None:
    for at in range(len(probabilities)):
        probabilities[at] = triggered(triggers, earlier[at], later[at])


@leaf_kernel
def _add_masses(
    collections: Gathered[Gathered[SegmentArrays]],
    langs: Longs,
    terms: Ints,
    bounds: Longs,
    chains: _Chains,
    triggers: Triggers,
) -> None:
    """Walks each term's postings once, and pairs each posting with the earlier ones of its document."""
    for group in range(len(langs)):
        segments = collections[langs[group]]
        for number in range(len(segments)):
            segment = segments[number]
            link = 1
            for place in range(bounds[group], bounds[group + 1]):
                if terms[place] < 0:
                    continue
                at, end = codes_of(segment, terms[place])
                doc = end - end  # a literal 0 would have `next_posting` compiled twice
                while at < end:
                    at, doc, count = next_posting(segment.codes, at, end, doc)
                    if segment.docs[doc] < 0:
                        continue
                    other = chains.latest[doc]
                    chains.earlier[link] = other
                    chains.docs[link] = doc
                    chains.places[link] = place
                    chains.counts[link] = count
                    chains.latest[doc] = link
                    link += 1
                    while other:
                        other_place = chains.places[other]
                        if terms[other_place] != terms[place]:
                            mass = chains.counts[other] * count / segment.doc_lengths[doc]
                            triggers.masses[triggers.row_starts[place] + other_place] += mass
                            triggers.masses[triggers.row_starts[other_place] + place] += mass
                        other = chains.earlier[other]
            for used in range(1, link):
                chains.latest[chains.docs[used]] = 0
