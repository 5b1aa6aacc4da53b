import pytest

from clir import ClirError, Engine, build_index


@pytest.mark.parametrize(
    ("text", "lang"),
    [
        ("river bank", "en"),
        ("Hochwasser", "de"),
        ("die Bank am Fluss", "de"),
        ("banco del río", "es"),
        ("наводнение Rhine", "ru"),
        ("Fahrradschlauch wechseln", "de"),
    ],
)
def test_a_query_s_language_is_told_among_those_that_are_known(demo_engine, text, lang):
    hits = demo_engine().search(text)
    assert (hits.query_lang, hits.ids) == (lang, demo_engine().search(text, lang=lang).ids)


def test_a_search_warns_of_a_language_that_no_table_reaches_and_a_run_refuses(clir):
    build_index({"e": "the river"}, lang="en")
    build_index({"d": "der Fluss"}, lang="de")
    outcome = clir("search", "the river")
    assert (outcome.status, " 1. e " in outcome.out) == (0, True)
    assert ("taken to be in en" in outcome.err, "clir train" in outcome.err) == (True, True)
    with pytest.raises(ClirError, match="de"):
        Engine.open("index").run({"1": "river"}, lang="en")
    with pytest.raises(ClirError, match="de"):
        Engine.open("index").search("river", lang="en", only="de")
