"""Word, PowerPoint, RTF, OpenDocument and EPUB. The files in samples/ were saved by LibreOffice 7.4."""

import io
import lzma
import zipfile
from pathlib import Path

import pytest

from clir.documents.extraction.kinds import FileReader
from clir.documents.extraction.pieces import NEEDS_PASSWORD, Skipped
from clir.formats.reading.options import PLAINLY

SAMPLES = Path(__file__).parent / "samples"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
WORD = f'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="{RELATIONS}" xmlns:v="v"'
OPEN = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in "otsdp")
LONG = "The river rose again. " * 200


def read(name, data):
    return FileReader(PLAINLY, splits=True).read(name, data)


def text_of(name, data):
    (piece,) = read(name, data)
    return piece.text


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def sample(name):
    data = (SAMPLES / name).read_bytes()
    return lzma.decompress(data) if name.endswith(".xz") else data


def run(text, properties=""):
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def paragraph(*runs, style="Normal"):
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{"".join(runs)}</w:p>'


def relationships(targets):
    listed = (
        f'<Relationship Id="{kind}" Type="{RELATIONS}/{kind}" Target="{path}"/>' for kind, path in targets.items()
    )
    return f"<Relationships>{''.join(listed)}</Relationships>"


def word_file(body, main="document.xml", more=None, **parts):
    """Each of the `parts` is named by its relation to the main one, and is given as its root's name and content."""
    media_type = "application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"
    members = {
        "[Content_Types].xml": f'<Types><Override PartName="/word/{main}" ContentType="{media_type}"/></Types>',
        "_rels/.rels": relationships({"officeDocument": f"word/{main}"}),
        f"word/{main}": f"<w:document {WORD}><w:body>{body}</w:body></w:document>",
        f"word/_rels/{main}.rels": relationships({kind: f"{kind}.xml" for kind in parts}),
    }
    for kind, (root, content) in parts.items():
        members[f"word/{kind}.xml"] = f"<w:{root} {WORD}>{content}</w:{root}>"
    return zipped(members | (more or {}))


def open_document(body, styles="", **more):
    content = f"<o:d {OPEN}><o:automatic-styles>{styles}</o:automatic-styles><o:body>{body}</o:body></o:d>"
    members = {f"{name}.xml": f"<o:d {OPEN}>{xml}</o:d>" for name, xml in more.items()}
    if "master" in more:
        members["styles.xml"] = members.pop("master.xml")
    return zipped({"META-INF/manifest.xml": "<m/>", "content.xml": content} | members)


def book(chapters, about="", more=None):
    items = "".join(f'<item id="{name}" href="{name}.xhtml"/><itemref idref="{name}"/>' for name in chapters)
    members = {"META-INF/container.xml": '<c><rootfile full-path="b.opf"/></c>', "b.opf": f"<p>{about}{items}</p>"}
    members |= {f"{name}.xhtml": content for name, content in chapters.items() if content}
    return zipped(members | (more or {}))


@pytest.mark.parametrize(
    ("runs", "text"),
    [
        (f'<w:fldSimple w:instr="MERGEFIELD Name">{run("bakery")}</w:fldSimple>', "bakery"),
        (f"<w:sdt><w:sdtContent>{run('turquoise')}</w:sdtContent></w:sdt>", "turquoise"),
        (run("not ", "<w:vanish/>") + run("sound"), "sound"),
        (f"<w:del><w:r><w:delText>old</w:delText></w:r></w:del><w:ins>{run('new')}</w:ins>", "new"),
        (
            f"{run('町の')}<w:r><w:ruby><w:rt>{run('としょかん')}</w:rt><w:rubyBase>{run('図書館')}</w:rubyBase></w:ruby></w:r>",
            "町の図書館",
        ),
        (
            f"{run('The ')}<w:r><w:pict><v:shape><v:textbox><w:txbxContent>{paragraph(run('In a box'))}"
            f"</w:txbxContent></v:textbox></v:shape></w:pict></w:r>{run('roof')}",
            "The roof\nIn a box",
        ),
    ],
    ids=["field", "content control", "hidden", "tracked changes", "furigana", "text box"],
)
def test_a_word_paragraph_gives_what_is_shown(runs, text):
    assert text_of("a.docx", word_file(paragraph(runs))) == text


def test_notes_comments_and_headers_stand_apart_from_the_sentence():
    references = '<w:r><w:footnoteReference w:id="2"/></w:r><w:r><w:commentReference w:id="1"/></w:r>'
    margins = '<w:headerReference w:type="default" r:id="header"/><w:footerReference w:type="default" r:id="footer"/>'
    data = word_file(
        paragraph(run("The roof"), references, run(" is sound.")) + f"<w:sectPr>{margins}</w:sectPr>",
        footnotes=("footnotes", f'<w:footnote w:id="2">{paragraph(run("Of slate."))}</w:footnote>'),
        comments=("comments", f'<w:comment w:id="1" w:author="Bo">{paragraph(run("Any asbestos?"))}</w:comment>'),
        header=("hdr", paragraph(run("Harbour board"))),
        footer=("ftr", paragraph(run("- 1 -"))),
    )
    assert text_of("a.docx", data) == "The roof is sound.\nOf slate.\nAny asbestos?\nHarbour board"


def test_a_word_file_that_was_saved_on_the_web_is_known_by_its_content():
    (piece,) = read("download", word_file(paragraph(run("The orchard")), main="document2.xml"))
    assert (piece.text, piece.fields["type"]) == ("The orchard", "word")


def test_every_row_of_a_long_table_is_read():
    rows = "".join(f"<w:tr><w:tc><w:p><w:r><w:t>row{number}</w:t></w:r></w:p></w:tc></w:tr>" for number in range(9000))
    pieces = read("a.docx", word_file(f"<w:tbl>{rows}</w:tbl>"))
    assert "\n".join(piece.text for piece in pieces).split() == [f"row{number}" for number in range(9000)]


def test_a_word_file_is_cut_at_its_title_and_headings_whatever_their_styles_are_called():
    names = {"Titel": "Title", "berschrift2": "heading 2"}
    styles = "".join(
        f'<w:style w:type="paragraph" w:styleId="{style}"><w:name w:val="{name}"/></w:style>'
        for style, name in names.items()
    )
    body = paragraph(run("Flood"), style="Titel") + paragraph(run(LONG))
    body += paragraph(run("Owls"), style="berschrift2") + paragraph(run(LONG))
    pieces = read("a.docx", word_file(body, styles=("styles", styles)))
    assert [(piece.fields["title"], piece.fields["section"]) for piece in pieces] == [
        ("Flood", "Flood"),
        ("Flood", "Owls"),
    ]


def test_the_properties_of_a_word_file_become_fields():
    core = "<c><title>Flood</title><keywords>sea wall; tide</keywords><description>A report</description></c>"
    (piece,) = read("a.docx", word_file(paragraph(run("It rose.")), more={"docProps/core.xml": core}))
    assert piece.fields == {"type": "word", "title": "Flood", "tags": ["sea wall", "tide"], "description": "A report"}


def test_an_older_word_file_gives_its_title_notes_header_and_words_under_furigana():
    (piece,) = read("minutes", sample("minutes.doc.xz"))
    assert piece.text == "Протокол\nThe Brücke is sound.\nBuilt in stone.\nHarbour board\n図書館"
    assert piece.fields["type"] == "word"


@pytest.mark.parametrize("name", ["plans.ppt.xz", "plans.pptx"])
def test_slides_are_read_but_for_hidden_ones(name):
    (piece,) = read("plans", sample(name))
    assert set(piece.text.split("\n")) == {"Plans", "Новый причал", "Costs", "timber", "nails"}
    assert piece.fields["type"] == "powerpoint"


def test_an_encrypted_word_file_asks_for_its_password():
    def entry(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])

    data = sample("minutes.doc.xz").replace(entry("WordDocument"), entry("EncryptedPackage"))
    assert read("a.docx", data) == [Skipped("", NEEDS_PASSWORD)]


@pytest.mark.parametrize("name", ["minutes.doc.xz", "plans.ppt.xz", "plans.pptx"])
def test_an_office_file_that_is_cut_short_is_listed(name):
    (skipped,) = read(name.removesuffix(".xz"), sample(name)[:2000])
    assert "Get a whole copy" in skipped.reason


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (rb"\ansicpg1252 Br\'fccke", "Brücke"),
        (b"\\ansicpg1251 " + "река".encode("cp1251"), "река"),
        (rb"{\fonttbl{\f1\fcharset128 Mincho;}}\f1\'90\'7d\'8f\'91", "図書"),
        (rb"\u-10174?\u-8265?\u37326?", "𠮷野"),
        (rb"is {\v not }sound, \v never \v0 dry{\deleted  and old}", "is sound, dry"),
        (rb"{\header Board\par}The roof{\footnote Of slate.} is sound.", "The roof is sound.\nOf slate.\nBoard"),
        (rb"a{\shp{\*\shpinst{\shptxt boxed\par}}{\shprslt boxed}} b{\*\annotation Why?}", "a b\nboxed\nWhy?"),
        (rb'{\field{\*\fldinst{HYPERLINK "http://example.org"}}{\fldrslt{\ul the link}}}', "the link"),
        (rb"{\field{\*\fldinst EQ \\o\\ad(\\s\\up 9(\u12365?),\u26408?)}{\fldrslt}}", "木"),
        (rb"one\cell two\cell\row {\pict\bin3 }{x}\{three\}", "one\ntwo\n{three}"),
    ],
    ids=["escape", "raw bytes", "font", "halves", "hidden", "note", "box", "link", "furigana", "table and picture"],
)
def test_rtf_gives_what_is_shown(source, text):
    assert text_of("letter.doc", b"{\\rtf1\\ansi " + source + b"}") == text


def test_the_properties_and_headings_of_rtf_become_fields():
    source = (
        rb"{\rtf1{\info{\author Ann}{\keywords tide}{\creatim\yr2020\mo6\dy30}}\outlinelevel0 Flood\par\pard It rose.}"
    )
    (piece,) = read("a.rtf", b"\xef\xbb\xbf" + source + b"\r\n\0")
    assert piece.fields == {"type": "rtf", "title": "Flood", "author": "Ann", "date": "2020-06-30", "tags": ["tide"]}


def test_rtf_that_is_cut_short_gives_its_start_and_is_listed():
    piece, skipped = read("a.rtf", rb"{\rtf1 The {\b river")
    assert piece.text == "The river"
    assert "cut short" in skipped.reason


def test_open_document_text_gives_what_is_shown():
    note = "<t:note><t:note-citation>1</t:note-citation><t:note-body><t:p>Of slate.</t:p></t:note-body></t:note>"
    comment = "<o:annotation><d:creator>Bo</d:creator><t:p>Any asbestos?</t:p></o:annotation>"
    body = (
        f'<t:p>The roof{note} is {comment}<t:span t:style-name="T1">not </t:span>sound.</t:p>'
        '<t:section t:display="none"><t:p>Draft</t:p></t:section>'
        "<t:p><t:ruby><t:ruby-base>図書</t:ruby-base><t:ruby-text>としょ</t:ruby-text></t:ruby>館</t:p>"
    )
    data = open_document(
        f"<o:text>{body}</o:text>",
        styles='<s:style s:name="T1"><s:text-properties t:display="none"/></s:style>',
        master="<s:master-page><s:header><t:p>Harbour board</t:p></s:header></s:master-page>",
        meta="<d:keyword>sea wall</d:keyword><d:keyword>tide</d:keyword>",
    )
    (piece,) = read("a.odt", data)
    assert piece.text == "The roof is sound.\nOf slate.\nAny asbestos?\n図書館\nHarbour board"
    assert piece.fields["tags"] == ["sea wall", "tide"]


def test_open_document_slides_have_a_title_and_no_hidden_slide():
    slides = '<d:page><d:frame p:class="title"><t:p>Plans</t:p></d:frame></d:page>'
    slides += '<d:page d:style-name="dp2"><t:p>Withdrawn</t:p></d:page>'
    styles = '<s:style s:name="dp2"><s:drawing-page-properties p:visibility="hidden"/></s:style>'
    (piece,) = read("a.odp", open_document(slides, styles))
    assert (piece.text, piece.fields["title"]) == ("Plans", "Plans")


def test_a_flat_open_document_file_is_not_read_as_its_source():
    root = f'<office:document xmlns:office="o" {OPEN}><o:body><t:p>river</t:p></o:body></office:document>'
    flat = f'<?xml version="1.0"?>\n{root}'
    (piece,) = read("a.xml", flat.encode())
    assert (piece.text, piece.fields["type"]) == ("river", "opendocument")


def test_a_book_has_tags_and_a_description_and_lists_a_missing_chapter():
    about = "<subject>Rivers</subject><description>&lt;p&gt;A &lt;b&gt;wet&lt;/b&gt; year&lt;/p&gt;</description>"
    piece, skipped = read("a.epub", book({"one": "<p>It rose.</p>", "two": None}, about))
    assert piece.fields == {"type": "epub", "tags": ["Rivers"], "description": "A wet year"}
    assert skipped.fragment == "file=two.xhtml"


def test_a_book_is_locked_only_if_a_chapter_is_encrypted():
    def encrypting(path):
        listing = f'<e><CipherReference URI="{path}"/></e>'
        return book({"one": "<p>It rose.</p>"}, more={"META-INF/encryption.xml": listing})

    assert text_of("a.epub", encrypting("font.otf")) == "It rose."
    assert "locked" in read("a.epub", encrypting("one.xhtml"))[0].reason
