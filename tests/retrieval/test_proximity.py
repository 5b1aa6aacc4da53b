from math import log
from random import Random

import pytest

WIDTH, MU, LAMBDA, PASSAGE = 4, 7, 0.4, 0.3
SETTINGS = {"mu": MU, "lambda": LAMBDA, "passage_weight": PASSAGE, "passage_length": WIDTH}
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


def test_only_the_top_hits_are_rescored_however_many_are_asked_for(engine_of):
    engine = engine_for(engine_of, texts_of(0), rescore_depth=5)
    hits = engine.search("cat dog", lang="en", k=99)
    gains = [sum(word.proximity for word in hit.explanation.words) for hit in hits]
    assert any(gains[:5])
    assert not any(gains[5:])
    assert hits.scores == sorted(hits.scores, reverse=True)
    assert list(engine.search("cat dog", lang="en", k=2)) == hits[:2]
