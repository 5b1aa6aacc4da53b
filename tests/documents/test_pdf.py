"""PDF and scans. The pages are written here glyph by glyph, in the ways of the programs that print them."""

import io
import random
import shutil
from dataclasses import replace

import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from clir.documents.extraction import ocr
from clir.documents.extraction.kinds import FileReader
from clir.documents.extraction.pieces import NEEDS_PASSWORD, Skipped
from clir.documents.extraction.scans import PICTURE
from clir.formats.reading.options import PLAINLY
from clir.settings import LimitSettings

needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not installed")
SENTENCE = "The harbour board agreed to repair the sea wall."
# Every glyph of Courier is this wide at 10 points.
WIDTH = 6
PLAIN_FONT = "/Type/Font/Subtype/Type1/BaseFont/Courier"


def stream(content, entries=""):
    return f"<</Length {len(content)}{entries}>>stream\n{content}\nendstream"


def pdf(content, font=PLAIN_FONT, page="", catalog="", info="", trailer="", more=()):
    """The objects in `more` are numbered from 6. Readers make the missing table of offsets again."""
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        "<</Type/Pages/Count 1/Kids[3 0 R]>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 400 200]/Resources<</Font<</F<<{font}>>>>>>/Contents 4 0 R{page}>>",
        stream(content),
        f"<<{info}>>",
        *more,
    ]
    body = "".join(f"{number} 0 obj\n{source}\nendobj\n" for number, source in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R/Info 5 0 R{trailer}>>\n%%EOF".encode("latin-1")


def lines(*texts):
    return "".join(f"BT/F 10 Tf 9 {180 - 14 * number} Td({text})Tj ET " for number, text in enumerate(texts))


def placed(glyphs, turn="1 0 0 1 0 0"):
    """Draws each (text, x, y) by itself, as a browser does. Several characters are a span with its own text."""
    codes = {text: 65 + number for number, text in enumerate(dict.fromkeys(text for text, _, _ in glyphs))}
    content = f"{turn} cm "
    for text, x, y in glyphs:
        drawing = f"BT/F 10 Tf {x} {y} Td<{32 if text == ' ' else codes[text]:02x}>Tj ET "
        if len(text) > 1:
            drawing = f"/Span<</ActualText<feff{text.encode('utf-16-be').hex()}>>>BDC {drawing}EMC "
        content += drawing
    pairs = "".join(f"<{code:02x}><{ord(text[0]):04x}>" for text, code in codes.items())
    table = f"1 begincodespacerange<00><ff>endcodespacerange {len(codes)} beginbfchar{pairs}endbfchar"
    return pdf(content, PLAIN_FONT + "/ToUnicode 6 0 R", more=[stream(table)])


def in_a_row(texts, step=WIDTH):
    return [(text, 9 + step * number, 100) for number, text in enumerate(texts)]


def read(data, name="a.pdf", how=PLAINLY):
    return FileReader(how, splits=True).read(name, data)


def text_of(data, name="a.pdf"):
    (piece,) = read(data, name)
    return piece.text


def printed_page():
    page = Image.new("L", (1000, 300), "white")
    ImageDraw.Draw(page).text((40, 60), SENTENCE, font=ImageFont.load_default(32))
    return page


def saved(image, file_format, **options):
    file = io.BytesIO()
    image.save(file, file_format, **options)
    return file.getvalue()


@pytest.fixture
def without_tesseract(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))


@pytest.mark.parametrize(
    ("from_the_left", "text"),
    [
        ([*".2021 ", *"ماع", " ", "م", "لا", "س"], "سلام عام 2021."),
        ([*"ריעה", " ", *"Wi-Fi 6", " ", *"תיירפס"], "ספריית Wi-Fi 6 העיר"),
        ([*"the word ", *"םולש", *" here"], "the word שלום here"),
        (["कि", "ता", "ब", " ", "घ", "र"], "किताब घर"),
        (["ห้", "อ", "ง", "ส", "มุ", "ด"], "ห้องสมุด"),
    ],
    ids=["Arabic", "Hebrew", "Hebrew in English", "Hindi", "Thai"],
)
@pytest.mark.parametrize("turn", ["1 0 0 1 0 0", "0 1 -1 0 300 0"], ids=["upright", "on its side"])
def test_glyphs_give_the_words_in_the_order_of_reading(from_the_left, text, turn):
    assert text_of(placed(in_a_row(from_the_left), turn)) == text


def test_an_accent_that_is_drawn_apart_joins_its_letter():
    raised = [("¨", 9, 102.5), *in_a_row("Ubung")]
    after = [*in_a_row("Ubung garc"), ("¸", 63, 100), ("o", 69, 100), ("n", 75, 100)]
    assert text_of(placed(raised)) == "Übung"
    assert text_of(placed(after)) == "Ubung garçon"


def test_an_accent_that_is_typed_for_an_apostrophe_stays():
    assert text_of(placed(in_a_row("it´s"))) == "it´s"


@pytest.mark.parametrize("text", ["MIETVERTRAG", "VERTRAG FÜR 2024", "賃貸借契約書"])
def test_letters_that_are_set_wide_apart_are_one_word(text):
    assert text_of(placed(in_a_row(text, step=WIDTH + 4))) == text


def test_letters_with_spaces_between_them_stay_apart():
    assert text_of(pdf(lines("see a b c d e"))) == "see a b c d e"


@pytest.mark.parametrize(
    ("from_the_left", "text"), [("the harbour is dry", "the harbour is dry"), ("תוירפסה לש ריעה", "העיר של הספריות")]
)
def test_a_page_of_two_close_lines_is_not_taken_for_vertical_text(from_the_left, text):
    first = in_a_row(from_the_left)
    second = [(glyph, x, y - 8) for glyph, x, y in first]
    assert text_of(placed(first + second)) == f"{text}\n{text}"


def test_japanese_that_runs_down_the_page_is_one_line():
    assert text_of(placed([(text, 50, 150 - 12 * row) for row, text in enumerate("図書館です。")])) == "図書館です。"


@pytest.mark.parametrize(
    ("texts", "producer", "text"),
    [
        (["the infor-", "mation"], "", "the information"),
        (["in Baden-", "Baden"], "", "in Baden-Baden"),
        (["an e-mail, an e-", "mail"], "", "an e-mail, an e-mail"),
        (["the sea-", "wall"], "Skia/PDF", "the sea-wall"),
    ],
)
def test_a_hyphen_at_the_end_of_a_line_stays_only_if_the_word_has_it(texts, producer, text):
    assert text_of(pdf(lines(*texts), info=f"/Producer({producer})")) == text


@pytest.mark.parametrize("catalog", ["/AcroForm<</Fields[6 0 R 7 0 R 8 0 R]>>", ""], ids=["form", "merged"])
def test_filled_fields_and_comments_are_read_but_no_password_or_hidden_note(catalog):
    annotations = [
        "/Subtype/Widget/FT/Tx/T(a)/V(The boiler leaks)",
        "/Subtype/Widget/FT/Tx/T(b)/Ff 8192/V(sesame)",
        "/Subtype/Widget/FT/Btn/T(c)/V/Off",
        "/Subtype/FreeText/Contents(Approved)",
        "/Subtype/Text/F 2/Contents(Withdrawn)",
    ]
    more = [f"<</Type/Annot/Rect[9 9 99 29]{entries}>>" for entries in annotations]
    data = pdf(lines("Request"), page="/Annots[6 0 R 7 0 R 8 0 R 9 0 R 10 0 R]", catalog=catalog, more=more)
    assert text_of(data) == "Request\nThe boiler leaks\nApproved"


@pytest.mark.parametrize("start", [b"\r\n", b"\xef\xbb\xbf", b"HTTP/1.1 200 OK\r\nServer: shop\r\n\r\n"])
def test_a_pdf_is_known_though_bytes_come_before_its_header(start):
    assert text_of(start + pdf(lines("The invoice")), "download") == "The invoice"


def test_a_text_that_speaks_of_the_header_is_no_pdf():
    assert read(b"Such files begin with %PDF-1.4\nand go on.", "notes")[0].fields["type"] == "text"


def test_keywords_and_subject_become_fields_and_a_placeholder_title_does_not():
    info = "/Title(Microsoft Word - a.doc)/Keywords(tide, sea wall)/Subject(A report)"
    (piece,) = read(pdf(lines("It rose."), info=info))
    assert piece.fields == {"type": "pdf", "tags": ["tide", "sea wall"], "description": "A report"}


def test_a_pdf_with_a_password_says_so():
    lock = f"<</Filter/Standard/V 1/R 2/P -4/O({'o' * 32})/U({'u' * 32})>>"
    data = pdf(lines("It rose."), trailer="/Encrypt 6 0 R/ID[(a)(a)]", more=[lock])
    assert read(data) == [Skipped("", NEEDS_PASSWORD)]


def test_the_documents_of_a_portfolio_are_read():
    inner = stream(pdf(lines("The owl")).hex(), "/Filter/ASCIIHexDecode")
    catalog = "/Names<</EmbeddedFiles<</Names[(a)<</Type/Filespec/F(owl.pdf)/EF<</F 6 0 R>>>>]>>>>"
    _, piece = read(pdf(lines("Cover"), catalog=catalog, more=[inner]))
    assert (piece.fragment, piece.text, piece.fields["attachment"]) == ("attachment=1", "The owl", "owl.pdf")


@pytest.mark.usefixtures("without_tesseract")
def test_text_in_a_font_that_does_not_name_its_letters_is_not_indexed():
    font = "/Type/Font/Subtype/Type0/Encoding/Identity-H/DescendantFonts[<</Subtype/CIDFontType2/BaseFont/Own>>]"
    numbers = "".join(f"{ord(letter) - 29:04x}" for letter in SENTENCE)
    (skipped,) = read(pdf(f"BT/F 5 Tf 9 99 Td<{numbers}>Tj ET", font))
    assert "Install Tesseract" in skipped.reason


@pytest.mark.usefixtures("without_tesseract")
@pytest.mark.parametrize("file_format", ["PDF", "PNG", "JPEG", "TIFF"])
def test_a_scan_waits_for_tesseract(file_format):
    (skipped,) = read(saved(printed_page(), file_format), "scan")
    assert skipped.cause == "stopped"
    assert "Install Tesseract" in skipped.reason


@pytest.mark.usefixtures("without_tesseract")
def test_a_scan_with_a_stamp_is_listed_beside_the_stamp():
    page = printed_page()
    picture = f"q 400 0 0 120 0 0 cm BI/W 1000/H 300/BPC 8/CS/G/F/AHx ID {page.tobytes().hex()}> EI Q "
    piece, skipped = read(pdf(picture + lines("Scanned by the office")))
    assert (piece.text, skipped.cause) == ("Scanned by the office", "stopped")


@pytest.mark.usefixtures("without_tesseract")
def test_photographs_and_icons_need_no_tesseract():
    noise = Image.frombytes("L", (800, 600), random.Random(0).randbytes(800 * 600))
    pictures = [noise, noise.filter(ImageFilter.GaussianBlur(2)), printed_page().resize((200, 60))]
    for picture in pictures:
        assert read(saved(picture, "JPEG"), "a.jpg") == [Skipped("", PICTURE, "empty")]


@needs_tesseract
@pytest.mark.parametrize("file_format", ["PDF", "PNG"])
def test_a_scan_is_read(file_format):
    assert text_of(saved(printed_page(), file_format, resolution=200), "scan") == SENTENCE


@needs_tesseract
def test_a_tiff_is_read_by_its_pages():
    blank = Image.new("L", (1000, 300), "white")
    (piece,) = read(saved(blank, "TIFF", save_all=True, append_images=[printed_page()]), "fax.tif")
    assert (piece.fragment, piece.text) == ("page=2", SENTENCE)


@needs_tesseract
def test_a_scan_for_which_no_time_is_left_names_the_limit():
    how = replace(PLAINLY, limits=LimitSettings(reader_seconds=0.001))
    (skipped,) = read(saved(printed_page(), "PNG"), "scan", how)
    assert skipped.cause == "stopped"
    assert "limits.reader_seconds" in skipped.reason


def test_lines_that_tesseract_is_unsure_of_are_left_out():
    def output(*words):
        rows = [f"5\t1\t1\t1\t{line}\t1\t0\t0\t9\t9\t{score}\t{word}" for line, (word, score) in enumerate(words)]
        return "\n".join([*rows, *(word for word, _ in words)])

    assert ocr.confident_text(output(("Boathouse", 96), ("~wj", 20))) == "Boathouse"
    assert ocr.confident_text(output(("Boathouse", 70), ("iiIl|wjjrrnn", 20))) == ""


def test_the_models_are_those_of_the_named_languages_or_of_the_script():
    installed = ["Latin", "chi_sim", "deu", "eng", "rus"]
    assert ocr.models_of_languages(installed, ["zh"]) == ["chi_sim", "eng"]
    assert ocr.models_of_script(installed[1:], installed, "Cyrillic") == ["rus", "eng"]
    assert ocr.models_of_script(installed[1:], installed, "Devanagari") == []
    many = ["ces", "dan", "deu", "eng", "fin", "fra", "spa"]
    assert ocr.models_of_script(many, [*many, "Latin"], "Latin") == ["Latin"]
    assert ocr.models_of_script(many, many, "Latin")[:2] == ["eng", "spa"]
