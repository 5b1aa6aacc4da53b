import os
import socket
import sys

import pytest

from clir import ClirError, Engine, build_index
from clir.server.access import Access

TOKEN = "0123456789abcdef"


@pytest.mark.parametrize(
    ("host", "on_loopback", "elsewhere"),
    [
        ("localhost:8000", True, True),
        ("LOCALHOST.", True, True),
        ("127.0.0.1", True, True),
        ("[::1]:8000", True, True),
        ("search.example.org:443", True, True),
        ("192.0.2.7:8000", False, True),
        ("other.example.org", False, False),
        ("localhost.example.org", False, False),
        ("127.0.0.1.example.org", False, False),
        ("localhost:80@example.org", False, False),
        ("", False, False),
    ],
)
def test_only_known_names_are_answered_to(host, on_loopback, elsewhere):
    each = [Access.of(address, ["Search.example.org"], TOKEN, False) for address in ("127.0.0.1", "0.0.0.0")]
    assert [access.knows(host) for access in each] == [on_loopback, elsewhere]


def test_another_name_is_refused_on_every_route(served):
    for route in "", "api/health", "api/search?q=river":
        response = served.ask(route, {"Host": "other.example.org"})
        assert (response.status_code, "--allow-host" in response.json()["error"]) == (403, True)


def test_other_sites_may_link_to_the_page_but_not_call_the_api(served):
    statuses = [served.ask(route, {"Sec-Fetch-Site": "cross-site"}).status_code for route in ("", "api/search?q=river")]
    assert statuses == [200, 403]


def test_a_proxy_gets_answers_only_with_a_token_or_a_waiver(in_thread, archive):
    headers = {"X-Forwarded-For": "192.0.2.7", "Authorization": f"Bearer {TOKEN}"}
    accesses = Access(), Access(token=TOKEN), Access(is_waived=True)
    clients = [in_thread(Engine.open(archive / "index"), access) for access in accesses]
    assert [client.ask("api/fields", headers).status_code for client in clients] == [403, 200, 200]


@pytest.mark.skipif(sys.platform != "linux", reason="asks Linux who is calling")
def test_an_index_that_is_closed_to_other_users_is_served_only_to_its_owner(in_thread, tmp_path, monkeypatch):
    build_index({"a": "river"}, lang="en", index=tmp_path)
    client = in_thread(Engine.open(tmp_path), Access(index=tmp_path))

    def status(mode):
        tmp_path.chmod(mode)
        return client.ask("api/document", id="a").status_code

    assert status(0o700) == 200
    another_user = os.geteuid() + 1
    monkeypatch.setattr(os, "geteuid", lambda: another_user)
    assert (status(0o755), status(0o700)) == (200, 403)
    monkeypatch.setattr("clir.server.access.can_tell_users", lambda: False)
    with pytest.raises(ClirError, match="is closed to the other users"):
        Access.of("127.0.0.1", [], None, False, tmp_path)


def test_every_answer_has_the_security_policy(served):
    for route in "", "page/main.js", "api/search?q=river", "api/search", "nothing":
        headers = served.ask(route).headers
        assert headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")
        assert (headers["x-content-type-options"], headers.get("access-control-allow-origin")) == ("nosniff", None)


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE", "PATCH"])
def test_it_only_reads(served, method):
    assert served.ask("api/document", method=method, id="flood").status_code == 405


def test_a_token_guards_all_that_comes_from_the_index(in_thread, archive):
    client = in_thread(Engine.open(archive / "index"), Access(token=TOKEN))
    paths = client("openapi.json")["paths"]
    assert [path for path in paths if client.ask(path[1:]).status_code != 401] == ["/api/health"]
    assert [path for path in paths if not paths[path]["get"]["security"]] == ["/api/health"]
    given = [f"Bearer {TOKEN}", f"bearer {TOKEN}", f"Bearer {TOKEN}0", "Bearer é", f"Basic {TOKEN}", "Bearer"]
    assert [client.ask("api/fields", {"Authorization": each}).status_code for each in given] == [200] * 2 + [401] * 4


@pytest.mark.parametrize(
    ("flags", "token", "message"),
    [
        ("--host 0.0.0.0", None, "Set CLIR_TOKEN to a secret that they must give, or give --no-token"),
        ("--host 0.0.0.0 --no-token", None, "there is no index"),
        ("--host 0.0.0.0", TOKEN, "there is no index"),
        ("--allow-host search.example.org", None, "anyone who reaches search.example.org could read"),
        ("--allow-host search.example.org --no-token", None, "there is no index"),
        ("--allow-host search.example.org", TOKEN, "there is no index"),
        ("--host localhost", None, "there is no index"),
        ("", "short", "at least 16"),
        ("", "", "at least 16"),
        ("--no-token", TOKEN, "Leave out one of them"),
        ("--allow-host https://example.org/", None, "is no host's name"),
    ],
)
def test_the_command_checks_who_could_read_before_it_opens_the_index(clir, monkeypatch, flags, token, message):
    monkeypatch.delenv("CLIR_TOKEN", False) if token is None else monkeypatch.setenv("CLIR_TOKEN", token)
    outcome = clir("serve", "--port", 0, *flags.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_a_port_that_cannot_be_had_is_named(clir):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Give another --host or --port" in clir("serve", "--port", taken.getsockname()[1]).err
    assert "from 0 to 65535" in clir("serve", "--port", 70000).err


def test_the_missing_extra_is_named(clir, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert all("pip install '.[serve]'" in clir(*command).err for command in (["serve"], ["demo", "--serve"]))
