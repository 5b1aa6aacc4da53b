"""Expands queries from their own top hits, before translation or after it."""

from collections.abc import Container
from functools import reduce

from clir.analysis.analyser import Analyser, Token
from clir.analysis.string_lists import StringLists
from clir.retrieval.feedback import relevance_model, with_feedback
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import offsets_of, owners_of
from clir.search.intake import QueryIntake
from clir.settings import FeedbackSettings
from clir.translation.lattice import Lattice
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.translator import Translator


def expanded_before(
    lattice: Lattice, first: Retrieved, intake: QueryIntake, translator: Translator, settings: FeedbackSettings
) -> Lattice:
    """Adds the words of the `first` hits, which are in the queries' language."""
    stop_words = intake.analyser.stop_words or ()
    by_query = [relevance_model(first, lane, settings, stop_words) for lane in range(first.lattice.lane_count)]
    words = [word for words in by_query for word in words]
    # Each is translated as a query of its own, since the others are no context for it.
    lattices = [
        Lattice.of_queries([[_read_by(analyser.analyser, word)] for word in words], uses_it)
        for analyser, uses_it in intake.groups
    ]
    alone, _ = translator.translate(reduce(Lattice.extended, lattices))
    queries = owners_of(offsets_of(list(map(len, by_query))))[alone.slot_lanes // lattice.lang_count]
    added = alone.regrouped(queries * lattice.lang_count + alone.slot_langs, lattice.lane_count)
    return with_feedback(lattice, added, settings)


def expanded_after(
    lattice: Lattice, first: Retrieved, lang: str, stop_words: Container[str], settings: FeedbackSettings
) -> Lattice:
    """Adds to each lane the words of its own `first` hits. The user's stop words are those of `lang`."""
    lanes = []
    for lane in range(lattice.lane_count):
        is_own_language = first.language(lane).index.lang == lang
        lanes.append(relevance_model(first, lane, settings, stop_words if is_own_language else ()))
    added = Lattice.of_lanes(lanes, lattice.lang_count)
    vocabularies = StringLists(language.index.vocabulary.terms for language in first.searcher.languages)
    terms = vocabularies.find(added.slot_langs, added.word_terms)
    return with_feedback(lattice, added.with_rows(Rows.one_each(terms, Source.FEEDBACK)), settings)


def _read_by(analyser: Analyser, word: Token) -> Token:
    """Returns the word as an analyser reads it. A table may have analysed the language otherwise than the index did."""
    tokens = analyser.tokens(word.word)
    return tokens[0]._replace(weight=word.weight) if len(tokens) == 1 else word
