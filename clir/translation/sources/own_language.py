"""Expands a query for documents in its own language: each word stands for itself, and similar ones count less."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.settings import TranslationSettings
from clir.translation.hops import Hop
from clir.translation.provenance import Source
from clir.translation.rows import FAINTEST, Rows
from clir.translation.sources.paraphrase import Paraphraser, Paraphrasing
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words
from clir.translation.tables import Table, Tables
from clir.translation.target import Target

# The most that another word can count for, where the word itself counts for 1.
_HEAVIEST = 0.4
# Raises low weights, as disambiguation does for translations.
_TEMPER = 0.7
_WAYS_OUT = 12
_WAYS_PARAPHRASED = 2


@dataclass(frozen=True)
class OwnLanguage:
    """`back` is the hop from the language's largest partner into its documents, if it has a table."""

    target: Target
    paraphrasing: Paraphrasing | None
    back: Hop | None


class OwnLanguageSource:
    def __init__(self, ways: Sequence[OwnLanguage], settings: TranslationSettings) -> None:
        self._spelling = SpellingSource([way.target for way in ways], settings.variant_weight)
        self._weight = settings.paraphrase_weight
        self._paraphraser = Paraphraser([way.paraphrasing for way in ways], self._weight)
        hops = [way.back for way in ways]
        self._out = Tables([_table_out(hop) if hop else None for hop in hops])
        self._back = Tables([hop.table if hop else None for hop in hops])
        self._partner_terms = StringLists(hop.direction.query.vocabulary.terms if hop else None for hop in hops)
        self._partner_paraphraser = Paraphraser([hop.before if hop else None for hop in hops], self._weight)

    def translate(self, words: Words) -> Rows:
        rows = self._spelling.translate(words)
        if self._paraphraser.is_used:
            paraphrases = self._paraphraser.paraphrases(words.langs, [token.term for token in words.tokens])
            rows = Rows.summed([rows, self._paraphraser.renumbered(words.langs, paraphrases)])
            rows = Rows.strongest([rows, self._round_trip(words)])
        is_same = rows.terms == rows.by_row(self._spelling.terms.find(words.langs, words.terms))
        channel = np.where(is_same, 1, np.minimum(rows.channel**_TEMPER, _HEAVIEST))
        forward = np.where(is_same, 1, np.minimum(rows.forward, _HEAVIEST))
        return Rows(rows.offsets, rows.terms, channel, forward, np.where(is_same, np.uint8(Source.QUERY), rows.sources))

    def _round_trip(self, words: Words) -> Rows:
        """Translates a word, adds the paraphrases of its surest translations, and translates all of them back.

        So a language with one table gains from the many tables of its partner, as a query in that language would.
        """
        langs = words.langs
        out = self._out.follow(langs, self._out.look_up(langs, words.terms, Source.PARAPHRASE)).surest(_WAYS_OUT)
        surest = out.first(_WAYS_PARAPHRASED)
        row_langs = surest.by_row(langs)
        terms = list(self._partner_terms.take(row_langs, surest.terms))
        paraphrases = self._partner_paraphraser.paraphrases(row_langs, terms)
        others = surest.then(self._partner_paraphraser.renumbered(row_langs, paraphrases))
        back = Rows.summed([self._back.follow(langs, out, FAINTEST), self._back.follow(langs, others, FAINTEST)])
        # A synonym is likely both ways.
        weights = self._weight * back.channel**0.75 * back.forward**0.25
        return back.weighted(weights, weights / 2)


def _table_out(back: Hop) -> Table:
    doc_side = back.direction.doc
    return Table(doc_side.vocabulary.terms, doc_side.guarded_table)
