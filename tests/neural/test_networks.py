"""Neural language models. Expected values come from plain calls of the library, one input at a time."""

import json
import math

import numpy as np
import pytest

from clir import ClirError
from clir.analysis.strings import Strings
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.neural import load_network
from clir.settings import ResourceSettings

pytestmark = pytest.mark.neural

CAUSAL = "distilbert/distilgpt2"
MASKED = "google-bert/bert-base-multilingual-cased", "FacebookAI/xlm-roberta-base"


def loaded(name, kind):
    import transformers

    return transformers.AutoTokenizer.from_pretrained(name), getattr(transformers, kind).from_pretrained(name)


def log10(model, pieces, place, piece):
    import torch

    with torch.no_grad():
        return model(torch.tensor([pieces])).logits[0, place].log_softmax(-1)[piece].item() / math.log(10)


def test_perplexity_is_for_each_word_and_end_of_a_sentence(clir, write):
    lines = ["The Danube overflowed its banks.", "It rained", "It rained in Cancún, too."]
    tokenizer, model = loaded(CAUSAL, "AutoModelForCausalLM")
    texts = [[tokenizer.bos_token_id, *tokenizer(line).input_ids, tokenizer.eos_token_id] for line in lines]
    total = sum(log10(model, text[:at], at - 1, text[at]) for text in texts for at in range(1, len(text)))
    figures = json.loads(clir("lm", "perplexity", CAUSAL, write("text", "\n".join(lines)), "--json").out)
    assert (figures["tokens"], figures["oov"]) == (12 + 3, 0)
    assert figures["perplexity"] == pytest.approx(10 ** (-total / 15), rel=1e-4)


def test_a_sentence_longer_than_the_window_is_scored_to_its_end(clir):
    (scored,) = json.loads(clir("lm", "score", CAUSAL, "one two three " * 400 + "zebra", "--json").out)
    logs = [word["log10"] for word in scored["words"]]
    assert len(logs) == 1202 and min(logs[100:1200]) > -0.5 and logs[1200] < -4


def test_a_causal_model_scores_other_words_after_one_history():
    model, words = load_network(CAUSAL, ResourceSettings()), ContextWords(Strings.of(["New", "York", "soup"]))
    after = model.score(words, Contexts.after([0], [2, 1, 2])).logs
    assert after == pytest.approx(model.score(words, Contexts.of_rows([[0, 2], [0, 1], [0, 2]])).logs)
    assert after[1] > after[0] + 2


@pytest.mark.parametrize("name", MASKED)
def test_a_masked_model_gives_the_pseudo_log_likelihood(name):
    sentence = ["Das", "Donauhochwasser", "steigt"]
    tokenizer, model = loaded(name, "AutoModelForMaskedLM")
    first, word, last = (tokenizer(each, add_special_tokens=False).input_ids for each in sentence)
    opening, *closing = (
        piece for piece in tokenizer(f"{tokenizer.mask_token}.").input_ids if piece != tokenizer.mask_token_id
    )
    expected = sum(
        log10(
            model,
            [opening, *first, *word[:at], *[tokenizer.mask_token_id] * len(word[at:]), *last, *closing],
            1 + len(first) + at,
            piece,
        )
        for at, piece in enumerate(word)
    )
    scores = load_network(name, ResourceSettings()).score(
        ContextWords(Strings.of(sentence)), Contexts.of_rows([[0, 1, 2]], 1)
    )
    assert len(word) > 1 and scores.logs == pytest.approx(np.array([expected]), abs=1e-3)


@pytest.mark.parametrize("name", [CAUSAL, *MASKED])
@pytest.mark.parametrize("method", ["best", "psq"])
def test_a_network_chooses_by_context_that_the_training_text_lacks(engine_of, name, method):
    pairs = [
        ("Staaten", "States"),
        ("Königreich", "Kingdom"),
        *[("vereinigt", word) for word in ("United", "Merged", "Merged")],
    ]
    engine = engine_of({}, {("de", "en"): pairs}, {"translation": {"method": method, "lm_weight": 1}})

    def choice(engine):
        return engine.translate("vereinigt Staaten", lang="de", to="en").readings[0].words

    assert "Merged" in choice(engine)
    assert choice(engine.with_settings({"translation.lm": name})) == ("United", "States")


def test_a_network_weighs_the_alternatives_that_are_searched_for(engine_of):
    pairs = [("neu", "New"), ("Stadt", "York"), ("Stadt", "soup")]
    engine = engine_of({}, {("de", "en"): pairs}, {"translation": {"lm": f"en:{CAUSAL}", "lm_weight": 1}})
    factors = {
        each.word: each.factor for each in engine.translate("neu Stadt", lang="de", to="en").words[1].alternatives
    }
    assert factors["York"] == 1 > factors["soup"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"perplexity {MASKED[0]} text", "is a masked model"),
        (f"perplexity {CAUSAL} text --lang en", "Leave out --lang"),
        (f"generate {CAUSAL}", "only `perplexity` and `score`"),
    ],
)
def test_what_a_network_cannot_do_is_refused(clir, write, command, message):
    write("text", "It rained\n")
    outcome = clir("lm", *command.split())
    assert (outcome.status, message in outcome.err) == (2, True)


def test_a_model_of_embeddings_is_no_language_model(model_name):
    with pytest.raises(ClirError, match="lacks weights that predict words"):
        load_network(model_name, ResourceSettings())
