"""Web pages, Markdown, PDF, office files, books and e-mail, each in the smallest file that shows the point."""

from email.message import EmailMessage

import pytest

from clir import ClirError, Engine, build_index

LONG = "The river rose again. " * 200
PAGE = """<!DOCTYPE html><html><head><title>Flood &amp; after</title><meta name="date" content="2020-06-30">
<style>p {color: red}</style><script>var tracker;</script></head><body>
<nav><a href="/">Home</a></nav><div class="sidebar"><a href="/a">Archive</a></div>
<h1>Flood</h1><p>The <b>ri</b>ver<br>rose.</p><table><tr><td>one</td><td>two</td></tr></table>
<footer>Imprint</footer></body></html>"""
WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
OPEN = " ".join(f'xmlns:{name[0]}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "text"))
ABOUT = '<m xmlns:d="d"><d:title>Flood</d:title><d:created>2020-06-30T10:00</d:created><d:creator>Ann</d:creator>%s</m>'


def pdf(*pages):
    """A page that is None has only a picture. Readers make the missing table of offsets again."""
    objects = ["<</Type/Catalog/Pages 2 0 R>>", "", "<</Title(Flood)/CreationDate(D:20200630120000)>>"]
    for text in pages:
        drawn = f"BT/F 9 Tf 9 9 Td({text})Tj ET" if text else "BI/W 1/H 1/BPC 8/CS/G ID x EI"
        objects.append(f"<</Length {len(drawn)}>>stream\n{drawn}\nendstream")
        font = "<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
        objects.append(f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 500 99]/Resources{font}/Contents {len(objects)} 0 R>>")
    objects[1] = f"<</Type/Pages/Count {len(pages)}/Kids[{''.join(f'{5 + 2 * n} 0 R ' for n in range(len(pages)))}]>>"
    body = "".join(f"{number} 0 obj\n{each}\nendobj\n" for number, each in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R/Info 3 0 R>>\n%%EOF".encode()


def open_document(body, prologue=""):
    return {"META-INF/manifest.xml": "<m/>", "content.xml": f"{prologue}<o:d {OPEN}><o:body>{body}</o:body></o:d>"}


def mail(subject, text):
    message = EmailMessage()
    message["From"], message["To"] = "Änne <ann@example.org>", "bo@example.org"
    message["Subject"], message["Date"] = subject, "Tue, 30 Jun 2020 10:00:00 +0200"
    message.set_content(text, charset="latin-1", cte="quoted-printable")
    return message


def test_a_web_page_gives_its_main_text_title_and_date(read):
    files = {"a b.html": PAGE, "old.htm": '<meta charset="koi8-r"><p>река</p>'.encode("koi8-r"), "site.css": "p {}"}
    documents, skipped = read(files)
    page = documents["a%20b.html"]
    assert (page.text, documents["old.htm"].text, skipped) == ("Flood\nThe river\nrose.\none two", "река", {})
    expected = {"title": "Flood & after", "date": "2020-06-30", "path": "a b.html", "type": "html", "folder": "archive"}
    assert page.fields == expected | {"root": "archive"}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Der Fluss stieg über Nacht, und die Straßen standen unter Wasser.", "cp1252"),
        ("Ночью река вышла из берегов, и утром вода стояла на всех улицах.", "cp1251"),
        ("夜のうちに川の水が増えて、朝には町の通りが水につかっていました。", "cp932"),
    ],
)
def test_an_older_encoding_is_read_though_no_language_is_given(write, tmp_path, text, encoding):
    build_index(write("archive/a.txt", text.encode(encoding)).parent, index=tmp_path / "index")
    assert Engine.open(tmp_path / "index").document("a").text == text


def test_a_long_file_is_found_by_its_sections(read):
    page = f'<title>Book</title><h1>Book</h1><p>{LONG}</p><h2 id="owls">Owls</h2><p>{LONG}</p>'
    notes = f"--- \ntitle: Notes\n---\n# One\n\n{LONG}\n\n# Two {{#two .x}}\n\n[a link](/x) `vector<int>` {LONG}"
    documents, _ = read({"a.html": page, "b.md": notes, "c.txt": LONG * 2})
    assert {name: each.fields.get("section") for name, each in documents.items()} == {
        "a.html#section=1": "Book", "a.html#owls": "Owls", "b.md#section=1": "One", "b.md#two": "Two",
        "c#section=1": None, "c#section=2": None,
    }  # fmt: skip
    assert documents["b.md#two"].fields["title"] == "Notes"
    assert documents["b.md#two"].text.startswith("Two\na link vector<int> The river")
    assert " ".join(documents[f"c#section={n}"].text for n in (1, 2)) == (LONG * 2).strip()


def test_a_test_collection_keeps_one_document_for_each_file(write, tmp_path):
    build_index(write("docs/a.html", f"<h1>A</h1>{LONG}<h1>B</h1>{LONG}").parent, lang="en", index=tmp_path / "index")
    assert Engine.open(tmp_path / "index").index("en").ids == ["a.html"]


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ("<p>The <b>river</b></p><p>rose &amp; fell</p>", "The river\nrose & fell"),
        ("<p>Write to <ann@example.org> about vector<int></p>", "Write to <ann@example.org> about vector<int>"),
        ("if a < b and c > d", "if a < b and c > d"),
        (PAGE, "Flood\nThe river\nrose.\none two"),
        ("<i>a</i> " * 600, " ".join("a" * 600)),
    ],
    ids=["tags", "no tags", "signs", "page", "many tags"],
)
def test_html_in_a_field_gives_its_text(write, tmp_path, given, text):
    for name, kept, expected in ("bare", False, text), ("kept", True, given):
        build_index(write("d", {"a": given}), lang="en", index=tmp_path / name, settings={"input.keep_markup": kept})
        assert Engine.open(tmp_path / name).document("a").text.strip() == expected.strip()


def test_a_pdf_is_found_by_its_pages_and_scans_are_listed(read):
    documents, skipped = read({"a.pdf": pdf("The river", None, "The owl"), "one.pdf": pdf("Bank"), "scan": pdf(None)})
    texts = {name: each.text for name, each in documents.items()}
    assert texts == {"a.pdf#page=1": "The river", "a.pdf#page=3": "The owl", "one.pdf": "Bank"}
    assert documents["a.pdf#page=3"].fields.items() >= {"title": "Flood", "date": "2020-06-30", "page": 3}.items()
    assert {name: "OCR" in reason for name, reason in skipped.items()} == {"a.pdf#page=2": True, "scan": True}


def test_word_open_document_and_epub(read, packed):
    runs = "<w:p><w:r><w:t>The ri</w:t></w:r><w:r><w:t>ver</w:t></w:r><w:del><w:r><w:t>gone</w:t></w:r></w:del></w:p>"
    word = {"word/document.xml": f"<w:document {WORD}><w:body>{runs}</w:body></w:document>"}
    items = '<item id="a" href="a.xhtml"/><item id="b" href="b%201.xhtml"/><itemref idref="b"/><itemref idref="a"/>'
    book = {
        "META-INF/container.xml": '<c><rootfile full-path="in/book.opf"/></c>',
        "in/book.opf": ABOUT % items,
        "in/a.xhtml": "<html><head><title/></head><body><h1>End</h1><p>It fell.</p></body></html>",
        "in/b 1.xhtml": "<p>It rose.</p>",
    }
    text = open_document("<t:h>Flood</t:h><t:p>The<t:s/>ri<t:span>ver</t:span></t:p>")
    files = {"a.docx": word | {"docProps/core.xml": ABOUT % ""}, "b.odt": text, "c.epub": book}
    documents, skipped = read({name: packed(inside) for name, inside in files.items()})
    assert {name: each.text for name, each in documents.items()} == {
        "a.docx": "Flood\nThe river", "b.odt": "Flood\nThe river",
        "c.epub#section=1": "It rose.", "c.epub#section=2": "End\nIt fell.",
    }  # fmt: skip
    assert ({each.fields["title"] for each in documents.values()}, skipped) == ({"Flood"}, {})
    assert documents["a.docx"].fields.items() >= {"date": "2020-06-30", "author": "Ann", "type": "word"}.items()


def test_mail_gives_its_headers_body_and_attachments(read):
    message = mail("Grüße", "Der Fluss ist höher.")
    message.add_alternative("<p>Der Fluss ist höher.</p>", subtype="html")
    message.add_attachment(pdf("The owl"), "application", "pdf", filename="owl.pdf")
    start = b"From ann@example.org Tue Jun 30 10:00:00 2020\n"
    box = b"".join(start + bytes(mail(subject, "a\n\nFrom here on")) + b"\n" for subject in ("One", "Two"))
    documents, skipped = read({"a.eml": bytes(message), "inbox": box})
    assert {name: each.text for name, each in documents.items()} == {
        "a.eml": "Grüße\nDer Fluss ist höher.", "a.eml#attachment=1": "The owl",
        "inbox#message=1": "One\na\n\nFrom here on", "inbox#message=2": "Two\na\n\nFrom here on",
    }  # fmt: skip
    said = {"from": "ann@example.org", "author": "Änne", "to": ["bo@example.org"], "date": "2020-06-30"}
    assert (documents["a.eml"].fields.items() >= said.items(), skipped) == (True, {})


def test_a_file_that_cannot_be_read_is_listed_and_costs_no_other(read, packed):
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    files = {
        "cut.pdf": pdf("The river")[:60],
        "cut.docx": packed({"word/document.xml": "<w:document"}),
        "half.epub": packed({"META-INF/container.xml": "<c/>" * 99})[:70],
        "laughs.odt": packed(open_document("<t:p>&e10;</t:p>", f'<!DOCTYPE d [<!ENTITY e0 "ha">{laughs}]>')),
        "old.doc": b"\xd0\xcf\x11\xe0" + bytes(99),
        "program": bytes(range(256)) * 9,
    }
    documents, skipped = read(files | {"z.pdf": pdf("The river")})
    assert (list(documents), skipped.keys()) == (["z.pdf"], files.keys())
    assert all(name in reason for name, reason in skipped.items())


def test_nothing_that_a_file_refers_to_is_fetched(read, packed, server, write):
    secret = write("secret", "hidden").as_uri()
    page = f'<link href="{server.url}/a"><img src="{server.url}/b"><iframe src="{secret}"></iframe>river'
    entities = f'<!DOCTYPE d SYSTEM "{server.url}/c" [<!ENTITY e SYSTEM "{secret}">]>'
    documents, _ = read({"a.html": page, "b.odt": packed(open_document("<t:p>&e;</t:p>", entities))})
    assert ([each.text for each in documents.values()], server.asked) == (["river"], [])


def test_a_broken_file_that_is_given_by_itself_is_an_error(write, tmp_path):
    with pytest.raises(ClirError, match=r"scan\.pdf has no text"):
        build_index(write("scan.pdf", pdf(None)), index=tmp_path / "index")
