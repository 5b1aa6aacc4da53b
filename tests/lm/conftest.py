import lzma
from functools import cache
from itertools import islice

import numpy as np
import pytest

from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.formats.reading.options import PLAINLY
from clir.formats.sentences import read_sentences
from clir.lm.contexts import MARK_NAMES, Contexts, ContextWords
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.lm.training import train_lm
from clir.runtime.arrays import offsets_of
from clir.settings import Settings


@pytest.fixture(scope="session")
def seven():
    return [
        "we are home",
        "we are late again",
        "home we are",
        "here we are",
        "a dog slept",
        "cat and dog slept",
        "a dog slept under the table",
    ]


@pytest.fixture(scope="session")
def text_of():
    def text_of(sentences):
        rows = [sentence.split() for sentence in sentences]
        ids = {word: at for at, word in enumerate(sorted({word for row in rows for word in row}))}
        tokens, terms = np.array([ids[word] for row in rows for word in row], np.int32), Strings.of(ids)
        return Sentences(Corpus(tokens, offsets_of(list(map(len, rows))), len(ids)), Vocabulary(terms, terms))

    return text_of


@pytest.fixture(scope="session")
def trained(text_of):
    """A model of some sentences, under settings of `lm`."""

    def trained(sentences, fillers=(), held_out=None, **settings):
        recipe = LmRecipe(Settings.parse({"lm": settings}).lm, None, fillers, held_out and text_of(held_out))
        return train_lm(sentences if isinstance(sentences, Sentences) else text_of(sentences), recipe)

    return trained


@pytest.fixture(scope="session")
def p():
    """The probability of the last word of each phrase, after the others. The phrases are of one length."""

    def p(model, *phrases):
        rows = [phrase.split() for phrase in phrases]
        words = sorted({word for row in rows for word in row} - set(MARK_NAMES))
        ids = {word: at for at, word in enumerate([*words, *MARK_NAMES])}
        contexts = Contexts.of_rows([[ids[word] for word in row] for row in rows])
        found = 10 ** model.score(ContextWords(Strings.of(words)), contexts).logs
        return found if len(phrases) > 1 else found[0]

    return p


@pytest.fixture(scope="session")
def made_up():
    """Sentences from a chain in which each word favours a few others."""

    @cache
    def made_up(count, seed=0):
        random = np.random.default_rng(seed)
        walks = (random.zipf(1.6, random.integers(1, 9)).cumsum() % 300 for _ in range(count))
        return [" ".join(f"w{word}" for word in walk) for walk in walks]

    return made_up


@pytest.fixture(scope="session")
def europarl(public_data, tmp_path_factory):
    """A range of its English lines."""

    @cache
    def europarl(start, stop):
        path = tmp_path_factory.mktemp("europarl") / "text"
        with lzma.open(public_data / "europarl" / "europarl.en.xz") as lines:
            path.write_bytes(b"".join(islice(lines, start, stop)))
        return Sentences(*read_sentences([path], None, PLAINLY))

    return europarl
