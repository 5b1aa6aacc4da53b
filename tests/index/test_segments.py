"""However an index came by its documents, it behaves as a fresh index of them does."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clir import Engine, build_index, delete_documents, train
from clir.index import changes
from clir.index.language_index import LanguageIndex
from clir.index.merge_policy import segments_to_keep
from clir.storage.store import Store

WORDS = [
    "Fluss",
    "Flüsse",
    "Ufer",
    "Flussufer",
    "der",
    "Bank",
    "banken",
    "Wi-Fi",
    "Berlin",
    "Berliner",
    "1.000",
    "Eule",
]
TEXTS = st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join)
IDS = st.sampled_from("abcdefghij")
# A text adds or changes a document, and None deletes it. The number is how many segments the write would keep.
WRITES = st.lists(
    st.tuples(st.dictionaries(IDS, st.none() | TEXTS, min_size=1, max_size=5), st.sampled_from([9, 9, 9, 2, 1, 0])),
    min_size=2,
    max_size=6,
)
SETTINGS = [
    {},
    {"retrieval.model": "bm25"},
    {"retrieval.model": "positional"},
    {"retrieval.model": "jelinek-mercer", "feedback.method": "rm3"},
    {"query.syntax": True},
]
QUERIES = [("de", 'der Flüsse "Ufer Bank" -Eule'), ("de", "Flussufer WiFi Berlinr"), ("en", "river +bank Berlin 1,000")]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("indexes")
    return (root / str(number) for number in count())


@pytest.fixture(scope="module")
def models(folders):
    pairs = [("the river", "der Fluss"), ("the river bank", "der Fluss Ufer"), ("the bank", "der Bank")]
    train(("en", "de"), pairs=pairs, models=(folder := next(folders)))
    return folder


def records(texts):
    return [{"id": doc_id, "text": text, "size": len(text)} for doc_id, text in texts.items()]


def segment_count(folder):
    return len(LanguageIndex("de", Store(folder, "index").read("de")).segments)


def answers(folder, models, chosen):
    engine = Engine.open(folder, models, chosen)
    for lang, text in QUERIES:
        for where in (), "size<40":
            hits = engine.search(text, lang=lang, k=4, where=where)
            yield hits.ids, hits.scores, hits.total
            yield [(hit.text, hit.fields, hit.snippet) for hit in hits]
    yield engine.suggest("Flusz Eulle", lang="de"), engine.complete("der B", lang="de"), sorted(engine.index("de").ids)


@settings(max_examples=settings().max_examples // 3)
@given(WRITES, st.sampled_from(SETTINGS))
def test_any_additions_changes_and_deletions_rank_as_a_fresh_index_does(folders, models, writes, chosen):
    changed, fresh, held = next(folders), next(folders), {"z": "Fluss"}
    build_index(records(held), lang="de", index=changed)
    with pytest.MonkeyPatch.context() as patch:
        for texts, kept in writes:
            patch.setattr(changes, "segments_to_keep", lambda live, *_, kept=kept: min(kept, len(live)))
            if written := {doc_id: text for doc_id, text in texts.items() if text is not None}:
                build_index(records(written), lang="de", index=changed, update=True)
            if gone := held.keys() & texts.keys() - written.keys():
                delete_documents(gone, index=changed)
            held = {doc_id: text for doc_id, text in (held | texts).items() if text is not None}
    build_index(records(held), lang="de", index=fresh)
    assert list(answers(changed, models, chosen)) == list(answers(fresh, models, chosen))


def test_a_small_change_leaves_a_large_segment_s_file_as_it_is(tmp_path):
    build_index({number: f"Fluss {number} " * 30 for number in range(1000)}, lang="de", index=tmp_path)
    (large,) = tmp_path.glob("*/arrays.bin")
    before = large.stat()
    for number in range(5):
        build_index({number: "Ufer", f"new{number}": "Eule"}, lang="de", index=tmp_path, update=True)
        delete_documents(str(100 + number), index=tmp_path)
    assert (large.stat().st_mtime_ns, segment_count(tmp_path)) == (before.st_mtime_ns, 2)
    assert Engine.open(tmp_path).search("Fluss", lang="de").total == 990

    delete_documents(range(200, 600), index=tmp_path)
    assert (large.exists(), segment_count(tmp_path)) == (False, 1)


def test_a_thousand_writes_leave_few_segments_and_rewrite_each_byte_a_few_times():
    sizes, written = [], 0
    for _ in range(1000):
        kept = segments_to_keep(sizes, [0] * len(sizes), 10**6)
        sizes[kept:] = [sum(sizes[kept:]) + 10**6]
        written += sizes[-1]
        assert len(sizes) <= 7
    assert written < 15 * 10**9


def test_a_segment_may_have_no_words(tmp_path, small_segments):
    for texts in {"a": "Fluss"}, {"b": "", "c": ""}, {"b": "Fluss Ufer"}:
        build_index(texts, lang="de", index=tmp_path, update=True)
    assert Engine.open(tmp_path).search("Fluss", lang="de").ids == ["a", "b"]


def test_giving_the_same_documents_again_writes_nothing(tmp_path):
    build_index({"a": "Fluss"}, lang="de", index=tmp_path)
    before = (tmp_path / "manifest.json").read_bytes()
    assert build_index({"a": "Fluss"}, lang="de", index=tmp_path, update=True).updated == 0
    assert (tmp_path / "manifest.json").read_bytes() == before


def test_an_engine_takes_up_each_new_state_while_others_search(tmp_path, small_segments):
    build_index({0: "Fluss"}, lang="de", index=tmp_path)
    engine = Engine.open(tmp_path)
    first, is_over = engine.search("Fluss", lang="de"), []

    def search():
        totals = [1]
        while not is_over:
            hits = engine.search("Fluss", lang="de", k=99)
            assert sorted(map(int, hits.ids)) == list(range(hits.total))
            totals.append(hits.total)
        return totals

    with ThreadPoolExecutor(2) as pool:
        readers = [pool.submit(search) for _ in range(2)]
        try:
            for number in range(1, 6):
                build_index({number: "Fluss"}, lang="de", index=tmp_path, append=True)
                assert engine.search("Fluss", lang="de").total == number
                assert (engine.refresh(), engine.refresh()) == (True, False)
        finally:
            is_over.append(True)
    assert all(reader.result() == sorted(reader.result()) for reader in readers)
    assert (engine.search("Fluss", lang="de").total, first.total, first[0].text) == (6, 1, "Fluss")
