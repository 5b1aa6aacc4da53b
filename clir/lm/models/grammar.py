"""A probabilistic context-free grammar, which gives the next word by prefix probabilities (Jelinek and Lafferty, 1991).

Where no sentence's start is in the history, a phrase of any kind may begin. The same holds from a word that the grammar
cannot go on with, and after `LONGEST_PARSE` words, since parsing takes cubic time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.formats.grammar import GrammarRule, Symbol
from clir.lm.contexts import UNKNOWN, Contexts, ContextWords, Marks
from clir.lm.interface import WordLogs
from clir.lm.prefixes import Prefixes
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen
from clir.runtime.kernels import kernel
from clir.storage.arrays import Arrays

LONGEST_PARSE = 100
_MOST_SYMBOLS = 3000


class RuleTables(NamedTuple):
    """Holds the grammar with at most two symbols on each right side. Symbol 0 is the start."""

    pairs: Ints  # A, B and C of each rule A → B C
    weights: Floats  # the probability of each of those rules
    tags: Ints  # the symbols that give a word
    emissions: Singles  # p(word | tag, and that it gives one) at [word, tag]; a last tag gives the end mark
    word_shares: Floats  # p(it gives a word | tag)
    chains: Floats  # at [B, A], the probability that A becomes B by rules with one symbol
    corners: Floats  # at [A, B], the expected number of times that B is on the left edge of A's tree
    roots: Floats  # p(symbol) where any phrase may begin, and at the start of a sentence


@dataclass(frozen=True)
class GrammarModel:
    kind: ClassVar[str] = "grammar"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    tables: RuleTables

    @classmethod
    def of(cls, rules: Sequence[GrammarRule]) -> "GrammarModel":
        words = {symbol.name for rule in rules for symbol in rule.right if symbol.is_word}
        terms = Strings.of(sorted(words - {UNKNOWN}))
        if not len(terms):
            raise ClirError(f"the grammar has no word but {UNKNOWN}. Give it some, in quotes.")
        tables = RuleTables._make(frozen(np.asarray(table)) for table in _tables(rules, terms))
        return cls(Vocabulary(terms, terms), tables)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "GrammarModel":
        return cls(vocabulary, RuleTables(*(arrays[name] for name in RuleTables._fields)))

    def arrays(self) -> Arrays:
        return self.tables._asdict()

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        prefixes = Prefixes.of(contexts, Marks(len(self.vocabulary)).start)
        tags = _next_tags(prefixes.tokens, prefixes.offsets, self.tables)
        logs = prefixes.logs(tags, self.tables.emissions, contexts.predicted)
        return WordLogs(logs, np.zeros(len(contexts), np.int32))


def _tables(rules: Sequence[GrammarRule], terms: Strings) -> RuleTables:
    """Makes the tables of some rules. A word among other symbols, and the tail of a long rule, each become a symbol."""
    numbers: dict[tuple[Symbol, ...], int] = {}
    for rule in rules:
        numbers.setdefault((Symbol(rule.left),), len(numbers))
    named_count = len(numbers)
    productions = [(numbers[Symbol(rule.left),], rule.right, rule.probability) for rule in rules]

    def number(symbols: tuple[Symbol, ...]) -> int:
        if symbols not in numbers:
            numbers[symbols] = len(numbers)
            productions.append((numbers[symbols], symbols, 1.0))
        return numbers[symbols]

    pairs = []
    units = []
    words = []
    # `number` appends to the list while this loop runs.
    for left, right, probability in productions:
        if len(right) > 1:
            pairs.append((left, number(right[:1]), number(right[1:]), probability))
        elif right[0].is_word:
            word = terms.find(right[0].name)
            if word < 0:
                word = Marks(len(terms)).unknown
            words.append((left, word, probability))
        else:
            units.append((left, number(right), probability))
    size = len(numbers)
    if size > _MOST_SYMBOLS:
        raise ClirError(f"the grammar needs {size:,} symbols, and the most is {_MOST_SYMBOLS:,}. Shorten its rules.")
    tags = sorted({tag for tag, _, _ in words})
    steps = np.eye(size)
    emissions = np.zeros((len(terms) + 3, len(tags) + 1))
    for tag, word, probability in words:
        emissions[word, tags.index(tag)] += probability
    emissions[Marks(len(terms)).end, -1] = 1
    for left, right_number, probability in units:
        steps[left, right_number] -= probability
    chains = _closure(steps)
    shares = emissions.sum(axis=0)
    for left, first, _, probability in pairs:
        steps[left, first] -= probability
    roots = np.zeros((2, size))
    roots[0, :named_count] = 1 / named_count
    roots[1, 0] = 1
    return RuleTables(
        pairs=np.array([pair[:3] for pair in pairs], np.int32).reshape(-1, 3),
        weights=np.array([pair[3] for pair in pairs], float),
        tags=np.array(tags, np.int32),
        emissions=(emissions / shares).astype(np.float32),
        word_shares=shares[:-1],
        chains=chains.T.copy(),
        corners=_closure(steps),
        roots=roots,
    )


def _closure(steps: Floats) -> Floats:
    """Returns the inverse of `steps`, which is I − P, with exact zeros where no path leads. Rounding blurs those."""
    from scipy.sparse.csgraph import shortest_path

    is_reached = np.isfinite(shortest_path((steps != 0).astype(float), unweighted=True))
    return np.asarray(np.maximum(np.linalg.inv(steps), 0) * is_reached)


@kernel
def _next_tags(tokens: Ints, offsets: Longs, tables: RuleTables) -> Floats:
    """Returns a row for each token, with p(tag | the tokens before it) for each tag, and then p(end)."""
    size = len(tables.chains)
    start_mark = len(tables.emissions) - 1
    longest_run = np.diff(offsets).max() if len(tokens) else 0
    most = min(longest_run, LONGEST_PARSE)
    inside = np.empty((most + 1, most + 1, size))
    expected = np.empty((most + 1, size))
    next_tags = np.zeros((len(tokens), len(tables.tags) + 1))
    for run in range(len(offsets) - 1):
        roots = tables.roots[0]
        length = 0
        _spread(roots, tables.corners, expected[0])
        for place in range(offsets[run], offsets[run + 1]):
            for at, tag in enumerate(tables.tags):
                next_tags[place, at] = expected[length, tag] * tables.word_shares[at]
            next_tags[place, -1] = (roots * inside[0, length]).sum() if length else 0
            next_tags[place] /= next_tags[place].sum()
            emissions = tables.emissions[tokens[place]]
            if length == most or not (next_tags[place, :-1] * emissions[:-1]).any():
                roots = tables.roots[int(tokens[place] == start_mark)]
                length = 0
                _spread(roots, tables.corners, expected[0])
            if _read(emissions, length + 1, inside, expected, tables):
                length += 1
    return next_tags


@kernel
def _read(emissions: Singles, end: int, inside: Floats, expected: Floats, tables: RuleTables) -> bool:
    """Adds the spans that end with a word, whose `emissions` are given by tag. Returns whether it can come there.

    `inside[i, j, A]` is p(A gives the words from i to j), and `expected[j, A]` is p(the words up to j, and A next).
    Each is divided by the probability of its words in their context, or it would underflow.
    """
    whole = np.zeros(len(tables.chains))
    total = 0.0
    wanted = np.zeros(len(tables.chains))
    for at, tag in enumerate(tables.tags):
        whole[tag] = emissions[at] * tables.word_shares[at]
        total += expected[end - 1, tag] * whole[tag]
    if not total:
        return False
    whole /= total
    for start in range(end - 1, -1, -1):
        for middle in range(start + 1, end):
            for rule, (parent, left, right) in enumerate(tables.pairs):
                whole[parent] += tables.weights[rule] * inside[start, middle, left] * inside[middle, end, right]
        _spread(whole, tables.chains, inside[start, end])
        whole[:] = 0
        for rule, (parent, left, right) in enumerate(tables.pairs):
            wanted[right] += expected[start, parent] * tables.weights[rule] * inside[start, end, left]
    _spread(wanted, tables.corners, expected[end])
    return True


@kernel
def _spread(vector: Floats, matrix: Floats, result: Floats) -> None:
    """Sets `result` to vector @ matrix, for a vector that is mostly zeros."""
    result[:] = 0
    for row, value in enumerate(vector):
        if value:
            for column in range(len(result)):
                result[column] += value * matrix[row, column]
