import asyncio
import json
import os
import sys

import pytest
from mcp import Client, StdioServerParameters

from clir import Engine, build_index

FILLER = "The ships come in with the tide and leave again with it. "


@pytest.fixture
def harbour(write, tmp_path):
    locks = f"{FILLER * 40}\n\nThe sluice opens at dawn.\n\n{FILLER * 40}"
    weirs = "Anglers sit on the wall in summer, with their rods. " * 70 + "\n\nEach weir has a sluice of oak."
    book = f"# Locks\n\n{locks}\n\n# Weirs\n\n{weirs}"
    notice = "Nobody may swim near the sluice, since the current is strong there."
    files = {"book.md": book, "copy.md": book, "notice.md": notice, "quoted.md": f"Note: {notice}", "x.md": "Trains."}
    for name, text in files.items():
        write(f"files/{name}", text)
    build_index(tmp_path / "files", lang="en", sync=True, index=tmp_path / "index")
    return Engine.open(tmp_path / "index")


def test_each_thing_is_said_once_and_a_file_may_give_several_sections(harbour):
    texts = [passage.text for passage in harbour.context("sluice").passages]
    said = [sum(words in text for text in texts) for words in ("opens at dawn", "sluice of oak", "Nobody may swim")]
    assert (said, len(texts)) == ([1, 1, 1], 3)


@pytest.mark.parametrize("budget", [100, 250, 700, 6000])
def test_the_passages_keep_to_the_budget_and_hold_their_matches(harbour, budget):
    for question in "sluice", "sluice dawn":
        passages = harbour.context(question, budget=budget).passages
        assert 0 < sum(len(passage.text) for passage in passages) <= budget
        assert all(
            "sluice" in passage.text and passage.text in harbour.document(passage.id).text for passage in passages
        )


def test_a_passage_has_its_source_or_the_answer_says_that_there_is_none(served):
    (first, *_) = served("context", q="rain river", only="de")["passages"]
    assert first["source"] == {"title": "Hochwasser", "url": "https://a.example/1", "date": "2021-07-15T08:00"}
    assert (first["id"], first["is_whole"], first["coverage"], "Regen" in first["text"]) == ("flood", True, 1, True)
    nothing = served("context", q="chocolate river", lang="en")
    assert (nothing["passages"], nothing["total"], nothing["unknown"]) == ([], 0, ["chocolate"])
    assert nothing["message"].startswith("Nothing good was found")
    assert served("context", q="chocolate river", lang="en", least_coverage=0)["passages"]


def test_a_long_question_is_posted_and_its_scene_does_not_drown_it(served):
    scene = "My cousin has been pestering me about this throughout our holidays. " * 40
    response = served.ask("api/context", method="POST", body=json.dumps({"q": f"{scene}Which bank gave us a loan?"}))
    assert response.json()["passages"][0]["id"] == "money"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("q=river", "not JSON"),
        ('["river"]', "no object"),
        ('{"q": "\\ud800"}', "not JSON"),
        ('{"question": "river"}', "no parameter 'question'"),
        ('{"q": "river", "budget": 5}', "budget cannot be 5"),
        pytest.param(json.dumps({"q": "a" * 10_001}), "at most 10000 characters", id="a long question"),
        pytest.param(" " * 140_000, "the body has over", id="a long body"),
    ],
)
def test_a_mistake_in_a_body_is_named(served, body, message):
    response = served.ask("api/context", method="POST", body=body)
    assert (response.status_code, message in response.json()["error"]) == (400, True), response.text


def test_the_sdk_s_client_searches_the_demo_and_reads_a_document(demo_folder):
    command = ["-m", "clir", "mcp", "--index", str(demo_folder / "index"), "--models", str(demo_folder / "models")]

    async def conversation():
        async with Client(StdioServerParameters(command=sys.executable, args=command, env=dict(os.environ))) as client:
            tools = await client.list_tools()
            found = await client.call_tool("search", {"question": "river bank flood"})
            document = await client.call_tool("document", {"id": "de-01"})
            return tools.tools, found, document, await client.call_tool("document", {"id": "none"})

    tools, found, document, missing = asyncio.run(conversation())
    assert {tool.name: tool.annotations.read_only_hint for tool in tools} == {"search": True, "document": True}
    assert "de-01" in [passage["id"] for passage in found.structured_content["passages"]]
    assert document.structured_content["text"].startswith("Nach drei Tagen Regen")
    assert (missing.is_error, "no document has the id 'none'" in missing.content[0].text) == (True, True)
