from collections import Counter, defaultdict

import numpy as np
import pytest

from clir.alignment import phrases as module
from clir.alignment.phrases import Phrases
from clir.alignment.spill import Spill
from clir.alignment.table import LexicalTable
from clir.runtime.arrays import offsets_of

WORDS, TERMS = 5, 7


def plain_phrases(pairs, is_sentence, strengths):
    counts = defaultdict(Counter)
    for (words, terms), sentence in zip(pairs, is_sentence, strict=True):
        is_entry = not sentence and max(len(words), len(terms)) <= 6
        for at, word in enumerate(words):
            best = max((term for term in terms if strengths[word, term]), key=strengths[word].__getitem__, default=None)
            aligned = [] if best is None else [best]
            if is_entry:
                aligned = 2 * [t for t in terms if best in (t, None) or strengths[word, t] >= strengths[words, t].max()]
            for neighbour in {at - 1, at + 1} & set(range(len(words))):
                counts[word, 2 * words[neighbour] + (neighbour > at)].update(aligned)
    shares = {
        (*context, term): count / (max(own.values()) + 1)
        for context, own in counts.items()
        if max(own.values(), default=0) >= 2
        for term, count in own.items()
    }
    return {key: share for key, share in shares.items() if share >= 0.15}


@pytest.mark.parametrize("at_once", [3, 1000])
@pytest.mark.parametrize("seed", range(4))
def test_phrases_are_those_of_a_plain_count(corpus_of, monkeypatch, seed, at_once):
    monkeypatch.setattr(module, "_TOKENS_AT_ONCE", at_once)
    random = np.random.default_rng(seed)
    pairs = [[random.integers(0, size, random.integers(0, 8)).tolist() for size in (WORDS, TERMS)] for _ in range(40)]
    is_sentence = random.random(len(pairs)) < 0.7
    strengths = (random.random((WORDS, TERMS)) * (random.random((WORDS, TERMS)) < 0.5)).astype(np.float32)
    rows, given = strengths.nonzero()
    offsets, ones = offsets_of(np.bincount(rows, minlength=WORDS)), np.ones(len(given), np.float32)
    table = LexicalTable(offsets, given.astype(np.int32), strengths[rows, given], ones)
    words, terms = zip(*pairs, strict=True)

    found = Phrases.learn(corpus_of(words, WORDS), corpus_of(terms, TERMS), is_sentence, table, Spill())
    keys = zip(np.arange(WORDS).repeat(np.diff(found.offsets)), found.contexts, found.terms, strict=True)
    expected = plain_phrases(pairs, is_sentence, strengths)
    assert len(expected) > 20
    assert dict(zip(keys, found.shares, strict=True)) == pytest.approx(expected)
