import io
import re
import sys

import pytest

from clir import build_index, train


@pytest.fixture
def repl(clir, write, monkeypatch, tmp_path):
    documents = {"savings": "Bank", "shore": "Ufer", "hedgehog": "Igel", "bird": "Vogel"}
    build_index(documents, lang="de", index=tmp_path / "index")
    train(("en", "de"), dictionary=[*[("bank", "Bank")] * 3, ("bank", "Ufer"), ("bird", "Vogel")], models="models")
    write("topics.tsv", "t1\tbird\nt2\tbank\nt3\thedgehog\n")
    write("qrels", "t1 0 bird 1\nt2 0 shore 1\nt2 0 savings 0\nt3 0 hedgehog 1\n")

    def repl(*lines, options=("--topics", "topics.tsv", "--qrels", "qrels")):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(lines)))
        outcome = clir("repl", "-q", "--lang", "en", "--index", "index", "--models", "models", *options)
        return re.split(r"(?m)^\w+> .*\n", outcome.out)[1:], outcome.err

    return repl


def test_a_failed_topic_is_explained_and_mended(repl):
    (first, why, pinned, steps), _ = repl(":topic t2", ":why", ":pin bank de:Ufer", ":topic")
    assert re.findall(r"(savings|shore).*?(not relevant|✓ relevant)", first) == [
        ("savings", "not relevant"),
        ("shore", "✓ relevant"),
    ]
    assert "AP 0.5000, nDCG 0.6309" in first
    assert re.search(r"wrong sense +0.5000 +bank(?s:.*):pin bank de:Ufer", why)
    assert "AP 1.0000 (+0.5000)" in pinned
    assert re.search(r":pin bank de:Ufer +1.0000 \(\+0.5000\)", steps)


def test_a_document_that_was_not_found_is_listed_and_explained(repl):
    (_, missed, explained), err = repl(":topic t3", ":missed", ":explain hedgehog")
    assert re.search(r"not found +hedgehog +hedgehog +Igel", missed)
    assert ("✓ relevant" in explained, "error" in err) == (True, False)


def test_the_worst_topics_come_first(repl):
    (worst,), _ = repl(":worst 2")
    assert re.findall(r"(?m)^(t\d) +(\S+)", worst) == [("t3", "0.0000"), ("t2", "0.5000")]
    assert "MAP is 0.5000 over 3 topics" in worst


def test_two_settings_stand_side_by_side_and_nothing_is_changed(repl):
    (first, compared, again), _ = repl(":topic t2", ":compare translation.method=best", ":topic t2")
    assert "AP 0.0000 (-0.5000)" in compared
    assert "0 topics gain and 1 lose" in compared
    assert again == first


def test_mistakes_are_named(repl):
    assert "there is no topic t22. Did you mean t2?" in repl(":topic t22")[1]
    assert "no topic is chosen" in repl(":missed")[1]
    assert "--topics FILE --qrels FILE" in repl(":worst", options=())[1]
    assert "Give both" in repl(options=("--qrels", "qrels"))[1]
