"""What is private stays so: file modes, keys, deleted mail and temporary copies."""

import json
import os
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

from clir import Engine, build_index, delete_documents, train

BODY = "b3BlbnNzaC1rZXktdjEAAAAABG5vbmUAAAAEbm9uZQAAAAAAAAABAAAAMwAAAAtzc2gtZW"
KEY = f"-----BEGIN OPENSSH PRIVATE KEY-----\n{BODY}\n{BODY}\nAAAB==\n-----END OPENSSH PRIVATE KEY-----\n"


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def rights_of_others(folder):
    """Returns every right that the group or anyone else has to anything in the folder."""
    rights = 0
    for path in Path(folder), *Path(folder).rglob("*"):
        rights |= stat.S_IMODE(path.stat().st_mode) & 0o077
    return rights


@pytest.mark.parametrize(
    ("path", "mode", "rights"),
    [
        ("flood.txt", 0o644, 0o55),
        ("flood.txt", 0o640, 0o50),
        ("flood.txt", 0o600, 0),
        ("hr", 0o700, 0),
        ("", 0o750, 0o50),
    ],
)
@pytest.mark.parametrize("is_indexed_before", [False, True])
def test_an_index_is_no_more_widely_readable_than_its_files(
    usual_umask, archive, path, mode, rights, is_indexed_before
):
    if is_indexed_before:
        archive.sync()
    Path("archive", path).chmod(mode)
    archive.sync()
    assert rights_of_others("index") == rights
    delete_documents("flood")
    assert rights_of_others("index") == rights


def test_a_private_file_that_is_not_indexed_closes_nothing(usual_umask, archive, write):
    write("archive/id_ed25519", KEY).chmod(0o600)
    Path("archive/hr").chmod(0o700)
    archive.sync(exclude="hr")
    assert rights_of_others("index") == 0o055


def test_a_collection_and_models_follow_their_files_too(usual_umask, write, clir):
    path = write("own.tsv", "river\tFluss\n")
    path.chmod(0o600)
    build_index(path, lang="de")
    train(("en", "de"), pairs=path)
    assert rights_of_others("index") == rights_of_others("models") == 0


@pytest.mark.parametrize("options", [{"sync": True}, {"lang": "en"}])
def test_private_keys_are_left_out_and_listed(archive, write, options):
    write("archive/id_ed25519", KEY)
    write("archive/windows.txt", KEY.replace("\n", "\r\n").encode("utf-16"))
    write("archive/putty.ppk", f"PuTTY-User-Key-File-3: ssh-ed25519\nPrivate-Lines: 1\n{BODY}\nPrivate-MAC: 0a\n")
    write("archive/notes.txt", f"{archive.about('server')}\n{KEY}")
    write("archive/long.md", f"{archive.about('long') * 35}\n\n{KEY.replace(BODY, (BODY + chr(10)) * 40)}")
    write("archive/inbox", archive.mailbox("mail") + "> " + KEY.replace("\n", "\n> "))
    write("archive/a.jsonl", json.dumps({"id": "r", "text": archive.about("record") + KEY, "key": KEY}))
    write("archive/manual.txt", archive.about("manual") + " It begins with -----BEGIN PRIVATE KEY----- and goes on.")
    skipped = build_index("archive", **options).skipped
    engine = Engine.open("index")
    documents = [document for lang in engine.languages for document in engine.index(lang)]
    assert [document.id for document in documents if BODY[:20] in repr(document)] == []
    assert {"long", "mail", "manual", "record", "server"} <= set(archive.found())
    assert engine.document("manual").text.endswith("KEY----- and goes on.")
    for name in "archive/id_ed25519", "archive/windows.txt":
        assert skipped[name] == f"{name} is a private key."
    assert [document.id for document in documents if not document.text] == []


@pytest.mark.parametrize("header", ["X-Mozilla-Status: 0009", "X-Mozilla-Status2: 00200000", "X-Status: AD"])
def test_a_message_that_is_marked_as_deleted_goes(archive, write, header):
    write("archive/inbox", archive.mailbox("ant", "bee", headers={"ant": "X-Mozilla-Status: 0001\n"}))
    archive.sync(exclude="*.txt")
    assert archive.found() == ["ant", "bee"]
    write("archive/inbox", archive.mailbox("ant", "bee", headers={"ant": f"{header}\n"}))
    assert (archive.sync().skipped, archive.words()) == ({}, {"inbox#message=2": "bee"})


@pytest.mark.parametrize("is_zipped", [False, True])
def test_every_folder_of_a_maildir_is_read_but_what_is_deleted(archive, write, packed, is_zipped):
    names = {
        "inbox": "cur/1.host:2,S",
        "sent": ".Sent/cur/2.host:2,S",
        "kept": ".Archive.2020/new/3.host",
        "trashed": "cur/4.host:2,ST",
        "binned": ".Trash/cur/5.host:2,S",
        "config": ".Sent/dovecot-keywords",
        "hidden": ".git/HEAD",
    }
    files = {name: f"From: a@example.org\nSubject: Hi\n\n{archive.about(word)}" for word, name in names.items()}
    for name, content in {"all.zip": packed(files)}.items() if is_zipped else files.items():
        write(f"mail/{name}", content)
    archive.sync("mail")
    assert archive.found() == ["inbox", "kept", "sent"]


def test_half_an_emoji_is_replaced_when_it_is_read(archive, write):
    record = r'{"id": "r", "title": "river \ud83d", "text": "river \ud83d", "tag\ud83d": ["\ude00"]}'
    write("archive/a.jsonl", record)
    archive.sync(include="*.jsonl", lang="en")
    document = Engine.open("index").document("r")
    assert document.text == "river \ufffd\n\ufffd"
    assert (document.fields["title"], document.fields["tag\ufffd"]) == ("river \ufffd", ["\ufffd"])
    write("archive/a.jsonl", record)
    assert archive.sync().updated == 0


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs Linux")
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGTERM, 143), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_stopped_command_leaves_no_copy_of_a_mailbox(archive, tmp_path, stop, status):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", "clir", "index", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | {"TMPDIR": str(scratch)}) as process:
        # A pipe holds far less than this, so most of it has been copied when the last has been written.
        process.stdin.write(archive.mailbox("secret").encode() * 10_000)
        process.stdin.flush()
        time.sleep(0.05)
        process.send_signal(stop)
        assert process.wait() == status
    assert list(scratch.rglob("*")) == []
