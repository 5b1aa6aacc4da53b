"""How much of a query a hit holds, and the counts of good matches."""

import json
import pickle
import random

import pytest

from clir import ClirError, Engine, Query, build_index, delete_documents, train

DOCUMENTS = {
    "en": {"both": "the river flood", "river": "a river", "loan": "a loan by the river", "owl": "an owl"},
    "de": {"beide": "Hochwasser am Fluss", "fluss": "ein Fluss", "regen": "viel Regen"},
}
# Regen is only a faint translation of "flood".
TABLE = """\
en\tde\tp(de|en)\tp(en|de)
river\tFluss\t1\t1
flood\tHochwasser\t0.98\t1
flood\tRegen\t0.006\t0.006
rain\tRegen\t1\t1
"""


@pytest.fixture
def engine(tmp_path, write):
    for lang, texts in DOCUMENTS.items():
        build_index(texts, lang=lang, index=tmp_path / "index")
    train(("en", "de"), table=write("table.tsv", TABLE), models=tmp_path / "models")
    return Engine.open(tmp_path / "index", tmp_path / "models")


def test_a_hit_says_which_words_it_lacks_and_only_good_matches_are_counted(engine):
    results = engine.search("river flood", lang="en")
    assert {hit.id: hit.missing for hit in results} == {
        "both": (),
        "beide": (),
        **dict.fromkeys(["river", "loan", "fluss"], ("flood",)),
        "regen": ("river", "flood"),
    }
    coverages = {hit.id: hit.coverage for hit in results}
    assert coverages["both"] == coverages["beide"] == 1
    assert coverages["regen"] == 0 < coverages["river"] < 0.5
    assert (results.total, results.totals, results.unknown) == (2, {"de": 1, "en": 1}, ())


def test_a_rare_word_counts_for_more_than_a_common_one(engine):
    coverages = {hit.id: hit.coverage for hit in engine.search("river owl", lang="en", only="en")}
    assert coverages["owl"] > coverages["river"]


def test_with_no_good_match_the_hits_are_still_given_and_the_unknown_words_named(engine):
    results = engine.search("chocolate river cake", lang="en")
    assert (results.total, results.unknown, len(results)) == (0, ("chocolate", "cake"), 5)
    again = pickle.loads(pickle.dumps(results))
    assert (again.total, again.unknown, again[4].missing) == (0, ("chocolate", "cake"), ("chocolate", "cake"))


def test_a_faint_translation_is_not_marked_unless_it_is_pinned(engine):
    def marked(query):
        (hit,) = (hit for hit in engine.search(query, lang="en", only="de") if hit.id == "regen")
        return hit.coverage, [hit.snippet.text[start:end] for start, end in hit.snippet.matches]

    assert marked("flood") == (0, [])
    assert marked(Query("flood", pins={"flood": "de:Regen"})) == (1, ["Regen"])


def test_a_stop_word_is_marked_only_if_nothing_else_is(engine_of):
    pairs = [("river", "Fluss"), ("beside", "am")] * 3
    engine = engine_of({"de": {"a": "Haus am Fluss"}}, {("en", "de"): pairs}, {"translation.drop_stop_words": False})
    assert [engine.search(text, lang="en")[0].snippet.matches for text in ("beside river", "beside")] == [
        ((8, 13),),
        ((5, 7),),
    ]


@pytest.mark.parametrize(
    ("lang", "query", "texts"),
    [
        ("en", "Wi-Fi", {"whole": "WiFi", "parts": "Wi-Fi", "half": "Fi"}),
        ("de", "Wasserturm", {"whole": "Wasserturm", "parts": "Wasser Wasser im Turm Turm", "half": "Turm"}),
    ],
)
def test_a_compound_is_held_whole_or_by_all_its_parts(engine_of, lang, query, texts):
    results = engine_of({lang: texts}).search(query, lang=lang)
    assert ({hit.id for hit in results if not hit.missing}, results.total) == ({"whole", "parts"}, 2)


def test_a_word_that_feedback_adds_is_never_missing(engine):
    results = engine.with_settings({"feedback.method": "rm3"}).search("flood", lang="en", only="en")
    assert (results.total, {hit.missing for hit in results}) == (1, {(), ("flood",)})


def test_the_hits_of_a_run_are_judged_as_those_of_a_search(engine):
    topics = {"1": "river flood", "2": "owl chocolate", "3": "loan"}
    for topic, results in engine.run(topics, lang="en").items():
        alone = engine.search(topics[topic], lang="en", k=1000)
        assert (results.total, results.unknown) == (alone.total, alone.unknown)
        assert [(hit.coverage, hit.missing) for hit in results] == [(hit.coverage, hit.missing) for hit in alone]


def test_counts_facets_and_pages_agree_with_the_coverage_of_the_hits(tmp_path):
    """There are several segments, deleted documents, and more documents than are counted at once."""
    draw = random.Random(0)
    words = ["river", "flood", "bridge", "owl", "loan", "other"]

    def records(numbers):
        for number in numbers:
            text = draw.choices(words, [300, 30, 10, 3, 0.1, 5000], k=draw.choice([3, 20, 70]))
            yield {"id": str(number), "text": " ".join(text), "shelf": f"s{number % 2}"}

    index = tmp_path / "index"
    build_index(records(range(17_000)), lang="en", index=index)
    build_index(records(range(17_000, 17_500)), lang="en", index=index, append=True)
    delete_documents(list(map(str, range(0, 17_500, 7))), index=index)
    engine = Engine.open(index)
    for query in "owl", "flood bridge", "river loan", "river flood bridge owl":
        hits = engine.search(query, lang="en", k=20_000, where="shelf=s1")
        coverages = {hit.id: hit.coverage for hit in hits}
        assert hits.total == sum(coverage >= 0.5 for coverage in coverages.values()) > 0
        for least in 0, 0.3, 0.8:
            covering = {doc_id for doc_id, coverage in coverages.items() if coverage >= least}
            results = engine.search(query, lang="en", k=20_000, where="shelf=s1", least_coverage=least)
            assert (set(results.ids), results.total) == (covering, len(covering))
            assert sum(results.facets("shelf")["shelf"].values()) == len(covering)
            page = engine.search(query, lang="en", k=3, offset=2, where="shelf=s1", least_coverage=least)
            assert page.ids == results.ids[2:5]


@pytest.mark.parametrize("least", [-0.1, 50, "half", float("nan")])
def test_a_least_coverage_is_a_number_from_0_to_1(engine, least):
    with pytest.raises(ClirError, match="a number from 0 to 1"):
        engine.search("river", least_coverage=least)


def test_the_command_says_that_nothing_good_was_found(clir):
    build_index(DOCUMENTS["en"], lang="en")
    shown = clir("search", "chocolate owl").out
    for words in "No document has “chocolate”.", "Nothing good was found", "weak match", "lacks: chocolate":
        assert words in shown
    assert "Nothing good" not in clir("search", "owl").out
    as_json = clir("search", "chocolate owl", "--json")
    assert (json.loads(as_json.out)[0]["missing"], "Nothing good was found" in as_json.err) == (["chocolate"], True)
    assert json.loads(clir("search", "river flood", "--json", "--least-coverage", "1").out)[0]["coverage"] == 1
