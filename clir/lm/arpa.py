"""Turns ARPA files into n-gram models, and back."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.formats.arpa.reading import Arpa, ArpaEntries
from clir.formats.arpa.writing import write_arpa
from clir.lm.contexts import END, MARK_NAMES, START, UNKNOWN, Contexts, Marks
from clir.lm.models.ngram import NgramModel
from clir.lm.ngrams import Ngrams
from clir.lm.trie import Trie
from clir.runtime.arrays import Ints
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# What KenLM gives the unknown word in a model without one.
WITHOUT_UNKNOWN = -100.0
_BLOCK = 1 << 17


def from_arpa(arpa: Arpa) -> NgramModel:
    """Returns the model that an ARPA file describes. It empties `arpa.orders`, which are large."""
    terms, ids = _numbered(arpa)
    size = len(terms) + len(MARK_NAMES)
    unigrams = arpa.orders[0]
    logs = np.full(size, WITHOUT_UNKNOWN, np.float32)
    backoffs = np.zeros(size, np.float32)
    logs[ids] = unigrams.logs
    backoffs[ids] = unigrams.backoffs
    marks = Marks(len(terms))
    if marks.end not in ids:
        log.warning("%s has no %s, so the end of a sentence gets the probability of %s", arpa.name, END, UNKNOWN)
        logs[marks.end] = logs[marks.unknown]
    orders = [ArpaEntries(np.arange(size, dtype=np.int32)[:, None], logs, backoffs)]
    fanouts = [np.full(1, size, np.int32)]
    waiting = arpa.orders
    del waiting[0]
    for entries in waiting:
        np.take(ids, entries.words, out=entries.words)

    while waiting:
        entries = waiting[0]
        so_far = _assembled(orders, fanouts)
        histories = so_far.trie.find(entries.words[:, :-1]) - so_far.trie.levels[-2]
        if (histories < 0).any():
            # Pruning may drop an n-gram and keep a longer one. It comes back, with the value that backing off gave it.
            lost = np.unique(entries.words[histories < 0, :-1], axis=0)
            values = so_far.score(Contexts.of_rows(lost)).logs.astype(np.float32)
            restored = ArpaEntries(lost, values, np.zeros_like(values))
            # The order below is taken off the trie, and waits to be added again with the restored n-grams.
            fanouts.pop()
            first, last = so_far.trie.levels[-2:].tolist()
            shorter = orders.pop()._replace(words=so_far.trie.ngrams(lost.shape[1], first, last))
            waiting.insert(0, ArpaEntries.joined([shorter, restored]))
            continue
        keys = histories * size + entries.words[:, -1]
        order = np.argsort(keys)
        repeated = order[1:][np.diff(keys[order]) == 0]
        if len(repeated):
            names = terms + Strings.of(MARK_NAMES)
            ngram = " ".join(names[word] for word in entries.words[repeated[0]].tolist())
            raise ClirError(f"{arpa.name} has the n-gram `{ngram}` twice. Keep one of its lines.")
        fanouts.append(np.bincount(histories, minlength=len(orders[-1].logs)).astype(np.int32))
        orders.append(ArpaEntries(entries.words[order, -1:], entries.logs[order], entries.backoffs[order]))
        del waiting[0]
    return NgramModel(Vocabulary(terms, terms), _assembled(orders, fanouts))


def save_arpa(path: Path, model: NgramModel, analyser: Analyser | None) -> None:
    ngrams = model.ngrams.backing_off()
    orders = [_blocks(ngrams, order) for order in range(1, ngrams.trie.order + 1)]
    write_arpa(path, model.vocabulary.terms + Strings.of(MARK_NAMES), ngrams.trie.sizes, orders, analyser)


def _numbered(arpa: Arpa) -> tuple[Strings, Ints]:
    """Returns the words other than the marks, sorted, and the new id of each of the file's words."""
    ranks = arpa.vocabulary.ranks()
    by_rank = np.argsort(ranks)
    words = arpa.vocabulary.take(by_rank)
    unknown = UNKNOWN if words.find(UNKNOWN) >= 0 else UNKNOWN.upper()
    mark_places = np.array([words.find(name) for name in (unknown, END, START)])
    has_mark = mark_places >= 0
    is_term = ~np.isin(np.arange(len(words)), mark_places)
    ids = np.cumsum(is_term, dtype=np.int32) - 1
    ids[mark_places[has_mark]] = Marks(int(is_term.sum())).all[has_mark]
    return words.take(np.flatnonzero(is_term)), ids[ranks]


def _assembled(orders: list[ArpaEntries], fanouts: list[Ints]) -> Ngrams:
    root = [np.zeros(1, np.float32)]
    return Ngrams(
        Trie.of([entries.words[:, -1] for entries in orders], fanouts),
        np.concatenate(root + [entries.logs for entries in orders]),
        np.concatenate(root + [entries.backoffs for entries in orders[:-1]]),
    )


def _blocks(ngrams: Ngrams, order: int) -> Iterator[ArpaEntries]:
    level = ngrams.trie.level(order)
    for first in range(level.start, level.stop, _BLOCK):
        last = min(first + _BLOCK, level.stop)
        yield ArpaEntries(ngrams.trie.ngrams(order, first, last), ngrams.logs[first:last], ngrams.backoffs[first:last])
