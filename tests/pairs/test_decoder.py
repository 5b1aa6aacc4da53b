import json
from collections import Counter
from itertools import product
from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import clir as library
from clir import ClirError, Engine
from clir.analysis.corpus import Corpus
from clir.lm.contexts import Contexts
from clir.pairs.decoding.corpus import LONGEST_PHRASE, aligned_texts, occurrences
from clir.pairs.decoding.decoder import WEIGHTS
from clir.pairs.decoding.phrases import _DISCOUNT, translations_of
from clir.pairs.decoding.tokens import joined, tokens_in
from clir.runtime.arrays import offsets_of

WHO = {"Ich habe": "I have", "Wir haben": "We have", "Er hat": "He has"}
WHAT = {"das Buch": "the book", "das Haus": "the house", "ein Buch": "a book", "ein Bild": "a picture"}
DONE = {"gelesen": "read", "gesehen": "seen", "gekauft": "bought"}
PAIRS = [
    (f"{WHO[who]} {'not ' * no}{DONE[done]} {WHAT[what]}.", f"{who} {what} {'nicht ' * no}{done}.")
    for who, what, done, no in product(WHO, WHAT, DONE, (0, 1))
    if (what, done) != ("das Buch", "gelesen")
] + [(english, german) for words in (WHO, WHAT, DONE, {"nicht": "not"}) for german, english in words.items()]
# Were a full stop in every sentence, NULL would explain it as well as the other full stop does.
PAIRS += [(english.replace(".", "!"), german.replace(".", "!")) for english, german in PAIRS[:66]]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("decoder") / "models"
    library.train(("en", "de"), pairs=PAIRS, models=folder, settings={"training.decoder": True})
    return folder


@pytest.fixture(scope="module")
def engine(models):
    return Engine.open(None, models)


def best(engine, text, lang="de", to="en"):
    return engine.decode(text, lang=lang, to=to)[0].text


def test_a_new_sentence_keeps_its_not_and_takes_the_other_languages_order(engine):
    assert best(engine, "Ich habe das Buch nicht gelesen.") == "I have not read the book."
    assert best(engine, "He has not read the book.", "en", "de") == "Er hat das Buch nicht gelesen."
    monotone = engine.with_settings({"decoder.distortion_limit": 0})
    phrases = monotone.decode("Ich habe das Buch nicht gelesen", lang="de", to="en")[0].phrases
    assert " ".join(original for original, _ in phrases) == "Ich habe das Buch nicht gelesen"


@pytest.mark.parametrize(("text", "limit"), [("das Buch nicht gelesen", 50), ("ein Haus Zebra nicht gesehen", 2)])
def test_with_an_unlimited_beam_it_equals_exhaustive_search(engine, text, limit):
    decoder, tokens = engine._assembly.models.decoder("de", "en"), text.split()
    options, target, scores = decoder.options(tokens)[0], decoder._target, {}

    def extend(left, end, words, written, score):
        if not left:
            logs = target.lm.score(
                Contexts.of_sentences(Corpus(np.int32(words), offsets_of([len(words)]), len(target.words)))
            )
            score += WEIGHTS.lm * log(10) * logs.logs.sum()
            scores[joined(written)] = max(score, scores.get(joined(written), -np.inf))
        for start, size in product(left, range(1, len(tokens) + 1)):
            span, is_near = set(range(start, start + size)), start == min(left) or start + size - min(left) <= limit
            if span <= left and is_near and abs(start - end) <= limit:
                for option in range(*options.offsets[start * LONGEST_PHRASE + size - 1 :][:2]):
                    more = options.words[option, : options.sizes[option]].tolist()
                    spelt = [target.words[w] if w < len(target.words) else tokens[start] for w in more]
                    own = options.scores[option, int(start != end)] + WEIGHTS.jump * abs(start - end)
                    extend(left - span, start + size, words + more, written + spelt, score + own)

    extend(set(range(len(tokens))), 0, [], [], 0.0)
    unlimited = engine.with_settings({"decoder.beam": 10**6, "decoder.distortion_limit": limit})
    found = unlimited.decode(text, lang="de", to="en", n=12)
    assert [each.score for each in found] == approx(sorted(scores.values(), reverse=True)[:12], abs=1e-4)
    assert [each.score for each in found] == approx([scores[each.text] for each in found], abs=1e-4)


def test_the_language_models_share_is_its_score_of_the_translation(engine):
    target = engine._assembly.models.decoder("de", "en")._target
    for each in engine.decode("das Buch nicht gelesen", lang="de", to="en", n=4):
        words = np.int32([target.words.find(token) for chunk in each.text.split() for token in tokens_in(chunk, "en")])
        logs = target.lm.score(Contexts.of_sentences(Corpus(words, offsets_of([len(words)]), len(target.words)))).logs
        assert each.lm == approx(WEIGHTS.lm * log(10) * logs.sum(), abs=1e-4)


def test_phrases_agree_with_the_links_and_may_insert_and_drop_words():
    # 0 1 2 → 5 7 6 8 with links 0-0 and 1-2 and 2-3, twice; and 0 1 → 5, where 1 has no link.
    first = Corpus(np.int32([0, 1, 2] * 2 + [0, 1]), offsets_of([3, 3, 2]), 3)
    second = Corpus(np.int32([5, 7, 6, 8] * 2 + [5]), offsets_of([4, 4, 1]), 9)
    texts = aligned_texts((first, second), (np.array([0, 1, 2, 3, 4, 5, 6]), np.array([0, 2, 3, 4, 6, 7, 8])))

    def counts(phrase, seen):
        found = translations_of(np.int32(phrase), *texts)
        rows = zip(found.words.tolist(), found.sizes, np.exp(found.logs[:, 2]) * seen + _DISCOUNT, strict=True)
        return {tuple(words[:size]): count for words, size, count in rows}

    assert counts([1], 3) == approx({(6,): 2, (7, 6): 2, (): 1})
    assert counts([0, 1], 3) == approx({(5, 7, 6): 2, (5,): 1})
    assert counts([2, 0], 1) == {}


@given(st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=9), min_size=1, max_size=5))
def test_the_suffix_array_finds_every_occurrence_within_a_sentence(sentences):
    corpus = Corpus(np.int32([word for each in sentences for word in each]), offsets_of(list(map(len, sentences))), 3)
    text = aligned_texts((corpus, corpus), (np.array([0]), np.array([0])))[0]
    sizes = range(1, LONGEST_PHRASE + 1)
    held = Counter(tuple(s[at : at + size]) for s in sentences for size in sizes for at in range(len(s) - size + 1))
    for phrase in [*held, *product(range(3), repeat=2)]:
        assert len(range(*occurrences(text, np.int32(phrase)))) == held[phrase]


@pytest.mark.parametrize(
    "text", ['"L\'été," dit-il (1,5 %)...', "It's John's e-mail: a/b!", "他说：“你好。”", "यह नहीं, वह।", "a ' b"]
)
def test_tokens_join_into_the_text_that_they_came_from(text):
    assert joined(token for chunk in text.split() for token in tokens_in(chunk, "fr")) == text


def test_unknown_words_are_copied_other_forms_are_known_and_lines_stay(engine):
    assert best(engine, "Zebra\n\n1999\nein Bildes") == "Zebra\n\n1999\na picture"
    assert best(engine, " ") == ""


def test_a_very_long_sentence_is_translated_in_parts(engine):
    assert Counter(best(engine, "ein Bild " * 160).split())["picture"] == 160


def test_a_decoder_can_be_added_later_stays_when_data_is_and_is_not_packed(clir, write):
    write("pairs.tsv", "".join(f"{a}\t{b}\n" for a, b in PAIRS))
    clir("train", "--langs", "en", "de", "--pairs", "pairs.tsv")
    translate = "translate", "--lang", "de", "--to", "en", "--file", write("text", "ein Haus\n\ndas Zelt\n")
    assert "`clir train --langs de en --add --decoder`" in clir(*translate).err
    assert clir("train", "--langs", "de", "en", "--add", "--decoder").status == 0
    assert clir(*translate).out == "a house\n\nthe Zelt\n"
    clir("train", "--langs", "en", "de", "--add", "--dictionary", write("more.tsv", "tent\tZelt\n"))
    assert clir(*translate).out == "a house\n\nthe tent\n"
    library.pack_models("models", "packed.zip")
    assert (Engine.open(None, "models").decoders, Engine.open(None, "packed.zip").decoders) == ((("de", "en"),), ())


def test_a_dictionary_alone_makes_no_decoder(tmp_path):
    with pytest.raises(ClirError, match="the decoder learns from sentences"):
        library.train(("en", "de"), dictionary={"a": "ein"}, models=tmp_path, settings={"training.decoder": True})


def test_the_command_lists_the_best_with_their_shares(clir, models):
    lines = clir("translate", "ein Haus", "--lang", "de", "--to", "en", "--models", models, "-n", 2).out.splitlines()
    score, *shares = map(float, lines[1].removeprefix("a house").split())
    assert (len(lines), len(shares), score) == (4, 5, approx(sum(shares), abs=0.03))


def test_it_translates_hits_and_queries(clir, models):
    library.build_index({"a": "Wir haben das Buch nicht gelesen.", "b": "ein Haus"}, lang="de")
    search = "search", "book", "--lang", "en", "--models", models, "-k", 1, "--translate"
    assert "→ We have not read the book." in clir(*search).out
    assert json.loads(clir(*search, "--json").out)[0]["translation"] == "We have not read the book."
    results = Engine.open("index", models, {"translation.model": "decoder"}).search("a house", lang="en")
    assert (results.ids[0], [word.word for word in results.translations["de"].words]) == ("b", ["Haus"])


def test_an_experiment_trains_it_and_translates_queries_or_documents(clir, write):
    write("pairs.tsv", "".join(f"{a}\t{b}\n" for a, b in PAIRS))
    write("docs.jsonl", {"a": "Wir haben das Buch gelesen.", "b": "Er hat ein Haus gekauft."})
    write("topics.tsv", "1\tthe book\n2\ta house\n")
    write("qrels", "1 0 a 1\n2 0 b 1\n")
    experiment = write(
        "experiment.yaml",
        "collection: {documents: {de: docs.jsonl}, topics: {en: topics.tsv}, qrels: qrels}\n"
        "training: {en-de: {pairs: pairs.tsv}}\nmeasures: [MAP]\nvariants:\n  queries: {translation.model: decoder}\n"
        "  documents: {translation.model: decoder, translation.method: documents}\n",
    )
    outcome = clir("compare", experiment, "--out", "results")
    assert [line.split()[1] for line in outcome.out.splitlines() if line.startswith(("queries", "documents"))] == [
        "1.0000"
    ] * 2
    (decoded,) = experiment.parent.glob("**/index/en-*")
    assert Engine.open(decoded).document("a").text == "We have read the book."
