import pytest

from clir import Query, build_index, evaluate_per_topic, train
from clir.engine import Engine
from clir.experiments.losses.attribution import Attribution

DOCUMENTS = {
    "de": {
        "bird": "Vogel",
        "savings": "Bank",
        "shore": "Ufer",
        "hedgehog": "Igel",
        "photography": "Kamera",
        "dressing": "Pfeffer und Salz, Öl, Essig, Zwiebeln, Senf, Honig, Kräuter und Knoblauch",
        "house": "Haus",
        "cabin": "Hütte",
        "dog": "Hund und Wiese und Baum und Zaun und Garten",
    },
    "en": {"kennel": "dog dog", "other": "weather report"},
}
ENTRIES = [
    ("bird", "Vogel"),
    *[("bank", "Bank")] * 3,
    ("bank", "Ufer"),
    ("house", "Haus"),
    ("dog", "Hund"),
    ("pepper", "Pfeffer"),
]
# For each fault: the topic, the same in German, and its relevant document.
TOPICS = {
    "": ("bird", "Vogel", "bird"),
    "no translation": ("hedgehog", "Igel", "hedgehog"),
    "wrong sense": ("bank", "Ufer", "shore"),
    "guess": ("camera pepper", "Pfeffer", "dressing"),
    "merge": ("dog", "Hund", "dog"),
    "own language": ("house", "Haus", "cabin"),
}


@pytest.fixture(scope="module")
def losses(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    for lang, texts in DOCUMENTS.items():
        build_index(texts, lang=lang, index=folder / "index")
    train(("en", "de"), dictionary=ENTRIES, models=folder / "models")
    engine = Engine.open(folder / "index", folder / "models")
    queries = {f"t{number}": Query(topic[0]) for number, topic in enumerate(TOPICS.values())}
    native = dict(zip(queries, (topic[1] for topic in TOPICS.values()), strict=True))
    qrels = {name: {topic[2]: 1} for name, topic in zip(queries, TOPICS.values(), strict=True)}
    values = evaluate_per_topic(qrels, engine.run(queries, lang="en"), "AP")["AP"]

    def losses(has_native):
        attribution = Attribution(
            engine, queries, qrels, "en", ["de", "en"], "AP", 10, {"de": native} if has_native else {}
        )
        return dict(zip(TOPICS, attribution.losses(values).values(), strict=True))

    return losses


def test_each_fault_is_named_rightly(losses):
    found = losses(has_native=True)
    assert [loss.cause for loss in found.values()] == list(TOPICS)
    assert found["no translation"].culprits == {"no translation": ["hedgehog"]}
    assert found["wrong sense"].culprits == {"wrong sense": ["bank"]}
    assert losses(has_native=False)["wrong sense"].pins == {"bank": ["de:Ufer"]}


@pytest.mark.parametrize("has_native", [True, False])
def test_the_parts_sum_to_the_shortfall(losses, has_native):
    for loss in losses(has_native).values():
        assert loss.value + sum(loss.parts.values()) == pytest.approx(1)


def test_without_native_topics_nothing_is_laid_to_the_documents_own_language(losses):
    assert [loss.cause for loss in losses(has_native=False).values()] == [*list(TOPICS)[:-1], "unexplained"]
