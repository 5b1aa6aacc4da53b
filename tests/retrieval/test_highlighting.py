import random

import numpy as np
import pytest

from clir import build_index
from clir.analysis.analyser import Analyser
from clir.index.language_index import LanguageIndex
from clir.index.texts import StoredTexts
from clir.retrieval.highlighting import snippet_near, snippets_of
from clir.retrieval.telling import Telling
from clir.settings import Settings
from clir.storage.store import Store

FILLER = "filler " * 40


@pytest.fixture
def index_of(tmp_path):
    def index_of(texts, lang="en", settings=None):
        build_index(dict(enumerate(texts)), lang=lang, index=tmp_path / "index", replace=True, settings=settings)
        return LanguageIndex(
            lang, Store(tmp_path / "index", "index").read(lang), Settings.parse(settings or {}).analysis
        )

    return index_of


def shown(index, worths, doc=0):
    """Returns the snippet for terms with these worths, with its matches in square brackets."""
    worth_of = {index.vocabulary.terms.find(term): worth for term, worth in worths.items()}
    assert -1 not in worth_of
    tokens = index.corpus_of(np.array([doc], np.int32)).tokens
    places = (tokens >= 0).cumsum().astype(np.int32)
    terms = np.maximum(tokens, ~tokens)
    is_match = np.isin(terms, list(worth_of))
    values = np.array([worth_of[term] for term in terms[is_match].tolist()], float)
    telling = Telling(np.array([0, len(values)]), places[is_match], tokens[is_match], values)
    (snippet,) = snippets_of([index], [doc], telling)
    text = snippet.text
    for start, end in reversed(snippet.matches):
        text = f"{text[:start]}[{text[start:end]}]{text[end:]}"
    return text


@pytest.mark.parametrize(
    ("lang", "text", "terms", "expected"),
    [
        ("en", ' \n"Two\u00a0 cats\t\tsat."\n', ["cat"], '"Two [cats] sat."'),
        ("en", "a 😀😀 ------- cat", ["cat"], "a 😀😀 ------- [cat]"),
        ("en", "Free Wi-Fi here", ["wifi", "fi"], "Free [Wi-Fi] here"),
        ("en", "The U.S.A. has 5G", ["usa", "5g"], "The [U.S.A]. has [5G]"),
        ("fr", "Page 7 123 456 de l'homme", ["7123456", "homm"], "Page [7 123 456] de l'[homme]"),
        ("zh", "我们使用Wi-Fi和5G连接网络。", ["wifi", "5g"], "我们使用[Wi-Fi]和[5G]连接网络。"),
        ("zh", "他在北京工作。", ["北京工作", "北京"], "他在[北京工作]。"),
        ("vi", "Thư viện có Wi-Fi mới", ["thư viện", "wifi"], "[Thư viện] có [Wi-Fi] mới"),
        # The segmenter returns the first character in another form, which comes again later.
        ("zh", "\uf90a，银行，河流，金", ["银行", "河流"], "\uf90a，[银行]，[河流]，金"),
        ("zh", "河流" + "=" * 300 + "银行", ["银行"], "河流" + "=" * 300 + "[银行]"),
        # Zawgyi is shown in Unicode.
        ("my", "ျမန္မာ cat", ["cat"], "မြန်မာ [cat]"),
    ],
)
def test_a_short_text_is_shown_whole_with_its_matches_marked(index_of, lang, text, terms, expected):
    assert shown(index_of([text], lang), dict.fromkeys(terms, 1.0)) == expected


@pytest.mark.parametrize(
    ("gap", "start"),
    [
        (". Then ", "… Then [cat]"),
        ('?" "Then ', '… "Then [cat]'),
        ("\n\n- Then ", "… Then [cat]"),
        ("。「Then ", "… 「Then [cat]"),
        ("। फिर ", "… फिर [cat]"),
        (". L'autre ", "… L'autre [cat]"),
        ("\nthen ", "filler filler"),
        (". then ", "filler filler"),
        (" J. Then ", "filler filler"),
        ("., Then ", "filler filler"),
    ],
)
def test_a_snippet_starts_at_the_sentence_of_its_match(index_of, gap, start):
    assert shown(index_of([f"{FILLER.strip()}{gap}cat {FILLER}"], "fr"), {"cat": 1.0}).startswith(start)


def test_distinct_terms_count_for_more_than_repeated_ones(index_of):
    index = index_of([f"Cat cat cat cat {FILLER}. Cat and dog {FILLER}. Bird {FILLER}"])
    assert shown(index, {"cat": 1.0, "dog": 0.5, "bird": 1.4}) == "… [Cat] and [dog] " + "filler " * 25 + "…"
    assert shown(index, {"cat": 1.0, "dog": 0.5, "bird": 1.6}).startswith("… [Bird]")


def test_near_the_end_earlier_sentences_fill_the_window(index_of):
    index = index_of(["One two three four five. " * 20 + "The cat."])
    assert shown(index, {"cat": 1.0}) == "… " + "One two three four five. " * 5 + "The [cat]."


def test_a_match_deep_in_a_sentence_has_a_few_words_before_it(index_of):
    assert shown(index_of([f"{FILLER * 2}cat {FILLER}"]), {"cat": 1.0}) == f"… {'filler ' * 4}[cat] {'filler ' * 23}…"


def test_texts_without_ordinary_words_are_cut_to_size(index_of):
    index = index_of(["", "?!", "-" * 1000, "x" * 100_000, "x" * 1000 + " cat", "cat" + " " * 100_000 + "dog"])
    assert [snippet_near(index, doc, 0).text for doc in range(4)] == ["", "?!", "-" * 400 + " …", "x" * 400 + " …"]
    assert [shown(index, {"cat": 1.0}, doc) for doc in (4, 5)] == ["… [cat]", "[cat] dog"]


def test_a_book_is_neither_analysed_nor_read_whole(index_of, monkeypatch):
    sentences = [f"Это  номер{number}\nздесь." for number in range(20_000)]
    index = index_of([" ".join(sentences)], "ru")
    sizes = []
    read = StoredTexts._read
    monkeypatch.setattr(StoredTexts, "_dictionary", index.segments[0].texts._dictionary)
    monkeypatch.setattr(
        StoredTexts, "_read", lambda self, start, stop: sizes.append(stop - start) or read(self, start, stop)
    )
    monkeypatch.delattr(Analyser, "words_in")
    for number in 84, 85, 86, 170, 171, 12_345, 19_980:
        assert shown(index, {f"номер{number}": 1.0}).startswith(f"… Это [номер{number}] здесь. Это номер{number + 1} ")
        character = len(" ".join(" ".join(sentences[:number]).split())) + 1
        assert snippet_near(index, 0, character).text.startswith(f"… Это номер{number} здесь.")
    assert snippet_near(index, 0, 10**7).text.endswith("номер19999 здесь.")
    assert max(sizes) < 30_000


@pytest.mark.parametrize("word_count", [255, 256, 257, 512, 513])
def test_every_word_is_found_whatever_lies_between_the_words(index_of, word_count):
    gaps = " ", "  ", ". ", "\n", "\u00a0", " — ", "\u3000\u2003", " 😀 ", ' (" ', "\x1f", " " + "*" * 50 + " "
    chooser = random.Random(word_count)
    words = [f"{chooser.choice(['w', 'я', 'q' * 40])}{number}" for number in range(word_count)]
    text = "".join(word + chooser.choice(gaps) for word in words)
    index = index_of([text])
    for word in words:
        snippet = shown(index, {word: 1.0})
        assert f"[{word}]" in snippet
        assert snippet.replace("[", "").replace("]", "").strip("… ") in " ".join(text.split())


def lowered(text, lang):
    return [word.strip(".") for word in text.lower().split() if word != "the"]


def numbered(text, lang):
    return [(word, f"{word}{place}") for place, word in enumerate(text.split())]


@pytest.mark.parametrize(
    ("preset", "term", "expected"),
    [
        (lowered, "cat", "[Cat] and the [cat] sat."),
        (numbered, "cat3", "Cat and the [cat] sat."),
        ("whitespace", "sat.", "Cat and the cat [sat.]"),
    ],
)
def test_the_words_of_other_analysers_are_marked(index_of, preset, term, expected):
    index = index_of(["cat", "Cat and the cat sat."], settings={"analysis.preset": preset})
    assert shown(index, {term: 1.0}, doc=1) == expected


def test_each_hit_of_several_pages_and_languages_gets_its_own_snippet_in_any_order(engine_of):
    documents = {
        "en": {f"en{n}": f"Report {n} " + "says " * n + "the river rose." for n in range(14)},
        "de": {f"de{n}": f"Bericht {n} " + "sagt " * n + "der Fluss stieg." for n in range(14)},
    }
    engine = engine_of(documents, {("en", "de"): [("river", "Fluss"), ("town", "Stadt")]})
    searched = engine.search("river", lang="en", k=28)
    # A batch keeps no matches, so these are found again.
    in_batch = engine.run({"1": "town", "2": "river"}, lang="en")["2"]
    for hits in searched, in_batch:
        assert len(hits) == 28
        for hit in random.Random(0).sample(list(hits), 28):
            ((start, end),) = hit.snippet.matches
            assert hit.snippet.text == documents[hit.lang][hit.id]
            assert hit.snippet.text[start:end] == {"en": "river", "de": "Fluss"}[hit.lang]
