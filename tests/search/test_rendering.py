import pytest

from clir import Engine, train
from clir.analysis.verbatim import is_code, verbatim_spans
from clir.search import rendering

WORDS = {"river": "Fluss", "bank": "Ufer", "shore": "Ufer", "the": "der", "not": "nicht", "car": "Auto", "etc": "usw"}


@pytest.fixture
def engine(engine_of):
    return engine_of({"de": {"a": "Fluss"}}, {("en", "de"): list(WORDS.items())})


def meanings(engine, text, **options):
    (rendered,) = engine.render(text, lang="de", to="en", **options)
    return rendered.gloss and " ".join(meaning for _, meaning in rendered.gloss)


def test_a_gloss_has_the_telling_words_and_leaves_code_names_and_numbers_alone(engine):
    text = "Der Fluss ist nicht in /etc/fluss.conf bei Kowalski, mit --auto um 12.5%. Der Fluss!"
    assert meanings(engine, text) == "river not /etc/fluss.conf Kowalski --auto 12.5% . river !"


def test_a_word_is_glossed_in_the_sense_that_matched(engine):
    assert [meanings(engine, "das Ufer", senses={"ufer": word}) for word in ("bank", "shore")] == ["bank", "shore"]


def test_code_and_the_reader_s_own_language_get_nothing(engine):
    texts = ["auto eth0\n    fluss 192.0.2.1", "The auto workers of this town have not been to the river for years."]
    assert [meanings(engine, text) for text in texts] == [None, None]


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("Siehe (/etc/x), ~/a und eth0.", ["/etc/x", "~/a", "eth0"]),
        ("Mail an a@b.de: uname -r, a_b", ["a@b.de", "-r", "a_b"]),
        ("文件/etc/hosts里", ["/etc/hosts"]),
        ("l'été ein- und/oder Wi-Fi größer.Dann", []),
    ],
)
def test_what_must_stay_as_it_is(text, kept):
    assert [text[start:end] for start, end in verbatim_spans(text)] == kept


def test_a_line_of_code_is_told_from_a_heading():
    lines = ["$ ls", "table inet filter {", "address 192.0.2.1", "3.1. Fluss", "Die Datei /etc/x ist leer."]
    assert list(map(is_code, lines)) == [True, True, True, False, False]


def test_a_translator_is_kept_from_garbling_code():
    def shout(texts):
        return [text.upper() for text in texts]

    assert rendering._with_code_intact("lies /etc/x um 12 Uhr.", shout) == "LIES /etc/x UM 12 UHR."


def test_a_decoder_comes_before_a_gloss(tmp_path):
    pairs = [("the river", "der Fluss"), ("the bank", "das Ufer"), ("a river", "ein Fluss")]
    train(("en", "de"), pairs=pairs, models=tmp_path, settings={"training.decoder": True})
    (rendered,) = Engine.open(None, tmp_path).render("ein Ufer /etc/x der Fluss", lang="de", to="en")
    assert (rendered.translation, rendered.gloss) == ("a bank /etc/x the river", None)
