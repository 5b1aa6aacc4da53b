import json
import re
from pathlib import Path

import jsonschema
import pytest
from openapi_spec_validator import validate

from clir import Engine


@pytest.mark.parametrize(
    ("asked", "flags"),
    [
        ({"q": "river bank"}, ""),
        ({"q": "Fluss", "lang": "", "only": "", "k": ""}, ""),
        ({"q": "river", "lang": "English", "only": "de,zh", "k": 2, "offset": 1}, "--only de,zh -k 2 --offset 1"),
        ({"q": "river", "where": ["date>=2020", "type=news"]}, "--where date>=2020 --where type=news"),
        ({"q": "river -loan", "explain": "true"}, "--explain"),
        ({"q": "river -loan", "set": "query.syntax=true"}, "--set query.syntax=true"),
        ({"q": "river bank", "set": "retrieval.model=bm25"}, "--set retrieval.model=bm25"),
    ],
)
def test_the_hits_are_those_of_the_command(served, archive, clir, asked, flags):
    folders = "--index", archive / "index", "--models", archive / "models"
    printed = json.loads(clir("search", asked["q"], "--json", *flags.split(), *folders).out)
    assert printed
    assert served("search", **asked)["hits"] == printed


def test_a_search_says_what_it_looked_for_and_obeys_pins_and_bans(served):
    def german(**rulings):
        found = served("search", q="bank", lang="en", only="de", **rulings)
        assert served("translate", q="bank", lang="en", only="de", **rulings).items() <= found.items()
        (word,) = found["translations"]["de"]["words"]
        return {each["word"] for each in word["alternatives"]} & {"Bank", "Ufer"}, {hit["id"] for hit in found["hits"]}

    assert german()[0] == {"Bank", "Ufer"}
    assert german(pin="bank=de:Ufer") == ({"Ufer"}, {"flood"})
    assert (german(ban="bank=de:Ufer")[0], "loan" in german(ban="bank=de:Ufer")[1]) == ({"Bank"}, True)


def test_each_facet_s_condition_leaves_its_count(served):
    facets = served("facets", q="river", lang="en", only="de,en")
    assert facets["languages"] == {"ar": 1, "de": 2, "en": 2, "es": 1, "zh": 1}
    counts = {name: {each["value"]: each["count"] for each in values} for name, values in facets["fields"].items()}
    assert counts == {"date": {"2021": 2, "2019": 1, "2023": 1}, "type": {"Diary": 2, "News": 2}}
    for query in "river", "zebra":
        values = [each for values in served("facets", q=query, lang="en")["fields"].values() for each in values]
        totals = [served("search", q=query, lang="en", where=each["where"])["total"] for each in values]
        assert totals == [each["count"] for each in values] != []


def test_words_are_completed_and_corrected(served):
    assert served("complete", q="the riv")["words"][0] == "river"
    assert [served("suggest", q=q, lang="en")["suggestion"] for q in ("rievr bank", "river")] == ["river bank", None]


def test_a_document_comes_whole_or_in_marked_and_translated_passages(served):
    assert served("document", id="rio") == {
        "id": "rio", "lang": "es", "title": "", "fields": {}, "text": "El agua del río llegó a la orilla.",
    }  # fmt: skip
    title, text = served("passages", id="flood", term=["fluss", "ufer"], to="en")["passages"]
    assert (title["text"], [text["text"][slice(*span)] for span in text["matches"]]) == (
        "Hochwasser",
        ["Fluss", "Ufer"],
    )
    assert ["Fluss", "river"] in text["gloss"]
    assert "river" in served("passages", id="rio", to="en")["passages"][0]["translation"]
    near = served("passages", id="book", near="… Die Brücke ist alt. Das …")
    assert (near["part"], near["parts"], served("passages", id="book")["part"]) == (3, 4, 1)


def test_the_languages_and_the_fields_are_listed(served):
    languages = served("languages")["languages"]
    assert languages[0] == {"code": "ar", "name": "Arabic", "direction": "rtl", "documents": 1}
    assert [(each["code"], each["documents"]) for each in languages[1:]] == [
        ("de", 3),
        ("en", 28),
        ("es", 1),
        ("zh", 2),
    ]
    assert {"date", "title", "type", "url"} <= set(served("fields")["fields"])


def test_the_docs_list_each_route_with_its_parameters(served):
    reference = (Path(__file__).parents[2] / "docs" / "reference" / "server.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| `(/api/\w+)` \|(.*?)\|", reference)
    listed = {route: set(re.findall(r"`(\w+)`", parameters)) for route, parameters in rows}
    assert listed == {
        route: {parameter["name"] for parameter in methods["get"]["parameters"]}
        for route, methods in served("openapi.json")["paths"].items()
    }


def test_every_answer_fits_the_openapi_description(served):
    validate(description := served("openapi.json"))
    river, document = {"q": "river bank", "lang": "en"}, {"id": "flood", "lang": "de"}
    asked = dict.fromkeys(["translate", "facets", "suggest", "complete", "context"], river) | {
        "search": river | {"explain": True, "details": True},
        "render": {"text": "der Fluss", "lang": "de", "to": "en"},
        "ticket": document,
        "document": document,
        "passages": document | {"to": "en", "term": "fluss"},
    }
    assert len(description["paths"]) == 14
    del description["paths"]["/api/file"]  # which answers with the file itself
    for path, operation in description["paths"].items():
        given = asked.get(path.removeprefix("/api/"), {})
        assert given.keys() <= {each["name"] for each in operation["get"]["parameters"]}
        for status, more in ("200", {}), ("4XX", {"method": "PUT"}):
            schema = operation["get"]["responses"][status]["content"]["application/json"]["schema"]
            whole = {
                name: shape | {"additionalProperties": False}
                for name, shape in description["components"]["schemas"].items()
            }
            jsonschema.validate(
                served.ask(path[1:], **given, **more).json(), schema | {"components": {"schemas": whole}}
            )


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("search", 400, "q is missing"),
        ("search?q=a&k=0", 400, "k cannot be '0'"),
        ("search?q=a&k=ten", 400, "k cannot be 'ten'"),
        ("search?q=a&k=101", 400, "less than or equal to 100"),
        ("search?q=a&offset=1001", 400, "less than or equal to 1000"),
        pytest.param("search?q=" + "a" * 1001, 400, "at most 1000 characters", id="a long query"),
        pytest.param("search?q=a" + "&where=type=x" * 21, 400, "at most 20 items", id="many conditions"),
        ("search?q=a&q=b", 400, "q is given twice"),
        ("search?q=Br%FCcke", 400, "not in UTF-8"),
        ("search?q=a&ofset=1", 400, "Did you mean offset?"),
        ("search?q=a&lang=nonsense", 400, "unknown language"),
        ("search?q=a&lang=fi", 400, "no table translates fi into ar, de, en, es, zh."),
        ("search?q=a&only=fi", 400, "but no fi"),
        ("search?q=a&where=colour=red", 400, "no document has the field colour"),
        ("search?q=a&where=date", 400, "is no condition"),
        ("search?q=bank&pin=bank", 400, "pin=bank=de:Ufer"),
        ("search?q=bank&pin=bank=de:Gans", 400, "no document in de has the word"),
        ("search?q=a&set=retrieval.model=os:system", 400, "a request cannot set"),
        ("search?q=a&set=translation.glossary=terms.csv", 400, "a request cannot set"),
        ("search?q=a&set=dense.model=any", 400, "a request cannot set"),
        ("search?q=a&set=query.syntax=true&set=query.syntax=false", 400, "set twice"),
        ("document?id=zoo", 400, "the id zoo is in en, zh"),
        ("document?id=../manifest.json", 404, "no document has the id"),
        ("document?id=flood&lang=en", 404, "no document has the id"),
        ("passages?id=book&part=5", 404, "from 1 to 4"),
        ("passages?id=book&to=fi", 400, "no table translates de into fi."),
        ("nothing", 404, "openapi.json"),
        ("../page/%2e%2e/app.py", 404, "nothing at this address"),
    ],
)
def test_a_mistake_gets_its_status_and_a_message_with_no_path(served, archive, address, status, message):
    response = served.ask(f"api/{address}")
    assert (response.status_code, message in response.json()["error"]) == (status, True), response.text
    assert archive.name not in response.text


@pytest.mark.parametrize("text", ["\0", "🙂", '"', "-river", " ", "river " * 166, "\u202eriver\n", "%s {0}"])
def test_any_text_is_a_query(served, text):
    for route in "search", "facets", "translate":
        served(route, q=text, set="query.syntax=true")
    assert served("suggest", q=text)["lang"] == served("complete", q=text)["lang"]


def test_a_damaged_index_is_the_server_s_fault(in_thread, archive, monkeypatch, caplog):
    client = in_thread(engine := Engine.open(archive / "index"))
    arrays = engine._assembly.indexes["de"].part.arrays
    monkeypatch.setattr(arrays, "_checksums", arrays._checksums + 1)
    monkeypatch.setattr(arrays, "_unchecked", bytearray([True]) * len(arrays._checksums))
    response = client.ask("api/document", id="flood", lang="de")
    assert (response.status_code, archive.name in response.text, archive.name in caplog.text) == (500, False, True)
