import subprocess
import sys

import pytest

from clir import ClirError, Engine, build_index, delete_documents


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


RIVERS = {
    "en": {"e": "The weather brought nothing but thunder, and the shipping was waiting throughout the night."},
    "de": {"d": "Das schlechte Wetter brachte Überschwemmungen, und die Schifffahrt wartete auf eine Entscheidung."},
}


@pytest.mark.parametrize(("text", "lang"), [("Verschlechterung", "de"), ("thinking", "en"), ("WETTER", "de")])
def test_a_word_is_told_by_its_spelling_or_in_another_case(engine_of, text, lang):
    other = "en" if lang == "de" else "de"
    assert engine_of(RIVERS).detect(text, expected=other) == lang


@pytest.mark.parametrize("text", ["", " ?! ", "2024", "\ud83d", "\0", "'ʼ"])
def test_a_query_without_words_is_in_the_expected_language(engine_of, text):
    engine = engine_of(RIVERS)
    assert (engine.detect(text), engine.detect(text, expected="de")) == ("en", "de")


def test_a_language_whose_documents_have_no_words_is_still_a_candidate(engine_of):
    engine = engine_of({"de": RIVERS["de"], "fr": {"f": "1789"}, "es": {"s": "..."}})
    assert engine.detect("Wetter") == "de"
    assert engine.detect("", expected="es") == "es"


def test_each_language_reads_an_apostrophe_by_its_own_rule(engine_of):
    engine = engine_of({"en": {"e": "eau Ankara"}, "fr": {"f": "l'eau"}, "tr": {"t": "Ankara'dan"}})
    assert engine.detect("l’eau") == "fr"
    assert engine.detect("Ankara'dan") == "tr"
    assert engine.detect("eau aʼ") in engine.languages


def test_han_characters_are_cut_into_the_words_that_each_language_has(engine_of):
    engine = engine_of({"zh": {"z": "汽车 手机 会议 社区"}, "ja": {"j": "会社 電車"}})
    assert engine.detect("電車会社", expected="zh") == "ja"
    assert engine.detect("社区会议", expected="ja") == "zh"


def test_another_analyser_cuts_the_query_as_it_cut_the_documents(engine_of):
    engine = engine_of({"en": {"e": "a b"}, "de": {"d": "a+b"}}, settings={"analysis.preset": "whitespace"})
    assert engine.detect("a+b") == "de"


def test_a_deleted_document_leaves_neither_its_words_nor_their_spelling(tmp_path, small_segments):
    index = tmp_path / "index"
    build_index(RIVERS["en"], lang="en", index=index)
    build_index(RIVERS["de"] | {"secret": "Quoxy Quoxyl Quoxyx"}, lang="de", index=index)
    assert [Engine.open(index).detect(word) for word in ("Quoxy", "Quoxyq")] == ["de", "de"]
    delete_documents(["secret"], index=index)
    assert [Engine.open(index).detect(word) for word in ("Quoxy", "Quoxyq")] == ["en", "en"]


def test_detection_loads_no_segmenter_and_no_other_model_and_calls_no_kernel(demo_folder):
    script = """
import sys
from clir import Engine
from clir.runtime.kernels import KERNELS
engine = Engine.open(*sys.argv[1:])
for text in "Tarnobel", "l'eau", "río 2024", "\\u5927\\u5b66":
    engine.detect(text)
print([name for name in ("py3langid", "langcodes", "rjieba", "icu4py") if name in sys.modules])
print([kernel for kernel in KERNELS if kernel.signatures])
"""
    command = [sys.executable, "-c", script, demo_folder / "index", demo_folder / "models"]
    assert subprocess.check_output(command, text=True).split() == ["[]", "[]"]


def test_an_unclear_query_is_read_in_each_likely_language(engine_of):
    documents = {"en": {"present": "a gift", "toxin": "a poison"}, "de": {"toxin-de": "ein Gift", "x": "ein Geschenk"}}
    engine = engine_of(documents, {("en", "de"): [("gift", "Geschenk"), ("poison", "Gift")]})
    assert "toxin" not in engine.search("Gift", lang="en").ids
    assert sorted(engine.search("Gift", expected="de").ids) == ["present", "toxin", "toxin-de", "x"]


def test_with_no_tables_an_unclear_query_is_searched_for_in_each_likely_language(engine_of):
    engine = engine_of({"ja": {"ja": "印刷する"}, "zh": {"zh": "这是印刷"}})
    assert sorted(engine.search("印刷").ids) == ["ja", "zh"]


def test_the_command_expects_the_language_of_the_locale(clir, monkeypatch):
    for lang, text in ("en", "the kernel"), ("de", "der Kernel"):
        build_index({lang: text}, lang=lang)
    assert "taken to be in en" in clir("search", "kernel").err
    monkeypatch.setenv("LANGUAGE", "de_CH.UTF-8:en")
    assert "taken to be in de" in clir("search", "kernel").err
