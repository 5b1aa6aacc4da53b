"""A vocabulary that query words are translated into."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from clir.analysis.analyser import Analyser, Token
from clir.analysis.vocabulary import Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.joined_terms import JoinedNgrams
from clir.index.language_index import LanguageIndex
from clir.pairs.pair import Side
from clir.runtime.arrays import Flags, Ints, Longs
from clir.translation.index_view import IndexView


class PivotTerms:
    """Joins the terms that a general pair has for a pivot language with those that the archive's tables add."""

    def __init__(self, general: Side, learnt: Sequence[Side]) -> None:
        self.analyser = general.analyser
        self.vocabulary = reduce(Vocabulary.union, [side.vocabulary for side in learnt], general.vocabulary)
        self.ngrams = JoinedNgrams([(general.ngrams, general.vocabulary.terms.places_in(self.vocabulary.terms))])


@dataclass(frozen=True)
class Target:
    """The terms are those of an index, of a view of one, of one side of a pair, or of a pivot."""

    holder: LanguageIndex | IndexView | Side | PivotTerms

    @property
    def analyser(self) -> Analyser:
        return self.holder.analyser

    @property
    def vocabulary(self) -> Vocabulary:
        return self.holder.vocabulary

    @property
    def ngrams(self) -> CharacterNgrams | JoinedNgrams:
        return self.holder.ngrams

    @cached_property
    def view(self) -> IndexView | None:
        return self.holder if isinstance(self.holder, IndexView) else None

    @property
    def is_offered(self) -> Flags | None:
        """Flags the terms that may be shown, unless all may."""
        return self.holder.is_offered if isinstance(self.holder, Side) else None

    @property
    def term_totals(self) -> Longs | None:
        """Says how often the documents have each term, if the terms are those of an index."""
        return self.holder.postings.term_totals if isinstance(self.holder, LanguageIndex) else None

    def words(self, terms: Ints, absent: Sequence[Token]) -> list[str]:
        """Returns the word to show for each term. A negative term `t` is the word `absent[~t]`."""
        present = iter(self.vocabulary.words.at(terms[terms >= 0]))
        return [next(present) if term >= 0 else absent[~term].word for term in terms.tolist()]

    def tokens(self, terms: Ints, absent: Sequence[Token]) -> list[Token]:
        """Returns each term's word together with the term itself."""
        names = [self.vocabulary.terms[term] if term >= 0 else absent[~term].term for term in terms.tolist()]
        return list(map(Token, self.words(terms, absent), names))
