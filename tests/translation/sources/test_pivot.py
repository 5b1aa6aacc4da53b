import pytest

from clir import ClirError

GERMAN = {("de", "en"): [("Haus", "house"), ("Haus", "home"), ("Heim", "home")]}
RUSSIAN = {("en", "ru"): [("house", "дом"), *[("home", "дом")] * 3]}
DOCUMENTS = {"ru": {"a": "дом", "b": "Velmora"}}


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


def test_languages_with_no_common_partner_get_the_command_to_train(engine_of):
    with pytest.raises(ClirError, match="clir train --auto --langs de ru"):
        engine_of(DOCUMENTS, GERMAN | {("es", "ru"): [("casa", "дом")]}).search("Haus", lang="de")


@pytest.mark.parametrize("command", [("search", "--only", "ru"), ("translate", "--to", "ru")])
def test_commands_show_the_route(clir, demo_folder, command):
    folders = "--index", demo_folder / "index", "--models", demo_folder / "models"
    out = clir(*command, "Fluss", "--lang", "de", *folders).out
    assert "en → ru" in out
    assert "рек" in out
