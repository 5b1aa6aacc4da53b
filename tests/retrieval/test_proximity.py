from math import log
from random import Random

import pytest

WIDTH, MU, LAMBDA, PASSAGE = 4, 7, 0.4, 0.3
SETTINGS = {"model": "interpolated", "mu": MU, "lambda": LAMBDA, "passage_weight": PASSAGE, "passage_length": WIDTH}
WORDS = ["cat", "dog", "fish", "bird", "x", "y", "z"]


def texts_of(seed):
    random = Random(seed)
    return {f"d{number}": random.choices(WORDS, k=random.randint(1, 25)) for number in range(30)}


def engine_for(engine_of, texts, **settings):
    documents = {doc_id: " ".join(text) for doc_id, text in texts.items()}
    return engine_of({"en": documents}, settings={"retrieval": SETTINGS | settings})


def plain_score(query, text, collection, nearby_weight):
    def probability(number, passage):
        word, neighbours = query[number], query[max(number - 1, 0) : number] + query[number + 1 : number + 2]
        background = collection.count(word) / len(collection)
        places = [at for at, token in enumerate(text) if token == word]
        near = sum(any(token in neighbours for token in text[max(at - 3, 0) : at + 4]) for at in places)
        extra = nearby_weight * near
        document = (len(places) + extra + MU * background) / (len(text) + MU)
        in_passage = passage.count(word) / len(passage) + extra / len(text)
        return LAMBDA * background + (1 - LAMBDA) * ((1 - PASSAGE) * document + PASSAGE * in_passage)

    passages = [text, *(text[start : start + WIDTH] for start in range(len(text) - WIDTH + 1))]
    return max(sum(log(probability(number, passage)) for number in range(len(query))) for passage in passages)


@pytest.mark.parametrize("nearby_weight", [0, 1.5])
@pytest.mark.parametrize("seed", range(3))
def test_scores_are_those_of_trying_every_passage(engine_of, seed, nearby_weight):
    texts, query = texts_of(seed), ["cat", "dog", "fish"]
    collection = [word for text in texts.values() for word in text]
    hits = engine_for(engine_of, texts, nearby_weight=nearby_weight).search(" ".join(query), lang="en", k=99)
    assert len(hits) > 20
    assert hits.scores == pytest.approx([plain_score(query, texts[hit.id], collection, nearby_weight) for hit in hits])


@pytest.mark.parametrize("room", [0, 60, 10**6])
def test_a_long_document_is_scored_and_shown_as_if_all_of_it_were_read(engine_of, monkeypatch, room):
    random = Random(0)
    texts = texts_of(0) | {"book": random.choices([*WORDS, "cat-fish", *"abcdefghijklmnopqrstuvw"], k=900)}

    def found():
        run = engine_for(engine_of, texts, nearby_weight=1).run({1: "cat dog", 2: "catfish bird bird"}, lang="en")
        return [(hit.id, hit.score, hit.snippet, hit.explanation) for hits in run.values() for hit in hits]

    read = found()
    monkeypatch.setattr("clir.retrieval.matches.MOST_READ", 10)
    monkeypatch.setattr("clir.index.long_documents._MOST_KEPT", room)
    assert found() == read


def positional_score(query, text, texts, opening_weight, length_weight):
    """With no passage and no neighbours."""
    enough = 4 * sum(map(len, texts)) / len(texts)
    prior = (len(text) * (1 + enough) / (len(text) + enough)) ** (length_weight / len(query))

    def probability(word):
        background = sum(word in each for each in texts) / sum(len(set(each)) for each in texts)
        opening = sum(12 / ((at + 11) * (at + 12)) for at, token in enumerate(text, 1) if token == word)
        matched = (1 - opening_weight) * text.count(word) / (len(text) + MU) + opening_weight * opening
        unmatched = (1 - opening_weight) * MU * background / (len(text) + MU)
        return LAMBDA * background + (1 - LAMBDA) * (unmatched + prior * matched)

    return sum(log(probability(word)) for word in query)


@pytest.mark.parametrize(("opening_weight", "length_weight"), [(0.3, 0), (0, 0.5), (0.6, 0.2)])
def test_the_positional_model_matches_its_formula(engine_of, opening_weight, length_weight):
    texts, query = texts_of(0), ["cat", "dog"]
    weights = {"opening_weight": opening_weight, "length_weight": length_weight}
    engine = engine_for(engine_of, texts, model="positional", passage_weight=0, nearby_weight=0, **weights)
    hits = engine.search(" ".join(query), lang="en", k=99)
    assert len(hits) > 20
    assert hits.scores == pytest.approx(
        [positional_score(query, texts[i], texts.values(), **weights) for i in hits.ids]
    )


def test_a_word_in_the_title_beats_two_further_down(engine_of):
    filler = "x y z " * 20
    documents = {"title": f"Footnotes\n{filler} z", "body": f"{filler} footnotes footnotes", "other": filler}
    engine = engine_of({"en": documents})
    assert engine.search("footnotes", lang="en").ids == ["title", "body"]
    assert engine.with_settings({"retrieval.model": "interpolated"}).search("footnotes", lang="en").ids[0] == "body"


def test_a_book_does_not_win_by_its_length(engine_of):
    documents = {f"d{n}": f"note {n} " + "x y z " * 5 for n in range(200)}
    documents |= {"page": "x y z " * 3 + "footnotes x y z", "book": "x y z " * 20_000 + "footnotes"}
    assert engine_of({"en": documents}).search("footnotes", lang="en").ids == ["page", "book"]


def test_only_the_top_hits_are_rescored_however_many_are_asked_for(engine_of):
    engine = engine_for(engine_of, texts_of(0), rescore_depth=5)
    hits = engine.search("cat dog", lang="en", k=99)
    gains = [sum(word.proximity for word in hit.explanation.words) for hit in hits]
    assert any(gains[:5])
    assert not any(gains[5:])
    assert hits.scores == sorted(hits.scores, reverse=True)
    assert list(engine.search("cat dog", lang="en", k=2)) == hits[:2]
