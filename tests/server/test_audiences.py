"""Each audience's answers are held to those of a server whose archive never had the documents that it may not read."""

import json
import shutil
from email.message import EmailMessage

import pytest

from clir import ClirError, Engine, build_index
from clir.server.access import Access
from clir.server.audiences import read_audiences

AUDIENCES = """
staff: {token: staff-0123456789ab, group: Staff, where: ["path=public/*"]}
most: {token: most-0123456789abc, where: ["path!=hr/*", "type!=email"]}
personnel: {group: Personnel, where: "path=hr/*"}
boss: {token: boss-0123456789abc, where: []}
"""
PROXY = "proxy-0123456789ab"
GUIDE = "The keeper of the lock opens the sluice at dawn, and the river bank is then under water for an hour or two. "


def mail(subject, body):
    message = EmailMessage()
    message["From"] = "zugzwang@example.org"
    message["Subject"] = subject
    message.set_content(body)
    return message.as_string()


FILES = {
    "public/guide.md": f"# Locks\n\n{GUIDE * 3}",
    "public/loans.md": "# Loans\n\nThe bank gives a loan to the people of the town by the river.",
    "public/fluss.md": "# Fluss\n\nNach dem Regen ist der Fluss über die Ufer getreten, und alles war unter Wasser.",
    "sales/offer.md": "# Offer\n\nThe bank offers the town a marmoset for every loan that is paid early.",
    "hr/quokka/salaries.md": "---\nauthor: Xylander\ntags: [wombat]\n---\n# Salaries\n\nThe river bank pays a quetzal.",
    "hr/quokka/copy.md": f"# Locks\n\n{GUIDE * 3}",
    "hr/gehalt.md": "# Gehalt\n\nDie Bank am Fluss zahlt den Leuten ein Flussgehalt, und das ist nicht wenig Geld.",
    "hr/sueldo.md": "# Sueldo\n\nEl banco del río paga un sueldazo a la gente de la ciudad que trabaja en la orilla.",
    "inbox/bonus.eml": mail("Bonus", "The bank by the river has a narwhal for you."),
}
PLANTED = {
    "sales": ["marmoset", "sales"],
    "hr": ["quokka", "xylander", "wombat", "quetzal", "flussgehalt", "sueldazo", "salaries"],
    "inbox": ["narwhal", "zugzwang"],
}
READERS = {
    "staff": ({"Authorization": "Bearer staff-0123456789ab"}, ["public"]),
    "most": ({"Authorization": "Bearer most-0123456789abc"}, ["public", "sales"]),
    "groups": ({"Authorization": f"Bearer {PROXY}", "X-Forwarded-Groups": "Staff, Personnel,Other"}, ["public", "hr"]),
}
EVERY_WORD = [word for words in PLANTED.values() for word in words]
# The values to try for each parameter. A route with a new required one fails the test until that is listed here.
QUERIES = ["river bank", "lock sluice", "Fluss", "bank -loan", "author:x* bank", "the river bank pays ", "bank tags:w*"]
QUERIES += [typed for word in EVERY_WORD for typed in (word, word[:3], word[:3] + word[4:])]
REQUIRED = {"q": QUERIES, "id": list(FILES), "text": ["Flussgehalt am Ufer"], "lang": ["de", "es"], "to": ["en"]}
OPTIONAL = {
    "explain": [True],
    "details": [True],
    "lang": ["en", "de", "es"],
    "to": ["de", "en"],
    "only": ["de", "es"],
    "where": ["autor=x", "author=xylander", "path=hr/*", "folder!=public", "date>1", "from>1"],
    "pin": ["bank=de:Flussgehalt", "bank=es:sueldazo"],
    "least_coverage": [0],
    "set": ["query.syntax=true", "feedback.method=rm3"],
}


def indexed(folder, kept):
    for name, content in FILES.items():
        if name.partition("/")[0] in kept:
            path = folder / "files" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content, "utf-8")
    build_index(folder / "files", sync=True, index=folder / "index")
    return folder / "index"


def requests_for(description):
    """Yields each route's method with each value of what it needs, and its first such with each other value."""
    for path, operations in description["paths"].items():
        parameters = operations["get"]["parameters"]
        needed = {parameter["name"]: REQUIRED[parameter["name"]] for parameter in parameters if parameter["required"]}
        first = {name: values[0] for name, values in needed.items()}
        syntax = {parameter["name"]: "query.syntax=true" for parameter in parameters if parameter["name"] == "set"}
        choices = needed | {
            parameter["name"]: OPTIONAL.get(parameter["name"], [])
            for parameter in parameters
            if not parameter["required"]
        }
        varied = [first | syntax | {name: value} for name, values in choices.items() for value in values]
        for method in operations:
            yield from ((method, path[1:], asked) for asked in [first, *varied])


def answer(client, headers, method, route, asked):
    if method == "post":
        body = {name: [value] if name == "where" else value for name, value in asked.items()}
        response = client.ask(route, headers, "POST", json.dumps(body))
    else:
        response = client.ask(route, headers, **asked)
    return response.status_code, response.text


@pytest.fixture
def serving(in_thread, archive, write, tmp_path):
    def serving(index):
        access = Access.of("127.0.0.1", [], PROXY, False, index, read_audiences(str(write("a.yaml", AUDIENCES))))
        return in_thread(Engine.open(index, archive / "models"), access)

    return serving


@pytest.mark.parametrize(
    "reader", ["staff", pytest.param("most", marks=pytest.mark.slow), pytest.param("groups", marks=pytest.mark.slow)]
)
def test_on_every_route_what_is_hidden_looks_like_what_does_not_exist(serving, in_thread, archive, tmp_path, reader):
    headers, readable = READERS[reader]
    guarded = serving(indexed(tmp_path / "whole", ["public", *PLANTED]))
    bare = in_thread(Engine.open(indexed(tmp_path / "bare", readable), archive / "models"))
    hidden = [word for folder, words in PLANTED.items() if folder not in readable for word in words]
    shown_to_all = ""
    for method, route, asked in requests_for(guarded("openapi.json")):
        status, text = answer(guarded, headers, method, route, asked)
        assert status < 500
        typed = json.dumps(asked).lower()
        assert (route, asked, [word for word in hidden if word in text.lower() and word not in typed]) == (
            route,
            asked,
            [],
        )
        if route != "api/ticket":
            assert (route, asked, status, text) == (route, asked, *answer(bare, {}, method, route, asked))
        if asked == {"q": asked.get("q", "")[:3]}:
            shown_to_all += answer(guarded, {"Authorization": "Bearer boss-0123456789abc"}, method, route, asked)[1]
    # The same requests do bring the words out, for someone who may see them.
    assert [word for word in hidden if word not in shown_to_all.lower()] == []


def test_only_the_proxy_names_groups_and_nobody_else_gets_in(serving, tmp_path):
    client = serving(indexed(tmp_path, ["public", "hr"]))

    def status(token, groups=None):
        headers = {"Authorization": token and f"Bearer {token}", "X-Forwarded-Groups": groups}
        return client.ask("api/document", headers, id="hr/gehalt.md").status_code

    assert status(PROXY, "Personnel") == 200
    assert [status(PROXY, "Staff"), status("staff-0123456789ab", "Personnel")] == [404, 404]
    assert [status(PROXY), status(PROXY, "personnel"), status(PROXY, "boss")] == [403] * 3
    assert [status(None, "Personnel"), status("Personnel")] == [401] * 2


def test_an_audience_holds_for_documents_that_come_later(serving, tmp_path, eventually, small_segments):
    client = serving(index := indexed(tmp_path, ["public", "hr"]))

    def paths(token):
        hits = client.ask("api/search", {"Authorization": f"Bearer {token}"}, q="pelican", lang="en").json()["hits"]
        return sorted(hit["fields"]["path"] for hit in hits)

    # A file of this name must not make the audience's condition a literal one.
    for name, place in ("hr/*", "safe"), ("hr/new.md", "office"), ("public/new.md", "harbour"):
        (tmp_path / "files" / name).write_text(f"There is a pelican in the {place}, and it will not go away.")
    build_index(tmp_path / "files", sync=True, index=index)
    eventually(lambda: len(paths("boss-0123456789abc")) == 3)
    assert paths("staff-0123456789ab") == paths("most-0123456789abc") == ["public/new.md"]

    shutil.rmtree(tmp_path / "files" / "public")
    build_index(tmp_path / "files", sync=True, index=index, yes=True)
    eventually(lambda: len(paths("boss-0123456789abc")) == 2)
    assert client.ask("api/search", READERS["staff"][0], q="pelican").status_code == 503


def test_a_ticket_opens_one_file_for_a_while_within_its_audience(serving, tmp_path, monkeypatch):
    client = serving(indexed(tmp_path, ["public", "hr"]))

    def ticket(doc_id):
        return client.ask("api/ticket", READERS["staff"][0], id=doc_id).json()["ticket"]

    guide = ticket("public/guide.md")
    assert client.ask("api/file", id="public/guide.md", ticket=guide).text == FILES["public/guide.md"]
    assert client.ask("api/file", id="hr/gehalt.md", ticket=ticket("hr/gehalt.md")).status_code == 404
    refused = [
        client.ask("api/file", id="public/loans.md", ticket=guide),
        client.ask("api/file", id="public/guide.md", ticket=f"9{guide}"),
        client.ask("api/file", id="public/guide.md", ticket="é"),
        client.ask("api/document", id="public/guide.md", ticket=guide),
    ]
    monkeypatch.setattr("clir.server.tickets._SECONDS", -1)
    refused.append(client.ask("api/file", id="public/guide.md", ticket=ticket("public/guide.md")))
    assert [response.status_code for response in refused] == [401] * 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no audience"),
        ("- staff", "is not a mapping"),
        ("a: {token: 0123456789abcdef", "invalid YAML"),
        ("a: {token: 0123456789abcdef}", "a has no where"),
        ("a:\n  token: 0123456789abcdef\n  where:\n", "line 3: where needs a single value"),
        ("a: {token: 0123456789abcdef, wher: [type=text]}", "Did you mean where?"),
        ("a: {token: 0123456789abcdef, where: [{type: text}]}", "needs a single value"),
        ("a: {token: 0123456789abcdef, where: [public]}", "is no condition"),
        ("a: {token: 0123456789abcdef, where: [type=text], where: []}", "where is already on line 1"),
        ("a: {token: 0123456789abcdef, where: [foldr!=hr]}", "line 1: no document has the field foldr"),
        ("a: {token: short, where: []}", "at least 16"),
        ("a: {where: []}", "neither a token nor a group"),
        ("a: {group: staff, where: []}", "only a trusted proxy may name"),
        ("a: {token: 0123456789abcdef, where: []}\nb: {token: 0123456789abcdef, where: []}", "the same token as a"),
    ],
)
def test_a_broken_file_of_audiences_stops_the_server(clir, write, monkeypatch, text, message):
    monkeypatch.delenv("CLIR_TOKEN", False)
    build_index([{"id": "a", "text": "river", "folder": "hr", "type": "text"}], lang="en")
    outcome = clir("serve", "--port", 0, "--audiences", write("a.yaml", text))
    assert (outcome.status, message in outcome.err, "0123456789abcdef" in outcome.err) == (2, True, False), outcome.err


@pytest.mark.parametrize(
    ("token", "is_waived", "message"),
    [(None, True, "Leave out one"), (PROXY, False, "belongs to no audience")],
)
def test_audiences_leave_no_other_way_in(write, token, is_waived, message):
    audiences = read_audiences(str(write("a.yaml", "a: {token: 0123456789abcdef, where: []}")))
    with pytest.raises(ClirError, match=message):
        Access.of("127.0.0.1", [], token, is_waived, None, audiences)
