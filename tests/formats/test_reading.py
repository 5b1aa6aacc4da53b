"""The layer under every reader."""

import bz2
import gzip
import io
import lzma
import sys
import tracemalloc

import pytest

from clir import ClirError
from clir.documents.reader import read_documents
from clir.formats.qrels import read_qrels
from clir.formats.reading.decoding import decode
from clir.formats.reading.files import read_lines
from clir.formats.reading.unpacking import zstd

TEXT = "één\u2028twee\x85\x0c\ndrie\n"
LINES = ["één\u2028twee\x85\x0c", "drie"]
SENTENCES = {
    "de": "Die Brücke über den Fluß ist für größere Wagen gesperrt.",
    "fr": "Le cœur de l’été coûte 5 €.",
    "pl": "Żółta łódź płynie przez środek jeziora, śpiewając pieśń.",
    "tr": "Işıklı köprü şehrin doğusunda yükseliyor.",
    "ru": "Река вышла из берегов и затопила соседние деревни.",
    "el": "Άνοιξε η γέφυρα πάνω από το ποτάμι της πόλης.",
    "ar": "فاض النهر وغمرت المياه القرى المجاورة في الصباح",
    "zh": "河水上涨淹没了附近的村庄，居民已经离开。",
    "zh-Hant": "河水上漲淹沒了附近的村莊，居民已經離開。",
    "ja": "東京タワーの近くで川の水があふれました。",
    "ko": "강물이 불어나 근처 마을이 물에 잠겼습니다.",
    "th": "น้ำในแม่น้ำท่วมหมู่บ้านใกล้เคียง",
}


def texts(path, *options):
    return [line.text for line in read_lines(path, *options)]


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT[:-1],
        gzip.compress(TEXT.encode("utf-16"), mtime=0),
        gzip.compress(TEXT[:4].encode(), mtime=0) + gzip.compress(TEXT[4:].encode()),
        *(module.compress(TEXT.encode()) for module in (bz2, lzma, zstd)),
    ],
    ids=lambda content: repr(content[:12]),
)
def test_a_file_reads_the_same_however_it_was_saved(write, content):
    assert texts(write("file", content)) == LINES


@pytest.mark.parametrize("kind", ["zip", "tar", "tar.gz", "zip.gz", "folder", "-"])
def test_the_files_of_a_folder_or_an_archive_read_as_one(write, packed, tmp_path, monkeypatch, kind):
    files = {"a/1.gz": gzip.compress(b"1 0 a 1"), "b": "qid docno label\n1 b 0\n", "LICENSE": "free", "a/._1": "\0" * 9}
    content = packed(files, "zip" if kind == "-" else kind[:3])
    source = write("archive", gzip.compress(content) if kind.endswith(".gz") else content)
    if kind == "folder":
        source = next(path for path in [write(f"folder/{name}", data) for name, data in files.items()]).parents[1]
    elif kind == "-":
        source = kind
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert read_qrels(source) == {"1": {"a": 1, "b": 0}}


@pytest.mark.parametrize("kind", ["gzip", "bz2", "lzma", "zstd", "zip", "tar"])
def test_an_archive_cut_anywhere_is_refused_by_name(write, packed, kind):
    text = "".join(f"line {number}\n" for number in range(300))
    modules = {"gzip": gzip, "bz2": bz2, "lzma": lzma, "zstd": zstd}
    content = modules[kind].compress(text.encode()) if kind in modules else packed({"a": text, "b": text}, kind)
    first, last = (300, len(content.rstrip(b"\0")) + 512) if kind == "tar" else (10, len(content))
    for size in [*range(first, last, 41), last - 1, *[3584] * (kind == "tar")]:
        with pytest.raises(ClirError, match="cut-short"):
            texts(write("cut-short", content[:size]))


def test_skipping_keeps_the_whole_lines_before_a_break(write, how, caplog):
    content = gzip.compress(b"one\ntwo\nthr", 0)[:-9]
    assert texts(write("file", content), how(skip_bad=True)) == ["one", "two"]
    assert "line 3: the file is unreadable from here" in caplog.text


@pytest.mark.parametrize(
    ("lang", "encoding"),
    [
        ("de", "latin-1"), ("fr", "cp1252"), ("pl", "cp1250"), ("pl", "iso8859-2"), ("tr", "cp1254"), ("ru", "cp1251"),
        ("ru", "koi8-r"), ("ru", "cp866"), ("el", "cp1253"), ("el", "iso8859-7"), ("ar", "cp1256"), ("zh", "gb18030"),
        ("zh-Hant", "big5"), ("ja", "shift-jis"), ("ja", "euc-jp"), ("ko", "euc-kr"), ("th", "tis-620"),
    ],
)  # fmt: skip
def test_a_legacy_encoding_is_detected_with_a_note_or_given_or_declared(write, how, caplog, lang, encoding):
    sentence = SENTENCES[lang]
    path = write("file", ("plain\n" * 20_000 + sentence).encode(encoding))
    with caplog.at_level("INFO"):
        assert texts(path, how(lang))[-1] == sentence
    assert "--encoding" in caplog.text
    assert texts(path, how(encoding=encoding))[-1] == sentence
    assert (
        texts(write("file", f'<?xml version="1.0" encoding="{encoding}"?>\n{sentence}'.encode(encoding)))[1] == sentence
    )


@pytest.mark.parametrize(("lang", "written", "encoding"), [("de", "ru", "cp1251"), ("en", "zh", "gbk")])
def test_a_sentence_in_another_language_than_the_one_given_is_read_in_its_own_encoding(
    write, how, lang, written, encoding
):
    assert texts(write("file", SENTENCES[written].encode(encoding)), how(lang)) == [SENTENCES[written]]


@pytest.mark.parametrize("lang", ["ru", "zh", "de", "en", ""])
def test_a_few_accents_are_read_as_windows_1252(write, how, lang):
    assert texts(write("file", SENTENCES["de"].encode("cp1252")), how(lang)) == [SENTENCES["de"]]


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "iso2022_jp"])
def test_an_encoding_that_can_pass_for_utf8_is_told_without_a_mark(write, encoding):
    lines = ["A flood in Tokyo", SENTENCES["ja"]]
    assert texts(write("file", "\n".join(lines).encode(encoding))) == lines


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_a_few_letters_of_utf16_without_a_mark_need_their_encoding_named(write, how, encoding):
    path = write("file", TEXT.encode(encoding))
    with pytest.raises(ClirError, match="give its --encoding"):
        texts(path)
    assert texts(path, how(encoding=encoding)) == LINES


@pytest.mark.parametrize(
    "text", ["BMW-Händler", "café", "MZ;Gebühr", "Gebühr\r\n\x1a", "x" * 90_000 + " Gebühr"], ids=len
)
def test_legacy_text_is_not_taken_for_a_binary_file_or_for_ascii(how, text):
    assert decode(text.encode("cp1252"), "file", how()) == text


@pytest.mark.parametrize(
    ("label", "text", "encoding"),
    [
        ("ks_c_5601-1987", "똠방각하", "cp949"),
        ("x-sjis", "①図書館", "cp932"),
        ("GB2312", "朱镕基", "gbk"),
        ("gb2312", "图书馆的聯絡電話", "gbk"),
        ("ISO-2022-JP", "図書館", "iso2022_jp"),
        ("iso-8859-1", "cœur", "cp1252"),
        ("latin-1", "cœur", "cp1252"),
        ("iso-8859-8-i", "ספר", "iso8859-8"),
        ("windows-874", "น้ำ", "cp874"),
        ("unicode-1-1-utf-7", "Brücke", "utf-7"),
        ("hz-gb-2312", "图书馆", "hz"),
        ("ibm852", "łódź", "cp852"),
    ],
)
def test_a_label_is_understood_as_mail_programs_understand_it(how, label, text, encoding):
    assert decode(text.encode(encoding), "mail", how(), label) == text


@pytest.mark.parametrize("label", [None, "", "unknown-8bit", "us-ascii", "utf-8", "base64", "euc-kr", "a\0"])
def test_a_label_that_is_missing_unknown_or_impossible_is_passed_over(how, label):
    assert decode(SENTENCES["ru"].encode("cp1251"), "mail", how(), label) == SENTENCES["ru"]


def test_utf8_is_read_as_that_whatever_is_named(how):
    assert decode(SENTENCES["ru"].encode(), "mail", how(encoding="koi8-r"), "iso-8859-1") == SENTENCES["ru"]


def test_a_damaged_character_in_a_message_costs_only_itself(how, caplog):
    text = decode(b"Hello\n" + SENTENCES["ja"].encode("cp932") + b"\x90", "mail", how(), "shift_jis")
    assert text == f"Hello\n{SENTENCES['ja']}\ufffd"
    assert "mail, line 2: byte 0x90 is not valid CP932" in caplog.text


@pytest.mark.parametrize(("lang", "encoding"), [("de", "latin-1"), ("ru", "koi8-r"), ("zh", "gbk")])
def test_a_legacy_line_in_a_file_of_utf8_is_refused(write, how, lang, encoding):
    line = SENTENCES[lang] * 10 + "\n"
    with pytest.raises(ClirError, match=r"line 2: .* not valid UTF-8. Save the whole file in one encoding"):
        texts(write("file", line.encode() + line.encode(encoding)), how(encoding=encoding))


def test_legacy_letters_that_are_valid_utf8_by_chance_are_not_taken_for_it(write, how):
    words = ["平", "河水上涨"]
    assert words[0].encode("gbk").decode()
    assert texts(write("file", "\n".join(words).encode("gbk")), how(encoding="gbk")) == words


def test_a_file_that_turns_from_utf8_to_latin1_after_many_blocks_is_refused_where_it_does(write):
    content = "Brücke\n".encode() + b"plain\n" * 50_000 + SENTENCES["de"].encode("latin-1")
    with pytest.raises(ClirError, match="line 50002: byte 0xfc"):
        texts(write("file", content))


def test_a_legacy_character_may_lie_across_two_blocks(write):
    lines = ["a", *[SENTENCES["zh"]] * 5000]
    assert texts(write("file", "\n".join(lines).encode("gbk"))) == lines


def test_one_bad_byte_does_not_make_utf8_another_encoding(write, how):
    with pytest.raises(ClirError, match="line 1: byte 0xff"):
        texts(write("file", SENTENCES["de"].encode() + b"\xff"), how("de"))


@pytest.mark.parametrize(
    ("before", "record", "after"),
    [
        ("", '{{"id": {}, "text": "{}"}}\n', ""),
        ("[", '{{"id": {}, "text": "{}"}},', '{"id": "z", "text": ""}]'),
        ('{"data": [', '{{"n": {}, "paragraphs": [{{"qas": [], "context": "{}"}}]}},', '{"paragraphs": []}]}'),
        ("id,text\n", '{},"{}"\n', ""),
        ("", "<DOC><DOCNO>{}</DOCNO>\n{}</DOC>\n", ""),
    ],
)
def test_documents_are_read_in_memory_that_does_not_grow_with_the_file(write, before, record, after):
    path = write("docs", before + "".join(record.format(number, "word " * 2000) for number in range(2000)) + after)
    tracemalloc.start()
    size = sum(len(document.text) for document in read_documents(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 10
