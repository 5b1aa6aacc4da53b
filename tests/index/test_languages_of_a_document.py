"""Documents in several languages, and texts whose language is unclear."""

import numpy as np
import pytest

from clir import Engine, build_index, delete_documents, train
from clir.analysis import detection
from clir.analysis.foreign_parts import foreign_parts
from clir.documents.document import InputDocument
from clir.formats.reading.places import Place
from clir.index.parts import PartFinder
from clir.index.sorting import LanguageSorter
from clir.index.spool import Spool

GERMAN = "Vielen Dank, die Fahrräder stehen jetzt im Keller und das Tor ist wieder verschlossen."
CHINESE = "请大家下班以后把窗户关好。"
ENGLISH = (
    "We have noticed that the gate of the yard was left open on several nights last week. "
    "Please tell us where you would like to keep your things, so that we can make room for them. "
    "The caretaker will be in his office on Tuesday, and he will be glad to answer all of your questions."
)
OTHER_ENGLISH = "The garden will be planted with roses in the spring, if the weather allows it."
OTHER_GERMAN = "Im Frühling pflanzen wir Rosen im Garten, wenn das Wetter es erlaubt."


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    train(("en", "de"), dictionary=[("cellar", "Keller"), ("gate", "Tor"), ("lease", "Mietvertrag")], models=folder)
    train(("en", "zh"), dictionary=[("window", "窗户"), ("rose", "玫瑰")], models=folder)
    return folder


@pytest.fixture
def archive(write, tmp_path):
    write("archive/reply.txt", f"{GERMAN}\n\n{ENGLISH}")
    write("archive/garden.txt", OTHER_ENGLISH)
    write("archive/garten.txt", OTHER_GERMAN)
    return tmp_path / "archive"


def synced(archive):
    return build_index(archive, sync=True, index=archive.parent / "index")


def search(archive, query, models=None, **options):
    return Engine.open(archive.parent / "index", models).search(query, **{"lang": "en", **options})


def test_the_kernel_scores_as_the_library_does():
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    library = LanguageIdentifier.from_model_file(MODEL_FILE)
    texts = [GERMAN, ENGLISH, "Où est la gare ? là là là"]
    for text, odds in zip(texts, detection.log_odds(texts), strict=True):
        scores = dict(library.rank(text))
        expected = [
            (scores[lang] - max(scores.values())) * 2 / len(text.encode()) ** 0.5 for lang in ("de", "fr", "sw")
        ]
        ours = detection.likeliest_first(odds)
        assert [ours["de"], ours["fr"], ours["sw"]] == pytest.approx(expected, abs=0.01)
    assert np.isneginf(detection.log_odds(["12 + 3", ""])).all()


def test_each_part_is_found_through_its_own_table_and_shows_its_own_snippet(archive, write, models):
    write("archive/notice.txt", f"{ENGLISH} {CHINESE}")
    built = synced(archive)
    assert (built.added, built.documents, built.languages) == (4, 4, {"de": 1, "en": 3})
    (cellar,) = search(archive, "cellar", models)
    assert (cellar.id, cellar.lang, cellar.snippet.text) == ("reply", "de", GERMAN)
    assert cellar.text == f"{GERMAN}\n\n{ENGLISH}"
    assert search(archive, "window", models).ids == ["notice"]
    assert search(archive, "Fahrrad", lang="de", only="de").ids == ["reply"]


def test_a_document_that_matches_in_two_languages_is_one_hit_and_counts_once(archive, models):
    synced(archive)
    results = search(archive, "gate", models)
    assert (results.ids, results.total, results.facets("type")) == (["reply"], 1, {"type": {"text": 1}})
    engine = Engine.open(archive.parent / "index", models)
    assert engine.run({"1": "gate"}, lang="en")["1"].ids == ["reply"]
    assert engine.document("reply").lang == "en"


def test_a_language_of_parts_alone_needs_no_table(write, tmp_path, caplog):
    write("archive/reply.txt", f"{GERMAN}\n\n{ENGLISH}")
    synced(tmp_path / "archive")
    assert Engine.open(tmp_path / "index").run({"1": "gate"}, lang="en")["1"].ids == ["reply"]
    assert search(tmp_path / "archive", "gate").ids == ["reply"]
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize("lang", [None, "de", "en"])
def test_deleting_a_document_deletes_all_its_parts_for_good(archive, lang):
    synced(archive)
    assert delete_documents("reply", lang=lang, index=archive.parent / "index").deleted == 1
    (archive / "reply.txt").touch()
    assert synced(archive).added == 0
    assert not search(archive, "Keller", lang="de", only="de")
    assert not search(archive, "gate", only="en")


@pytest.mark.parametrize(
    "change",
    [
        lambda archive, index: (archive / "reply.txt").write_text(ENGLISH) and synced(archive),
        lambda archive, index: build_index({"reply": ENGLISH}, lang="en", update=True, index=index),
        lambda archive, index: build_index({"reply": ENGLISH}, update=True, index=index),
        lambda archive, index: build_index({"new": ENGLISH}, lang="en", replace=True, index=index),
    ],
)
def test_a_part_goes_when_its_document_no_longer_has_it(archive, change):
    synced(archive)
    change(archive, archive.parent / "index")
    assert Engine.open(archive.parent / "index").index("de").ids == ["garten"]


def test_a_part_neither_replaces_nor_stops_the_documents_of_its_language(tmp_path):
    build_index({"7": OTHER_GERMAN, "8": OTHER_GERMAN}, lang="de", index=tmp_path)
    mixed = f"{GERMAN}\n{ENGLISH}"
    for mode in {}, {"replace": True}, {"update": True}:
        build_index({"7": mixed, "9": mixed}, index=tmp_path, **mode)
        texts = {document.id: document.text for document in Engine.open(tmp_path).index("de")}
        assert texts == {"7": OTHER_GERMAN, "8": OTHER_GERMAN, "9": mixed}


def test_a_document_of_a_given_language_has_no_parts(tmp_path):
    build_index({"a": f"{GERMAN}\n{ENGLISH}"}, lang="en", index=tmp_path)
    assert Engine.open(tmp_path).languages == ("en",)


def test_commands_and_names_are_no_foreign_part(tmp_path):
    text = f"{GERMAN} {OTHER_GERMAN}\napt-get install --reinstall network-manager\nError: package lists locked"
    assert [part.text for part in foreign_parts([text], ["de"])]
    finder = PartFinder(Spool(tmp_path), lambda document: ())
    finder.linked([(InputDocument("a", text, Place("a")), "de")])
    assert not list(finder.entries({"de": 1, "en": 9}))


def languages_of(tmp_path, *documents):
    placed = {}
    sorter = LanguageSorter(
        Spool(tmp_path), {}, lambda document: (), lambda document, lang: placed.setdefault(document.id, lang)
    )
    sorter.sort(InputDocument(name, text, Place(name), {"path": path}) for name, path, text in documents)
    return placed


@pytest.mark.parametrize(("neighbour", "lang"), [("明日は雨が降るので、傘を持って行きます。", "ja"), (CHINESE, "zh")])
def test_kanji_alone_go_with_the_archive(tmp_path, neighbour, lang):
    assert languages_of(tmp_path, ("sign", "a", "国立公園管理事務所"), ("other", "b", neighbour))["sign"] == lang


def test_a_page_with_only_a_header_goes_with_its_file(tmp_path):
    english = [(str(number), str(number), ENGLISH) for number in range(9)]
    pages = ("first", "report", GERMAN), ("header", "report", "ACME 2021"), ("alone", "note", "ACME 2021")
    placed = languages_of(tmp_path, *english, *pages)
    assert (placed["header"], placed["alone"]) == ("de", "en")


def test_a_detected_language_is_not_doubted(clir, write):
    write("archive/notice.txt", f"{ENGLISH}\nУважаемые соседи, завтра в нашем доме с утра не будет горячей воды.")
    assert "--lang" not in clir("index", "archive", "--sync").err
