"""Figures of KenLM 0.3.0 on this very text, and rankings that have been published for other samples of Europarl."""

import numpy as np
import pytest

from clir.lm.counts import Counts
from clir.lm.perplexity import Predictions
from clir.lm.reordering import likeliest_order
from clir.lm.smoothing.modified_kneser_ney import discounts_of

pytestmark = pytest.mark.slow

TEST = 490_000, 500_000


@pytest.mark.parametrize(
    ("lines", "sizes", "unknown", "perplexities"),
    [
        (20_000, [27_462, 185_595, 358_645], 10_892, [237.725, 169.157]),
        (20_000, [27_462, 185_595, 358_645, 435_727, 452_041], 10_892, [233.381, 166.075]),
        (490_000, [141_361, 1_837_090, 5_472_132], 1_959, [114.057, 104.458]),
        (490_000, [141_361, 1_837_090, 5_472_132, 8_553_056, 10_022_675], 1_959, [105.563, 96.629]),
    ],
)
def test_modified_kneser_ney_is_kenlm_s(trained, europarl, lines, sizes, unknown, perplexities):
    model = trained(europarl(0, lines), order=len(sizes))
    found = Predictions.of(model, europarl(*TEST))
    assert (model.ngrams.trie.sizes, found.unknown.sum(), len(found.logs)) == (sizes, unknown, 264_310)
    assert [found.perplexity, found.perplexity_without_oov] == pytest.approx(perplexities, abs=0.001)


def test_the_discounts_are_kenlm_s(europarl):
    found = list(map(discounts_of, Counts.of(europarl(0, 20_000).corpus, 3).as_continuations().levels))
    expected = [[0.647994, 1.0128, 1.37164], [0.778301, 1.12587, 1.38661], [0.860228, 1.20775, 1.33663]]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_methods_rank_as_published(trained, europarl):
    def perplexities(order, *methods):
        models = (trained(europarl(0, 20_000), order=order, smoothing=method) for method in methods)
        return [Predictions.of(model, europarl(*TEST)).perplexity_without_oov for model in models]

    # The published trigram "Good-Turing" backs off, as Katz's does: 59.3, 61.6, 62.9 and 63.8.
    trigrams = perplexities(3, "modified-kneser-ney", "modified-kneser-ney-backoff", "katz", "witten-bell")
    assert trigrams == sorted(trigrams)
    # 383 against about 113 for the other three.
    add_one, *others = perplexities(2, "add-one", "add-alpha", "deleted-estimation", "good-turing")
    assert add_one > 3 * max(others)
    assert max(others) < 1.25 * min(others)


def test_trigrams_put_about_the_published_share_of_short_sentences_back_in_order(trained, europarl):
    """It was 63%, for 38 sentences of at most ten words, which leaves 15 points of doubt either way."""
    model, test = trained(europarl(0, 490_000)), europarl(*TEST)
    short = test.corpus.select(test.corpus.lengths <= 10)
    sentences = [[test.vocabulary.terms[t] for t in short.between(at, at + 1).tokens] for at in range(200)]
    restored = [[words[at] for at in likeliest_order(model, words).places] == words for words in sentences]
    assert np.mean(restored) > 0.48
