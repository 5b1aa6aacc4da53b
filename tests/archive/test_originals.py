import gzip
import pickle
from email import message_from_bytes
from email.message import EmailMessage

import pytest

from clir import ClirError, Engine, build_index, delete_documents

pytestmark = pytest.mark.usefixtures("clir")

KEY = "-----BEGIN PRIVATE KEY-----\n" + "QUJD" * 16 + "\n-----END PRIVATE KEY-----\n"
PROSE = "The keeper of the lock opens the sluice at dawn. " * 70


def mail(subject, **attachments):
    message = EmailMessage()
    message["From"] = "ann@example.org"
    message["Subject"] = subject
    message.set_content(f"This is about the {subject}.")
    for name, data in attachments.items():
        message.add_attachment(data, "application", "octet-stream", filename=name.replace("_", "."))
    return message.as_bytes()


def mailbox(*messages):
    return b"".join(b"From ann@example.org Mon Jan  4 10:00:00 2021\n" + message + b"\n" for message in messages)


@pytest.fixture
def indexed(write):
    def indexed(files, **options):
        for name, content in files.items():
            write(f"archive/{name}", content)
        build_index("archive", lang="en", sync=True, **options)
        return Engine.open("index")

    return indexed


def original(engine, doc_id):
    """Returns its name and its bytes, or None if it is refused."""
    engine.document(doc_id)
    try:
        opened = engine.original(doc_id)
    except ClirError as error:
        assert "cannot be given" in str(error)
        return None
    with opened.content as file:
        return opened.name, file.read()


def test_a_member_comes_out_of_whatever_it_lies_in(indexed, packed):
    offer = packed({"a/offer.txt": "An offer.", "a/terms & rates.txt": "Some terms."})
    engine = indexed(
        {
            "my notes.txt": "Some notes.",
            "log.txt.gz": gzip.compress(b"A log."),
            "old.zip": packed({"a.txt": "First.", "deep.tar": packed({"b/c.txt": "Second."}, "tar")}),
            "inbox": mailbox(mail("weather"), mail("harbour", plan_txt=b"A plan.", offer_zip=offer), mail("roof")),
        }
    )
    assert original(engine, "my%20notes") == ("my notes.txt", b"Some notes.")
    assert original(engine, "log") == ("log.txt", b"A log.")
    assert original(engine, "old.zip/deep.tar/b/c") == ("c.txt", b"Second.")
    assert original(engine, "inbox#message=2&attachment=1") == ("plan.txt", b"A plan.")
    terms = "inbox#message=2&attachment=2&file=a/terms%20&%20rates.txt"
    assert original(engine, terms) == ("terms & rates.txt", b"Some terms.")
    name, data = original(engine, "inbox#message=2")
    assert (name, message_from_bytes(data)["subject"]) == ("message.eml", "harbour")
    assert (b"weather" in data, b"roof" in data) == (False, False)


def test_a_file_that_has_changed_or_gone_is_refused(indexed, write, tmp_path):
    engine = indexed({name: f"About {name}." for name in ("touched.md", "edited.md", "gone.md", "linked.md")})
    (tmp_path / "archive/touched.md").touch()
    write("archive/edited.md", "Something else.")
    (tmp_path / "archive/gone.md").unlink()
    (tmp_path / "archive/linked.md").unlink()
    (tmp_path / "archive/linked.md").symlink_to(write("secret.md", "About linked.md!"))
    assert [doc_id for doc_id in engine.index("en").ids if original(engine, doc_id)] == ["touched.md"]


def test_a_file_that_holds_more_than_the_index_is_refused(indexed, packed):
    files = {
        "key.md": f"Use this.\n\n{KEY}",
        "keyed.eml": mail("server", id_rsa=KEY.encode()),
        "pay.eml": mail("pay", notes_txt=b"Some notes.", pay_bak=b"The salaries."),
        "zipped.eml": mail("copies", all_zip=packed({"a.txt": "Fine.", "b.bak": "The salaries."})),
        "rows.jsonl": {"r1": "A record.", "r2": "Another."},
        "vault.7z": b"7z\xbc\xaf\x27\x1c" + bytes(40),
        "book.md": f"# One\n\n{PROSE}\n\n# Two\n\n{PROSE}!\n\n# Three\n\n{PROSE}?",
        "inbox": mailbox(mail("weather"), mail("harbour", plan_txt=b"A plan.")),
    }
    indexed(files, exclude="*.bak")
    delete_documents(["book.md#section=2", "inbox#message=2&attachment=1"])
    engine = Engine.open("index")
    given = {doc_id for doc_id in engine.index("en").ids if original(engine, doc_id)}
    assert given == {"pay.eml#attachment=1", "zipped.eml#attachment=1&file=a.txt", "inbox#message=1"}


def test_a_file_is_refused_to_a_reader_from_whom_some_of_it_is_hidden(indexed, packed):
    table = "id,text,team\nr1,The first row,a\nr2,The second row,b\n"
    whole = indexed(
        {
            "rows.csv": table,
            "both.zip": packed({"a.txt": "Open to all.", "b.md": "Not so."}),
            "note.eml": mail("plan", plan_md=b"The plan."),
        }
    )
    assert original(whole, "r1") == ("rows.csv", table.encode())
    assert original(whole, "note.eml")
    restricted = whole.restricted(["team!=b", "type!=markdown"])
    given = {doc_id: bool(original(restricted, doc_id)) for doc_id in restricted.index("en").ids}
    assert given == {"r1": False, "note.eml": False, "both.zip/a": True}
    assert pickle.loads(pickle.dumps(restricted)).index("en").ids == list(given)


def test_sections_follow_in_the_file_s_order_whatever_their_languages_and_history(write, small_segments):
    german = "Der Wärter der Schleuse öffnet am Morgen das Tor, und die Schiffe fahren hinaus. " * 50

    def book(last_word):
        sections = {"zebra": PROSE + last_word, "mitte": german, "apple": f"{PROSE} Then he sleeps."}
        write(
            "archive/book.html", "".join(f'<h2 id="{name}">{name}</h2><p>{text}</p>' for name, text in sections.items())
        )
        build_index("archive", sync=True)

    book("Always.")
    book("Never.")
    engine = Engine.open("index")
    middle = engine.related("book.html#mitte")
    assert (middle.previous, middle.next) == (("en", "book.html#zebra"), ("en", "book.html#apple"))
    assert (engine.related("book.html#zebra").previous, engine.related("book.html#apple").next) == (None, None)
    assert engine.index("de").place("book.html#mitte") == "mitte"
    assert engine.restricted("section!=mitte").related("book.html#zebra").next == ("en", "book.html#apple")
