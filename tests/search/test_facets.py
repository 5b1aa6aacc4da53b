import pickle
from collections import Counter
from random import Random

import pytest

from clir import ClirError, Engine, build_index, delete_documents


def test_facets_count_the_live_matches_of_every_segment_and_language(tmp_path, small_segments):
    random, documents = Random(0), {}
    for lang, numbers in ("en", range(90)), ("de", range(90, 150)), ("en", range(60, 80)):
        new = {
            n: {
                "id": n, "text": random.choice(["Oslo", "Oslo", "Rome"]), "Shelf": random.randrange(4),
                "tags": random.sample(["Red", "Blue", "Grün", "7"], 2),
                "date": random.choice([f"{year}-0{n % 9 + 1}-11" for year in (2019, 2020)] + ["2020", "unknown"]),
            }
            for n in numbers
        }  # fmt: skip
        build_index(new.values(), lang=lang, index=tmp_path, update=True)
        documents |= {n: each | {"lang": lang} for n, each in new.items()}
    delete_documents([str(documents.pop(n)["id"]) for n in (3, 61, 100)], index=tmp_path)
    found = [each for each in documents.values() if each["text"] == "Oslo" and each["Shelf"] > 0]

    results = Engine.open(tmp_path, None, {"translation.method": "none"}).search(
        "Oslo", lang="en", k=1, where="shelf>0"
    )
    assert results.totals == pickle.loads(pickle.dumps(results)).totals == Counter(each["lang"] for each in found)
    assert (facets := results.facets(["shelf", "tags", "date"])) == {
        "shelf": Counter(str(each["Shelf"]) for each in found),
        "tags": Counter(tag for each in found for tag in each["tags"]),
        "date": Counter(each["date"].partition("-")[0] for each in found),
    }
    assert all(list(counts.values()) == sorted(counts.values(), reverse=True) for counts in facets.values())
    assert results.facets("date", most=1) == {"date": {"2020": facets["date"]["2020"]}}


def test_a_facet_needs_a_field_and_an_index(tmp_path):
    build_index([{"id": 1, "text": "Oslo", "shelf": "A"}], lang="en", index=tmp_path)
    results = Engine.open(tmp_path).search("Rome")
    assert results.facets("shelf") == {"shelf": {}}
    with pytest.raises(ClirError, match="Did you mean shelf"):
        results.facets("shelves")
    with pytest.raises(ClirError, match="Search again"):
        pickle.loads(pickle.dumps(results)).facets("shelf")


@pytest.mark.parametrize("condition", ["tag=News|Sport", 'tag="News|Sport"', "tag=4*", "tag='4*'"])
def test_a_value_with_a_bar_or_a_star_counts_and_filters_as_itself(tmp_path, condition):
    tags = ["News|Sport", "4*"] * 2 + ["News", "Sport", "Sport", "42", "4 stars"]
    build_index([{"id": n, "text": "Oslo", "tag": tag} for n, tag in enumerate(tags)], lang="en", index=tmp_path)
    engine = Engine.open(tmp_path)
    assert engine.search("Oslo").facets("tag") == {"tag": Counter(tags)}
    assert engine.search("Oslo", where=condition).total == 2
    assert engine.search("Oslo", where="tag=Sport|42").total == 3
    assert engine.search("Oslo", where='tag="Sport|42"').total == 0


def test_a_deleted_record_shows_in_no_message_and_no_list_of_fields(tmp_path, small_segments, caplog):
    records = [{"id": 1, "text": "Oslo", "date": "2020-01-01"}, {"id": 2, "text": "Oslo", "date": "ask Zora", "pay": 9}]
    build_index(records, lang="en", index=tmp_path)
    Engine.open(tmp_path).search("Oslo", where="date>=2020")
    assert "zora" in caplog.text
    caplog.clear()
    delete_documents("2", index=tmp_path)
    engine = Engine.open(tmp_path)
    assert (engine.search("Oslo", where="date>=2020").ids, engine.index("en").fields) == (["1"], ["date"])
    assert "zora" not in caplog.text
    with pytest.raises(ClirError, match=r"no document has the field pai\. The fields are date\.$"):
        engine.search("Oslo", where="pai=9")
