import json
import pickle
import random

import numpy as np
import pytest
from scipy.sparse import csr_array

from clir import ClirError, Engine, build_index, train, train_auto
from clir.pairs.mining.sentences import SentenceVectors, align, sentences_in

WORDS = {
    "en": ["river", "bridge", "garden", "window", "mountain", "letter", "forest", "harbour"],
    "de": ["Fluss", "Brücke", "Garten", "Fenster", "Berg", "Brief", "Wald", "Hafen"],
    "es": ["río", "puente", "jardín", "ventana", "montaña", "carta", "bosque", "puerto"],
}


def page(number, lang):
    """Only its numbers are the same in every language."""
    draw = random.Random(number)
    lines = ([*(WORDS[lang][at] for at in draw.sample(range(8), 2)), str(100 * number + line)] for line in range(4))
    return "\n".join(map(" ".join, lines))


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Each id is a page's number. Pages 1 to 9 are in every language, and each language has one more of its own."""
    folder = tmp_path_factory.mktemp("archive")
    for own, lang in enumerate(WORDS, 10):
        numbers = random.Random(own).sample([*range(1, 10), own], 10)
        build_index({n: page(n, lang) for n in numbers}, lang=lang, index=folder / "index", prefix_ids=True)
    trained = train_auto(index=folder / "index", models=folder / "models", fetch=False)
    return trained, Engine.open(folder / "index", folder / "models")


def test_an_archive_with_no_table_teaches_itself_from_its_translated_pages_alone(archive):
    trained, engine = archive
    assert [(pair.name, pair.sentence_pairs) for pair in trained] == [("de-en", 36), ("en-es", 36)]
    found = engine.table("en", "de").lookup(" ".join(WORDS["en"]))
    assert [entries[0].translation for entries in found.values()] == WORDS["de"]


def number_of(doc_id):
    return int("".join(filter(str.isdigit, doc_id)))


def test_translations_fold_into_their_best_hit_even_through_a_third_language(archive):
    engine = archive[1].with_settings({"merge.fold_translations": True})
    query = " ".join(WORDS["en"])
    plain, folded = (each.search(query, lang="en", k=30) for each in (archive[1], engine))
    assert list(map(number_of, folded.ids)) == list(dict.fromkeys(map(number_of, plain.ids)))
    for hit in pickle.loads(pickle.dumps(folded)):
        assert [number_of(other) for _, other in hit.folded] == [number_of(hit.id)] * (2 * (number_of(hit.id) < 10))
    assert engine.search(query, lang="en", k=3, offset=2).ids == folded.ids[2:5]
    assert len(engine.search(query, lang="en", k=30, only="de,es")) == 11


def test_the_commands_mine_and_show_what_was_folded(clir):
    for lang in "de", "es":
        build_index({f"{lang}{n}": page(n, lang) for n in range(1, 6)}, lang=lang)
    search = "search", "101", "--lang", "de", "--set", "merge.fold_translations=true"
    assert "`clir train --mine`" in clir(*search, "--set", "translation.method=none").err
    assert "Trained de-es on 20 sentence pairs" in clir("train", "--mine").out
    (hit,) = json.loads(clir(*search, "--json").out)
    assert {hit["id"], hit["folded"][0]["id"]} == {"de1", "es1"}
    assert f"({hit['folded'][0]['id']})" in clir(*search).out
    build_index({"es1": page(7, "es") + " 101"}, lang="es", update=True)
    assert len(json.loads(clir(*search, "--json").out)) == 2


def test_an_archive_without_translations_teaches_nothing(tmp_path):
    for start, lang in (1, "en"), (11, "de"):
        build_index({n: page(n, lang) for n in range(start, start + 9)}, lang=lang, index=tmp_path / "index")
    with pytest.raises(ClirError, match="no data was found for en-de"):
        train_auto(index=tmp_path / "index", models=tmp_path / "models", fetch=False)


def test_short_documents_that_are_only_alike_teach_nothing(tmp_path):
    folders = {"index": tmp_path / "index", "models": tmp_path / "models"}
    build_index({"a": "Senior river pilot", "b": "Baker"}, lang="en", index=folders["index"])
    build_index({"c": "Koch auf dem Fluss", "d": "Gärtner"}, lang="de", index=folders["index"])
    train(("en", "de"), dictionary={"river": "Fluss"}, models=folders["models"])
    with pytest.raises(ClirError, match="no data was found for en-de"):
        train_auto(**folders, fetch=False)


def test_a_short_document_that_is_translated_is_mined(tmp_path):
    folders = {"index": tmp_path / "index", "models": tmp_path / "models"}
    build_index({"a": "When did Ilmach flood Tannenrode in 2021?", "b": "Baker"}, lang="en", index=folders["index"])
    build_index({"c": "Wann kam Ilmach 2021 nach Tannenrode?", "d": "Gärtner"}, lang="de", index=folders["index"])
    (mined,) = train_auto(**folders, fetch=False)
    assert (mined.kind, mined.sentence_pairs) == ("mined", 1)


def sentences(meanings):
    """A sentence has 50 characters for each of its meanings."""
    rows = np.array([[meaning in each for meaning in range(400)] for each in meanings], float)
    return SentenceVectors(csr_array(rows / np.linalg.norm(rows, axis=1, keepdims=True)), 50 * rows.sum(axis=1))


def test_sentences_are_linked_past_gaps_and_merges():
    links, cosines = align(sentences([[0], [1], [2], [3], [4, 5]]), sentences([[0], [9], [1, 2, 3], [4], [5]]))
    assert links.tolist() == [[0, 0, 1, 1], [1, 2, 4, 3], [4, 3, 5, 5]]
    assert cosines == pytest.approx([1, 1, 1])


def test_a_book_is_aligned_in_parts_as_it_would_be_whole(monkeypatch):
    first, second = (sentences([[n] for n in range(400) if n % gap]) for gap in (17, 11))
    whole = align(first, second)[0]
    monkeypatch.setattr("clir.pairs.mining.sentences._MOST_CELLS", 100)
    assert align(first, second)[0].tolist() == whole.tolist()


def test_a_wrapped_line_ends_no_sentence_but_a_heading_does():
    text = "Floods\nAfter three days of rain the river rose over both of\nits banks. It fell."
    assert [len(each.split()) for each in sentences_in(text, "en")] == [1, 13, 2]


def test_two_languages_get_a_table_where_english_lacks_their_pages(tmp_path):
    for lang, numbers in {"en": range(1, 6), "de": range(1, 12), "es": range(1, 12)}.items():
        build_index({n: page(n, lang) for n in numbers}, lang=lang, index=tmp_path / "index", prefix_ids=True)
    trained = train_auto(index=tmp_path / "index", models=tmp_path / "models", fetch=False)
    assert {pair.name: pair.sentence_pairs for pair in trained} == {"de-en": 20, "en-es": 20, "de-es": 44}


@pytest.mark.parametrize(("reply", "rounds"), [("y", [False, True]), ("n", [False])])
def test_auto_offers_induction_where_its_extra_is_installed(clir, answer, monkeypatch, reply, rounds):
    build_index({"a": "Fluss"}, lang="de")
    induces = []
    monkeypatch.setattr("clir.cli.train.find_spec", lambda name: True)
    monkeypatch.setattr("clir.train_auto", lambda *_, induce, **__: induces.append(induce) or [], raising=False)
    answer(reply)
    assert "Go on?" in clir("train", "--auto").err
    assert induces == rounds


def test_a_hyphenated_word_is_learnt_whole(tmp_path):
    for lang, word in ("en", "firewall"), ("es", "corta-fuegos"):
        pages = {n: page(n, lang).replace(WORDS[lang][0], word) for n in range(1, 10)}
        build_index(pages, lang=lang, index=tmp_path / "index", prefix_ids=True)
    train_auto(index=tmp_path / "index", models=tmp_path / "models", fetch=False)
    translation = Engine.open(tmp_path / "index").translate("firewall", lang="en", to="es")
    weights = {option.word: option.weight for option in translation.words[0].alternatives}
    assert weights["corta-fuegos"] > 0.9
