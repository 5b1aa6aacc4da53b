"""A query word as scoring sees it: the index terms that stand for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from clir.index.postings import Postings
from clir.kernels import Floats, Ints

# The probability of a word that a collection lacks. It is the same in every language and below that of any word
# seen, so lacking a word never helps a language in the merge.
UNSEEN = 1e-12


@dataclass(frozen=True)
class QueryWord:
    word: str
    terms: Ints
    weights: Floats  # p(query word | term)
    general_probability: float | None = None  # in the training text, if there is any in its language
    emphasis: float = 1.0  # how many times it counts
    from_feedback: bool = False


@dataclass(frozen=True)
class WordStatistics:
    probability: float  # p(q|C)
    document_share: float  # of the documents, those that hold the word

    @classmethod
    def of(cls, word: QueryWord, postings: Postings, general_weight: float) -> "WordStatistics":
        probability = float(word.weights @ postings.term_probabilities(word.terms))
        if word.general_probability is not None:
            # Against the collection alone, a faint translation would weigh as much as a sure one.
            probability += general_weight * (word.general_probability - probability)
        document_share = float(word.weights @ postings.document_frequencies(word.terms)) / postings.doc_count
        return cls(max(probability, UNSEEN), min(document_share, 1.0))

    @classmethod
    def pooled(cls, each: Sequence["WordStatistics"], collections: Sequence[Postings]) -> "WordStatistics":
        """Those of one word in several collections, taken as one."""
        tokens, docs = [max(c.token_count, 1) for c in collections], [c.doc_count for c in collections]
        return cls(
            sum(word.probability * size for word, size in zip(each, tokens, strict=True)) / sum(tokens),
            sum(word.document_share * size for word, size in zip(each, docs, strict=True)) / sum(docs),
        )

    def toward(self, other: "WordStatistics", share: float) -> "WordStatistics":
        return WordStatistics(
            (1 - share) * self.probability + share * other.probability,
            (1 - share) * self.document_share + share * other.document_share,
        )
