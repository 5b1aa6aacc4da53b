"""Any language model can disambiguate."""

import pytest

from clir import ClirError
from clir.lm.models import KINDS

PAIRS = [
    ("bank", "Ufer"), ("bank", "Bank"), ("bank", "Bank"), ("steep", "steile"), ("big", "große"),
    *[("steep bank", "steile Ufer"), ("big bank", "große Bank")] * 6,
]  # fmt: skip
ALONE = {"translation.method": "best", "translation.lm_weight": 1}


def best(engine, text):
    return set(engine.translate(text, lang="en", to="de").readings[0].words)


@pytest.mark.parametrize("kind", [*KINDS, "class+character"])
def test_each_kind_of_model_chooses_by_context(engine_of, kind):
    engine = engine_of({}, {("en", "de"): PAIRS}, ALONE | {"lm.model": kind, "lm.order": 6})
    assert [best(engine, "steep bank"), best(engine, "big bank")] == [{"steile", "Ufer"}, {"große", "Bank"}]


@pytest.mark.parametrize(
    ("text", "options"),
    [("steile Bank", "--out m.arpa"), ("STEILE BANK", "--out m.arpa"), ("steilen Banken", "--lang de --out m.lm")],
)
def test_a_model_in_a_file_takes_the_place_of_the_trained_one(engine_of, clir, write, text, options):
    clir("lm", "train", write("text", f"{text}\n" * 99), *options.split())
    engine = engine_of({}, {("en", "de"): PAIRS}, ALONE)
    assert best(engine, "steep bank") == {"steile", "Ufer"}
    assert best(engine.with_settings({"translation.lm": f"German:{options.split()[-1]}"}), "steep bank") == {
        "steile",
        "Bank",
    }


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("de:none", "does not exist"),
        ("de:m.lm", "terms of en, not de"),
        ("fr:m.lm", "no such documents"),
        ("m.lm", "de:news"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(engine_of, clir, write, given, message):
    clir("lm", "train", write("text", "bank"), "--lang", "en", "--out", "m.lm")
    engine = engine_of({"de": {"1": "Ufer"}}, {("en", "de"): PAIRS})
    with pytest.raises(ClirError, match=message):
        engine.with_settings({"translation.lm": given}).search("bank", lang="en")
