"""Translating whole queries with a sequence-to-sequence model."""

import json
from pathlib import Path

import pytest

from clir import ClirError, Engine, Query, build_index, train

pytestmark = pytest.mark.neural

T5 = "google-t5/t5-small"
QUESTION = "Where does the cat sleep?"


@pytest.fixture
def engine(tmp_path, monkeypatch, texts):
    monkeypatch.chdir(tmp_path)
    build_index(texts, lang="de")
    build_index({"gato": "El gato duerme.", "río": "El río crece."}, lang="es")
    train(("en", "es"), dictionary={"cat": "gato"})
    return Engine.open("index", "models", {"translation.model": T5})


def test_it_searches_as_if_given_the_library_s_translation(engine):
    from transformers import AutoModelForSeq2SeqLM, AutoTokenizer

    tokenizer = AutoTokenizer.from_pretrained(T5)
    request = tokenizer(f"translate English to German: {QUESTION}", return_tensors="pt")
    (tokens,) = AutoModelForSeq2SeqLM.from_pretrained(T5).generate(**request, num_beams=4, max_length=50)
    given = Query(QUESTION, translations={"de": tokenizer.decode(tokens, skip_special_tokens=True)})
    found, expected = engine.search(QUESTION, lang="en"), Engine.open("index", "models").search(given, lang="en")
    assert (found.ids, found.scores) == (expected.ids, expected.scores)
    assert sorted(found.ids) == ["gato", "pet"]


def test_a_language_that_the_model_lacks_is_left_to_the_tables_with_a_warning(engine, caplog):
    assert engine.search(QUESTION, lang="en", only="es").ids == ["gato"]
    assert "translates en into es" in caplog.text


def test_it_is_refused_for_a_language_that_it_was_named_for_and_lacks(engine):
    with pytest.raises(ClirError, match="does not translate en into es"):
        engine.with_settings({"translation.model": f"es:{T5}"}).search(QUESTION, lang="en", only="es")


def test_it_can_be_mixed_with_the_tables(engine):
    train(("en", "de"), dictionary={"cat": "Kredit"})
    alone = Engine.open("index", "models", {"translation.model": T5})
    mixed = alone.with_settings({"translation.outside_weight": 0.5})
    assert [set(each.search(QUESTION, lang="en", only="de").ids) for each in (alone, mixed)] == [
        {"pet"}, {"pet", "money"},
    ]  # fmt: skip


def test_no_sentence_of_a_long_query_is_lost(engine):
    text = "The weather was fine and we went for a long walk in the old town. " * 12 + QUESTION
    assert "pet" in engine.search(text, lang="en", only="de").ids


def test_a_model_of_another_kind_is_refused(engine, model_name):
    with pytest.raises(ClirError, match=model_name):
        engine.with_settings({"translation.model": model_name}).search(QUESTION, lang="en")


@pytest.fixture
def untrained(tmp_path):
    """Saves a tiny model with random weights and the library's tokenizer for a family. Returns its folder."""
    import sentencepiece
    import transformers

    def save(family):
        prefix = str(tmp_path / "pieces")
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter([QUESTION]), model_prefix=prefix, model_type="char", minloglevel=2
        )
        pieces = ["<s>", "<pad>", "</s>", "<unk>", *sorted(set(QUESTION.replace(" ", "▁")))]
        pieces += [">>deu<<", ">>nld<<"] if family == "OPUS-MT-many" else []
        vocabulary, file, model = {piece: at for at, piece in enumerate(pieces)}, f"{prefix}.json", f"{prefix}.model"
        Path(file).write_text(json.dumps(vocabulary))
        tokenizer = {
            "OPUS-MT": lambda: transformers.MarianTokenizer(model, model, file, source_lang="en", target_lang="de"),
            "OPUS-MT-many": lambda: transformers.MarianTokenizer(model, model, file, source_lang="eng"),
            "M2M-100": lambda: transformers.M2M100Tokenizer(file, model, extra_special_tokens=["__de__", "__en__"]),
            "NLLB": lambda: transformers.NllbTokenizer(vocabulary, [], src_lang="fra_Latn"),
        }[family]()
        sizes = {f"{side}coder_{part}": 1 for side in ("en", "de") for part in ("layers", "attention_heads")}
        config = transformers.M2M100Config(vocab_size=400, d_model=8, **sizes)
        for part in tokenizer, transformers.AutoModelForSeq2SeqLM.from_config(config):
            part.save_pretrained(tmp_path / family)
        return tokenizer, str(tmp_path / family)

    return save


@pytest.mark.filterwarnings("ignore:Recommended")
@pytest.mark.parametrize(
    ("family", "tags", "forced"),
    [
        ("OPUS-MT", [], None),
        ("OPUS-MT-many", [">>deu<<"], None),
        ("M2M-100", ["__en__"], "__de__"),
        ("NLLB", ["eng_Latn"], "deu_Latn"),
    ],
)
def test_each_family_of_models_is_told_the_languages_in_its_own_way(
    engine, untrained, monkeypatch, family, tags, forced
):
    from transformers import M2M100ForConditionalGeneration

    asked, (tokenizer, folder) = {}, untrained(family)
    monkeypatch.setattr(
        M2M100ForConditionalGeneration, "generate", lambda _, **given: asked.update(given) or given["input_ids"]
    )
    engine.with_settings({"translation.model": folder}).search(QUESTION, lang="en", only="de")
    tokens = tokenizer.convert_ids_to_tokens(asked["input_ids"][0])
    assert [token for token in tokens if len(token) > 5] == tags
    assert asked.get("forced_bos_token_id") == (forced and tokenizer.convert_tokens_to_ids(forced))


def test_it_translates_a_passage_for_its_reader_in_the_directions_that_it_has(engine):
    (german,) = engine.render("The cat sleeps in /srv/cats.", lang="en", to="de")
    assert ("Katze" in german.translation, "/srv/cats" in german.translation) == (True, True)
    (english,) = engine.render("El gato duerme.", lang="es", to="en")
    assert (english.translation, english.gloss[0]) == (None, ("gato", "cat"))
