"""Fields, `--where` and paging."""

import json

import pytest

from clir import ClirError, Engine, build_index

RECORDS = [
    {"id": "a", "text": "river", "title": "Spring", "date": "2019-12-31", "size": 9, "tags": ["news", "Water"]},
    {"id": "b", "text": "river river", "date": "2020-06-30T23:00", "size": 10.5, "url": "https://example.org/b"},
    {"id": "c", "text": "river bank", "date": "2020-07-01", "size": -2, "code": "007", "tags": ["Über"]},
    {"id": "d", "text": "river bank loan", "date": "2021", "size": "100", "code": "7", "from": {"town": "Ulm"}},
    {"id": "e", "text": "owl", "size": 9},
]


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    build_index(RECORDS, lang="en", index=(folder := tmp_path_factory.mktemp("index")))
    return Engine.open(folder)


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("tags=water", "a"),
        ("TAGS = über", "c"),
        ("tags=news|über", "ac"),
        ("tags!=news", "bcd"),
        ("url=https://example.org/*", "b"),
        ("url=*", "b"),
        ("size=9.0", "a"),
        ("size>9", "bd"),
        ("size<=9", "ac"),
        ("size>=-2", "abcd"),
        ("code=007", "c"),
        ("date=2020", "bc"),
        ("date=2020-06-30", "b"),
        ("date<=2020-06", "ab"),
        ("date>2020-06-30", "cd"),
        ("date>2020", "d"),
        ("date>=2021-01", "d"),
        ("date<2021-01-02", "abcd"),
        ("date>2021-01", ""),
        ("date<2020", "a"),
        (["date>=2020", "size<50"], "bc"),
        ("from.town=Ulm", "d"),
        ("title=Autumn", ""),
    ],
)
def test_a_filter_keeps_the_matching_documents_with_their_scores(engine, where, expected):
    whole, hits = engine.search("river", lang="en"), engine.search("river", lang="en", where=where)
    assert [(hit.id, hit.score) for hit in hits] == [(hit.id, hit.score) for hit in whole if hit.id in expected]
    assert hits.total == len(expected)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("dat=2020", "no document has the field dat.*date"),
        ("lang=en", "--only"),
        ("date", "no condition"),
        ("date=>2020", "no condition"),
        ("date>30.6.2020", "2020-06-30"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused(engine, where, message):
    with pytest.raises(ClirError, match=message):
        engine.search("river", lang="en", where=where)


@pytest.mark.parametrize("model", ["dirichlet", "bm25"])
def test_the_filter_comes_before_the_best_are_taken(tmp_path, model):
    records = [{"id": n, "text": "river " * (1 + n % 7) + "bank " * (n % 3), "n": n} for n in range(3000)]
    build_index(records, lang="en", index=tmp_path)
    engine = Engine.open(tmp_path, None, {"retrieval.model": model})
    everything = engine.search("river bank", lang="en", k=3000).ids
    for least in 5, 2990:
        expected = [doc_id for doc_id in everything if int(doc_id) >= least][:3]
        assert engine.search("river bank", lang="en", k=3, where=f"n>={least}").ids == expected
        assert engine.run({"1": "river bank"}, lang="en", k=3, where=f"n>={least}")["1"].ids == expected


def test_pages_join_up_and_count_all_good_matches(demo_engine):
    engine = demo_engine()
    whole = engine.search("river bank flood", lang="en", k=1000)
    pages = [engine.search("river bank flood", lang="en", k=4, offset=at) for at in range(0, len(whole) + 4, 4)]
    assert [(hit.rank, hit.id) for page in pages for hit in page] == [(hit.rank, hit.id) for hit in whole]
    assert ({page.total for page in pages}, len(pages[-1])) == ({sum(hit.coverage >= 0.5 for hit in whole)}, 0)


def test_hits_show_their_fields(clir):
    build_index(RECORDS, lang="en")
    shown = clir("search", "river", "--where", "tags=news")
    assert all(part in shown.out for part in ("Spring", "date: 2019-12-31", "tags: news, Water"))
    assert "hits 1 to 1; 1 good match in all" in shown.err
    (hit,) = json.loads(clir("search", "river", "--where", "tags=news", "--json").out)
    assert (hit["title"], hit["fields"]["size"], hit["snippet"][slice(*hit["matches"][0])]) == ("Spring", 9, "river")


@pytest.mark.parametrize(
    ("value", "bound"), [("30/06/2020", "2020"), ("44012", "2020-06"), ("12,5", "10"), ("1,200.75", "1000")]
)
def test_values_that_a_range_cannot_place_get_a_warning(clir, value, bound):
    build_index([{"id": "a", "text": "river", "own": value}], lang="en")
    assert f"values such as '{value}'" in clir("search", "river", "--where", f"own>{bound}").err


def test_one_of_several_values_may_be_quoted(tmp_path):
    tags = ["a|b", "a", "c*", "cd", "a|b/e"]
    build_index([{"id": n, "text": "river", "tag": tag} for n, tag in enumerate(tags)], lang="en", index=tmp_path)
    for condition, wanted in ('tag="a|b"|cd', "03"), ('tag=a|"c*"', "12"), ('tag="a|b/"*|"c*"', "24"):
        assert "".join(sorted(Engine.open(tmp_path).search("river", where=condition).ids)) == wanted
