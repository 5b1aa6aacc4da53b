import gzip

import pytest

from clir import ClirError
from clir.formats.bitext import read_pairs
from clir.formats.bitext.aligned import read_aligned_files
from clir.formats.bitext.dictionaries import _translations

PAIRS = [("a black cat", "eine schwarze Katze"), ("R&D", "Forschung")]
TMX = """<?xml version="1.0"?><!DOCTYPE tmx SYSTEM "tmx14.dtd" [<!ENTITY cat "cat">]><tmx><body>
<tu><tuv xml:lang="DE-de"><seg>eine <hi>schwarze</hi>&nbsp;Katze</seg></tuv><tuv xml:lang="fr"><seg>chat</seg></tuv>
<tuv xml:lang="en"><note>no</note><seg>a <bpt i="1">&lt;b></bpt>black<ept i="1">&lt;/b></ept> &cat;</seg></tuv></tu>
<tu><tuv lang="en"><seg>alone</seg></tuv></tu>
<tu><tuv lang="en-GB"><seg>R and D</seg></tuv><tuv lang="en"><seg>R&amp;D</seg></tuv>
<tuv lang="de"><seg>Forschung</seg></tuv></tu></body></tmx>"""
XLIFF_1 = """<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2"><file source-language="de" target-language="en-US">
<trans-unit><source>eine <g id="1">schwarze</g> Katze</source><target>a <ph>{0}</ph>black cat</target></trans-unit>
<trans-unit><source>Hund</source><alt-trans><target>dog</target></alt-trans></trans-unit>
<trans-unit><source>Maus</source><target state="needs-review-translation">house</target></trans-unit>
<group><trans-unit><source>Forschung</source><target>R&amp;D</target></trans-unit></group></file></xliff>"""
XLIFF_2 = """<xliff version="2.0" srcLang="en"><file>
<unit><segment><source>a <pc id="1">black</pc> cat</source><target>eine schwarze Katze</target></segment></unit>
<unit translate="no"><segment><source>clir</source><target>clir</target></segment></unit>
<unit><segment><source>R&amp;D</source><target><sc id="1"/>Forschung</target></segment></unit></file></xliff>"""
PO = """# A catalogue
msgid ""
msgstr "Language: de_DE\\n"
"PO-Revision-Date: some day\\n"

#, c-format
msgctxt "pets"
msgid "a b_lack "
"cat%s"
msgstr "eine s_chwarze Katze%s"

#, fuzzy
msgid "dog"
msgstr "Maus"

msgid "untranslated"
msgstr ""

msgid "R&D"
msgid_plural "R&Ds"
msgstr[0] "Forschung"
msgstr[1] ""

#~ msgid "old"
#~ msgstr "alt"
"""


@pytest.mark.parametrize(
    "content",
    [
        TMX,
        TMX.encode("utf-16"),
        XLIFF_1,
        XLIFF_2,
        PO,
        "Glossary\nNote;German;English\n;eine schwarze Katze;a black cat\nx;Forschung;R&D",
    ],
    ids=["tmx", "tmx in UTF-16", "xliff 1.2", "xliff 2", "po", "csv"],
)
def test_a_file_that_names_its_languages_is_read_in_the_order_asked_for(write, how, content):
    assert list(read_pairs(write("pairs", content), how("en de"))) == PAIRS
    assert list(read_pairs(write("pairs", content), how("de en"))) == [pair[::-1] for pair in PAIRS]


@pytest.mark.parametrize("content", [TMX, XLIFF_1, XLIFF_2, PO])
def test_a_file_of_other_languages_is_refused(write, how, content):
    with pytest.raises(ClirError, match="Check --langs"):
        list(read_pairs(write("pairs", content), how("ru zh")))


@pytest.mark.parametrize(
    "content", ['"a b\tx\tCC-BY\n\nc\ty"\n', '"a b ||| x\nc ||| y"', 'source,target\n"""a b",x\nc,y"']
)
def test_stray_quotation_marks_are_text(write, how, content):
    pairs = read_pairs(write("pairs", content), how("en de"))
    assert [(a.strip(), b.strip()) for a, b in pairs] == [('"a b', "x"), ("c", 'y"')]


def test_a_quotation_that_runs_over_two_pairs_does_not_join_them(write, how):
    pairs = [('"I was lucky.', '"Ich hatte Glück.'), ('He is great."', 'Er ist großartig."')]
    content = "".join(f"{english}\t{german}\n" for english, german in pairs)
    assert list(read_pairs(write("pairs", content), how("en de"))) == pairs


def test_a_moses_zip_gives_its_two_sides(write, how, packed):
    sides = {
        f"News.de-en.{lang}": "\n".join(side) for lang, side in zip(("en", "de"), zip(*PAIRS, strict=True), strict=True)
    }
    path = write("zip", packed({**sides, "News.de-en.xml": "<cesAlign/>", "News.de-en.ids": "1\t2", "README": "a\tb"}))
    assert list(read_pairs(path, how("en de"))) == PAIRS
    with pytest.raises(ClirError, match=r"no partner that ends in \.fr"):
        list(read_pairs(path, how("fr de")))


def test_blank_lines_stray_returns_and_skipped_lines_keep_bitext_aligned(write, how):
    first, second = write("a", "one\n\nthree\rmore\nfour\n\n"), write("b", "éins\n".encode() + b"\xff\ndrei\nvier")
    pairs = read_aligned_files(first, second, how("en de", skip_bad=True))
    assert list(pairs) == [("one", "éins"), ("", ""), ("three\rmore", "drei"), ("four", "vier")]


def test_each_side_of_bitext_has_its_own_encoding(write, how):
    pair = "the café’s door", "дверь старого кафе на берегу реки"
    files = write("a", pair[0].encode("cp1252")), write("b", pair[1].encode("koi8-r"))
    assert list(read_aligned_files(*files, how("en ru"))) == [pair]


def test_bitext_of_unequal_length_gives_both_counts(write, how):
    with pytest.raises(ClirError, match=r"a has 1 lines and .*b has 3"):
        list(read_aligned_files(write("a", "one\n"), write("b", "eins\nzwei\ndrei\n"), how("en de")))


def test_cedict_gives_the_meanings_of_the_simplified_form(write, how):
    content = "# CC-CEDICT\n圖書館 图书馆 [tu2 shu1 guan3] /library/CL:家[jia1]/\n"
    content += "跑 跑 [pao3] /to run; to flee (coll.)/see 刨[pao2]/"
    expected = [("library", "图书馆"), ("run", "跑"), ("flee", "跑")]
    assert list(read_pairs(write("cedict", content), how("en zh"))) == expected


@pytest.mark.parametrize("given", ["freedict-eng-deu.dict.dz", "freedict-eng-deu.index", ""])
def test_freedict_gives_translations_without_notes_or_examples(write, how, tmp_path, given):
    entries = {
        "00databaseinfo": "English-German\nA dictionary\n",
        "bank": 'bank /bæŋk/ <n>\n1. Ufer <neut>, Böschung\nedge\n2. [fin.] Bank\n  "a, b"\n',
        "cat": "cat\n\nKatze (Tier)\n see: {cats}\n",
    }
    digits, index, offset = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", "", 0
    for word, entry in entries.items():
        size = len(entry.encode())
        index += f"{word}\t{digits[offset // 64]}{digits[offset % 64]}\t{digits[size // 64]}{digits[size % 64]}\n"
        offset += size
    write("dictd/freedict-eng-deu.index", index)
    write("dictd/freedict-eng-deu.dict.dz", gzip.compress("".join(entries.values()).encode()))
    pairs = list(read_pairs(tmp_path / "dictd" / given, how("de en")))
    assert pairs == [("Ufer", "bank"), ("Böschung", "bank"), ("Bank", "bank"), ("Katze", "cat")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TMX[:-9], "line 6: invalid XML"),
        ('<!DOCTYPE tmx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><tmx>&b;</tmx>', "line 1: .* expand without bound"),
        ('<!DOCTYPE tmx [<!ENTITY a SYSTEM "other.txt">]><tmx>&a;</tmx>', "line 1: .* points outside"),
        ('<!DOCTYPE tmx SYSTEM "other.dtd"><tmx>&secret;</tmx>', "line 1: .* not declared"),
        ('msgid "a"\nmsgstr "b', "line 2: invalid PO"),
        ("貓 猫 [mao1] /cat/\n狗 /dog/", "line 2: .* no entry"),
    ],
)
def test_a_malformed_file_is_refused_with_its_place(write, how, content, message):
    with pytest.raises(ClirError, match=f"bad-file, {message}"):
        list(read_pairs(write("bad-file", content), how("en zh" if "猫" in content else "en de")))


@pytest.mark.parametrize(
    "content",
    [
        '<tmx><tu><tuv lang="en"><seg>river<ph>&lt;br></ph>bank</seg></tuv>'
        '<tuv lang="de"><seg><bpt>b</bpt>U<ept>/b</ept>fer</seg></tuv></tu></tmx>',
        "<xliff><trans-unit><source>river<x/>bank</source><target><bx/>U<ex/>fer</target></trans-unit></xliff>",
    ],
)
def test_a_placeholder_parts_words_and_formatting_does_not(write, how, content):
    assert list(read_pairs(write("pairs", content), how("en de"))) == [("river bank", "Ufer")]


@pytest.mark.parametrize(
    "content",
    [
        'msgid "old "\n  "bridge"\nmsgstr ""\n"alte Brücke"\n# a remark',
        '#no space\nmsgid "old %s bridge"  \nmsgstr "alte Brücke %s"\n\n#,fuzzy\nmsgid "a"\nmsgstr "b"',
        'domain "x"\n\nmsgid "\\aold\\tbridge\\033"\nmsgstr "alte\u2028Brücke"\n',
        'msgid ""\nmsgstr "Content-Type: text/plain; charset=CP437"\nmsgid "old bridge"\nmsgstr "alte Brücke"'.encode(
            "cp437"
        ),
        '#, fuzzy\n#~ msgid "a"\n#~ msgstr "b"\n\nmsgid "old bridge"\nmsgid_plural "x"\nmsgstr[0] "alte Brücke"',
    ],
)
def test_po_is_read_as_gettext_reads_it(write, how, content):
    assert list(read_pairs(write("pairs", content), how("en de"))) == [("old bridge", "alte Brücke")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('msgid "old " "bridge" msgstr "alte " "Brücke"', "line 1: .*one keyword or one string"),
        ('msgid"old bridge"\nmsgstr"alte Brücke"', "line 1: .*one keyword or one string"),
        ('msgid "o"\nmsgid_plural "x"\nmsgstr [0] "alte Brücke"', "line 3: .*one keyword or one string"),
        ('msgid "old bridge"\nmsgstr "alte Brücke" # a remark', "line 2: .*does not end in a closing quote"),
        ('msgid "old \\\nbridge"\nmsgstr "alte Brücke"', "line 1: .*does not end in a closing quote"),
        ('msgid "old bridge"\nmsgstr "alte Br\\303\\274cke"', "line 2: .*the numbers of its bytes"),
        ('msgid "old bridge"\nmsgstr "alte Br\\x81cke"', "line 2: .*the numbers of its bytes"),
    ],
)
def test_po_in_a_layout_that_gettext_does_not_write_is_refused_with_a_remedy(write, how, content, message):
    with pytest.raises(ClirError, match=f"{message}.* msgcat"):
        list(read_pairs(write("pairs", content), how("en de")))


def test_a_po_file_that_spells_a_path_does_not_have_that_file_read(write, how):
    other = write("other.po", PO)
    with pytest.raises(ClirError, match="invalid PO"):
        list(read_pairs(write("pairs", str(other)), how("en de", format="po")))


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("cat //kæt// //kat// <n>\n1. Katze\na small animal\n", "cat=Katze"),
        (
            "cat\nI.  <N> 1.  [Tier]  Katze\n 2. cats  Raubkatzen\n"
            " 3.  let the cat out (let V: :cat)\n - verraten\n"
            "II.  <N Comp>cat flap /kæt flæp/  [BR]   Klappe\n"
            "III.  <V Phras>cat on  1.  eins\n 2.  zwei\nIV.  <V>  katten\n",
            "cat=Katze, cats=Raubkatzen, let the cat out=verraten, "
            "cat flap=Klappe, cat on=eins, cat on=zwei, cat=katten",
        ),
        ("cat /kat/\n1. etw. katten\n2. Katze. cat flap Klappe\n3. Luke.\n", "cat=etw. katten, cat=Katze"),
    ],
    ids=["two pronunciations", "phrases and compounds", "phrases run on"],
)
def test_freedict_s_phrases_are_no_translations_of_their_headword(entry, expected):
    assert ", ".join(map("=".join, _translations(entry))) == expected
