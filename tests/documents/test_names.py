"""A document of an archive has names, and a file that cannot be read has at least those."""

import io
import zipfile

import pytest

from clir import Engine, build_index
from clir.documents.names import names_of

SEVEN_ZIP = b"7z\xbc\xaf\x27\x1c" + bytes(99)


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("Budget 2024.xlsx", ["Budget 2024.xlsx"]),
        ("boiler_manual.pdf", ["boiler manual", "boiler_manual.pdf"]),
        ("annualReport-PDFManual.v1.2.txt.gz", ["annual Report PDF Manual v1.2", "annualReport-PDFManual.v1.2.txt.gz"]),
        ("годовойОтчёт.doc", ["годовой Отчёт", "годовойОтчёт.doc"]),
        ("Fa\u0308hre.txt", ["Fähre.txt"]),
        ("tax_returns/2020/PDFs", ["PDFs", "2020", "tax returns"]),
        ("Mail/.Sent/cur/1593500000.M1P2.host:2,S", ["Sent", "Mail"]),
        ("cache/9e107d9d372bb6826bd81d3542a419d6.html", ["cache"]),
        ("123e4567-e89b-12d3-a456-426614174000/plan", ["plan"]),
        ("garden/index.html", ["garden"]),
    ],
)
def test_a_path_gives_its_words_and_no_noise(path, names):
    assert names_of(path, "", {}).split("\n") == names


def test_the_most_telling_names_come_first_and_a_title_only_once():
    fields = {
        "people": ["Ann Lee", "ann@example.org"],
        "attachments": ["floor_plan.pdf"],
        "description": "The new\nkitchen",
        "tags": ["house"],
        "title": "Offer",
        "page": 3,
    }
    expected = ["a.eml", "Offer", "house", "The new kitchen", "Ann Lee", "ann@example.org"]
    expected += ["floor plan", "floor_plan.pdf", "post"]
    assert names_of("post/a.eml", "Dear Bo", fields).split("\n") == expected
    assert "Offer" not in names_of("post/a.eml", "Offer\nDear Bo", fields)


def test_a_test_collection_gains_no_names_and_no_documents(read_all):
    files = {"river_bank.txt": "water", "rows.csv": "id,text,note\nd1,ice,cold\n", "old.7z": SEVEN_ZIP}
    documents, _ = read_all(files, is_archive=False)
    assert {doc_id: (document.text, document.names) for doc_id, document in documents.items()} == {
        "river_bank": ("water", ""),
        "d1": ("ice", ""),
    }


def test_the_folder_is_the_files_own(read_all, packed):
    documents, _ = read_all({"a.txt": "a", "hr/2020/b.txt": "b", "hr/c.zip": packed({"in/c.txt": "c"})})
    assert [document.fields["folder"] for document in documents.values()] == ["archive", "hr/2020", "hr/c.zip/in"]
    assert {document.fields["root"] for document in documents.values()} == {"archive"}


def test_a_file_that_cannot_be_read_has_its_names_its_type_and_its_reason(read_all, packed):
    files = {
        "backup.7z": SEVEN_ZIP,
        "cut.pdf": b"%PDF-1.4\n1 0 obj",
        "empty.docx": b"",
        "half.zip": packed({"a.txt": "river " * 99})[:40],
        "whole.zip": packed({"program.bin": bytes(range(256)) * 9}),
    }
    documents, skipped = read_all(files)
    assert {doc_id: (document.text, document.fields["type"]) for doc_id, document in documents.items()} == {
        "backup.7z": ("", "7z"),
        "cut.pdf": ("", "pdf"),
        "empty.docx": ("", "word"),
        "half.zip": ("", "zip"),
        "whole.zip/program.bin": ("", "bin"),
    }
    for doc_id, document in documents.items():
        name = doc_id.rpartition("/")[2]
        assert document.names.startswith(name)
        assert skipped[name].endswith(f"{name} {document.fields['unread']}")
    assert "7-Zip" in skipped["backup.7z"]
    assert "is empty" in skipped["empty.docx"]


def test_media_have_names_but_what_is_hidden_private_or_furniture_has_none(read_all):
    key = f"-----BEGIN PRIVATE KEY-----\n{'A' * 64}\n-----END PRIVATE KEY-----\n"
    files = dict.fromkeys(["wedding.mp4", "map.gif", "site.css", "a.js", "a.woff2", "page_files/dot.gif"], b"\0" * 9)
    documents, skipped = read_all(files | {".secret.7z": SEVEN_ZIP, "server.key": key})
    types = {doc_id: document.fields["type"] for doc_id, document in documents.items()}
    assert types == {"map.gif": "image", "wedding.mp4": "video"}
    assert list(skipped) == ["server.key"]


def test_a_file_is_found_by_its_name_and_its_folder(write, tmp_path):
    write("archive/notes.txt", "The river rose in the night, and the streets stood under water.")
    write("archive/garden/boiler_manual.7z", SEVEN_ZIP)
    build_index(tmp_path / "archive", sync=True, index=tmp_path / "index")
    engine = Engine.open(tmp_path / "index", None)
    for query in "boilers", "garden":
        assert [hit.id for hit in engine.search(query, lang="en")] == ["garden/boiler_manual.7z"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Fähre.txt", "utf-8"),
        ("Fähre.txt", "cp850"),
        ("お知らせ/ソフト表.txt", "cp932"),
        ("Договор аренды.txt", "cp866"),
    ],
)
def test_a_name_in_a_zip_that_states_no_encoding_is_read_as_it_was_typed(read_all, name, encoding):
    stored = name.encode(encoding)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("x" * len(stored), "river")
    documents, _ = read_all({"a.zip": content.getvalue().replace(b"x" * len(stored), stored)})
    assert [document.fields["path"] for document in documents.values()] == [f"a.zip/{name}"]


def test_skipped_files_are_summed_up_by_cause_and_listed_on_request(write, clir):
    write("archive/a.txt", "The river rose in the night, and the streets stood under water.")
    write("archive/blank.csv", ",,\n")
    for number in range(6):
        write(f"archive/{number}.7z", SEVEN_ZIP)
    outcome = clir("index", "archive", "--sync")
    many, one = (line for line in outcome.err.splitlines() if "skipping" in line)
    assert "archive/0.7z is a 7-Zip file" in many
    assert many.endswith("The same holds for 5 more: archive/1.7z, archive/2.7z, archive/3.7z and others.")
    assert one.endswith("archive/blank.csv has no text.")
    assert "skipped: 7." in outcome.out
    for _ in range(2):
        listed = clir("index", "archive", "--sync", "--list-skipped").out
        assert (listed.count("is a 7-Zip file"), listed.count("blank.csv has no text")) == (6, 1)
