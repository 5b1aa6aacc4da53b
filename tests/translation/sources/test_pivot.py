import pytest

from clir import ClirError, Engine
from clir.analysis.analyser import analyser_for
from clir.pairs.archive_training import train_archive_table
from clir.pairs.training_data import TrainingData
from clir.settings import Settings
from clir.storage.store import Store

GERMAN = {("de", "en"): [("Haus", "house"), ("Haus", "home"), ("Heim", "home")]}
RUSSIAN = {("en", "ru"): [("house", "дом"), *[("home", "дом")] * 3]}
DOCUMENTS = {"ru": {"a": "дом", "b": "Velmora"}}


def heaviest(engine, query, lang, to, place=0):
    return engine.translate(query, lang=lang, to=to).words[place].alternatives[0].word


def test_a_weight_is_summed_over_the_pivot_s_words(engine_of):
    settings = {"lexicon": {"iterations": 1, "agreement": False}}
    settings["translation"] = {"rerank": False, "paraphrase_weight": 0}
    (hit,) = engine_of(DOCUMENTS, GERMAN | RUSSIAN, settings).search("Haus", lang="de")
    assert hit.explanation.words[0].matches[0].weight == pytest.approx(1 * 1 / 4 + 1 / 2 * 3 / 4)


def test_a_name_in_neither_table_passes_through_both(engine_of):
    assert engine_of(DOCUMENTS, GERMAN | RUSSIAN).search("Velmora", lang="de").ids == ["b"]


def test_the_route_is_direct_if_it_can_be_and_otherwise_has_the_strongest_weak_pair(engine_of):
    def route(bitexts):
        return engine_of({}, bitexts).translate("Haus", lang="de", to="ru").route

    lopsided = {("de", "es"): [("Haus", "casa")] * 50, ("es", "ru"): [("casa", "дом")]}
    assert route(lopsided) == ("de", "es", "ru")
    assert route(lopsided | GERMAN | RUSSIAN) == ("de", "en", "ru")
    assert route(GERMAN | RUSSIAN | {("de", "ru"): [("Haus", "дом")]}) == ("de", "ru")


def test_a_word_that_the_strongest_pivot_lacks_goes_through_another(engine_of):
    spanish = {("de", "es"): [("Katze", "gato")], ("es", "ru"): [("gato", "кот")]}
    engine = engine_of({"ru": {"house": "дом", "cat": "кот"}}, GERMAN | RUSSIAN | spanish)
    assert engine.translate("Katze", lang="de", to="ru").route == ("de", "en", "ru")
    assert engine.search("Katze", lang="de").ids == ["cat"]
    assert engine.search("Haus", lang="de").ids == ["house"]


def test_the_sense_that_two_pivots_agree_on_comes_first(engine_of):
    bitexts = {
        ("de", "en"): [("Feder", "spring")] * 4,
        ("en", "ru"): [("spring", "весна"), ("spring", "пружина")] * 2,
        ("de", "es"): [("Feder", "muelle")] * 2,
        ("es", "ru"): [("muelle", "причал"), ("muelle", "пружина")],
    }
    engine = engine_of({"ru": {"season": "весна", "coil": "пружина", "pier": "причал"}}, bitexts)
    assert engine.search("Feder", lang="de").ids[0] == "coil"


def test_a_phrase_of_the_first_leg_chooses_the_sense(engine_of):
    bitexts = {
        ("es", "en"): [*[("banco", "bank")] * 3, *[("banco parque", "park bench")] * 2, ("parque", "park")],
        ("en", "ru"): [("bank", "банк"), ("bench", "скамейка"), ("park", "парк")],
    }
    engine = engine_of({"ru": {"a": "банк", "b": "скамейка", "c": "парк"}}, bitexts)
    assert heaviest(engine, "banco", "es", "ru") == "банк"
    assert heaviest(engine, "banco parque", "es", "ru") == "скамейка"


def test_a_phrase_of_the_second_leg_is_found_in_either_order(engine_of):
    bitexts = {
        ("es", "en"): [("salto", "break"), ("página", "page")],
        ("en", "de"): [*[("break", "Pause")] * 6, *[("page", "Seite")] * 5, *[("page break", "Umbruch")] * 4],
    }
    engine = engine_of({"de": {"a": "Pause", "b": "Umbruch", "c": "Seite"}}, bitexts)
    assert heaviest(engine, "página", "es", "de") == "Seite"
    assert heaviest(engine, "página salto", "es", "de") == "Umbruch"
    assert heaviest(engine, "salto de página", "es", "de", place=1) == "Umbruch"


@pytest.mark.parametrize(("english", "expected"), [("castle", "крепость"), ("lock", "защёлка")])
def test_the_documents_in_the_pivot_language_choose_the_sense(engine_of, english, expected):
    bitexts = {
        ("de", "en"): [("Schloss", "castle"), ("Schloss", "lock"), ("Burg", "castle"), ("Riegel", "lock")],
        ("en", "ru"): [("castle", "крепость"), ("lock", "защёлка")],
    }
    engine = engine_of({"en": {"a": f"{english} " * 9}, "ru": {"b": "крепость", "c": "защёлка"}}, bitexts)
    assert heaviest(engine, "Schloss", "de", "ru") == expected


ARCHIVE = {
    "de": {"a": "Haus Treiber Drucker"},
    "en": {"b": "house driver printer"},
    "ru": {"house": "дом", "driver": "драйвер", "printer": "принтер"},
}


@pytest.fixture
def with_mined(engine_of, tmp_path):
    def with_mined(bitexts, mined):
        engine_of(ARCHIVE, bitexts)
        folder = tmp_path / "engine0"
        for langs, pairs in mined.items():
            analysers = [analyser_for(lang) for lang in langs]
            train_archive_table(Store(folder / "index", "index"), "mined", analysers, TrainingData(pairs), Settings())
        return Engine.open(folder / "index", folder / "models")

    return with_mined


MINED_LEGS = {("de", "en"): [("Drucker", "printer")], ("en", "ru"): [("printer", "принтер")]}
MINED_DIRECTLY = {("de", "ru"): [("Treiber", "драйвер")]}


@pytest.mark.parametrize("general", [GERMAN | RUSSIAN, GERMAN, {}])
def test_the_archive_s_tables_serve_on_both_legs_and_beside_the_pivot(with_mined, general):
    engine = with_mined(general, MINED_LEGS | MINED_DIRECTLY)
    assert engine.search("Drucker", lang="de", only="ru").ids == ["printer"]
    assert engine.search("Treiber", lang="de", only="ru").ids == ["driver"]


def test_a_mined_table_does_not_take_the_place_of_the_pivot(with_mined):
    engine = with_mined(GERMAN | RUSSIAN, MINED_DIRECTLY)
    assert engine.search("Haus", lang="de", only="ru").ids == ["house"]


def test_a_mined_table_serves_alone_where_there_is_no_pivot(with_mined):
    assert with_mined({}, MINED_DIRECTLY).search("Treiber", lang="de", only="ru").ids == ["driver"]


def test_languages_with_no_common_partner_get_the_command_to_train(engine_of):
    with pytest.raises(ClirError, match="clir train --auto --langs de ru"):
        engine_of(DOCUMENTS, GERMAN | {("es", "ru"): [("casa", "дом")]}).search("Haus", lang="de")


@pytest.mark.parametrize("command", [("search", "--only", "ru"), ("translate", "--to", "ru")])
def test_commands_show_the_route(clir, demo_folder, command):
    folders = "--index", demo_folder / "index", "--models", demo_folder / "models"
    out = clir(*command, "Fluss", "--lang", "de", *folders).out
    assert "en → ru" in out
    assert "рек" in out
