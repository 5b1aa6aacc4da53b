"""Plain text, Markdown, subtitles, data files and notebooks."""

import base64
import json

import pytest

from clir.documents.extraction.kinds import FileReader
from clir.documents.extraction.pieces import Skipped
from clir.formats.reading.options import PLAINLY

PICTURE = base64.b64encode(bytes(range(256))).decode()


def only_part(name, content):
    (part,) = FileReader(PLAINLY, splits=True).read(name, content.encode() if isinstance(content, str) else content)
    return part


def test_plain_text_keeps_its_lines_and_indentation():
    assert only_part("notes", "Run:\r\n\r\n    ls  -l\r\n") == ("", "Run:\n\n    ls  -l\n", {"type": "text"})


@pytest.mark.parametrize("name", ["a.txt", "a.md", "a.json", "a.srt", "a.html"])
def test_bytes_that_are_no_text_are_refused(name):
    assert "not text" in only_part(name, bytes(range(256)) * 9).reason


@pytest.mark.parametrize(
    "front_matter",
    [
        "---\ntitle: Bees\ndate: 2020-06-30\ntags:\n  - honey\n  - no\n---\n",
        '\n---\n\nTitle: "Bees"\ndate: 2020-06-30T10:00:00Z\ntags: [honey]\ncategories: no\n\n...\n',
        "---\ntitle: Bees\nnote: not YAML: at all\ndate: 2020-06-30\ntags: honey, no\n---\n",
        '+++\ntitle = "Bees"\ndate = 2020-06-30\n[taxonomies]\ntags = ["honey", "no"]\n+++\n',
        '{\n"title": "Bees", "date": "2020-06-30", "keywords": ["honey", "no"]\n}\n',
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_front_matter_gives_fields_and_stays_out_of_the_text(front_matter, line_end):
    piece = only_part("a.md", f"{front_matter}\nOpen the boxes.".replace("\n", line_end))
    assert piece.text == "Bees\nOpen the boxes."
    assert piece.fields == {"type": "markdown", "title": "Bees", "date": "2020-06-30", "tags": ["honey", "no"]}


def test_prose_between_two_rules_is_not_front_matter():
    assert only_part("a.md", "---\n\nOpen the boxes.\n\n---\n\nClose them.").text == "Open the boxes.\nClose them."


def test_front_matter_runs_no_tag_and_expands_no_alias(tmp_path):
    aliases = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
    command = f"x: !!python/object/apply:os.mkdir ['{tmp_path / 'made'}']"
    piece = only_part("a.md", f"---\na0: &a0 ha\n{aliases}tags: *a30\n{command}\n---\nBees")
    assert piece == ("", "Bees", {"type": "markdown"})
    assert not (tmp_path / "made").exists()


def test_code_in_markdown_keeps_its_lines():
    assert only_part("a.md", "Run\nit:\n\n    if a:\n        b()\n").text == "Run it:\nif a:\n    b()"


SUBTITLES = {
    "a.srt": "1\n00:00:01,000 --> 00:00:03,000\n{\\an8}Mend the harbour\n\n"
    "2\n00:00:03,100 --> 00:00:05,000\n<i>wall & pier</i>\n",
    "a.vtt": "WEBVTT\n\nfirst\n00:01.000 --> 00:03.000 align:start\n"
    "<v Ann>Mend<00:01.500><c> the</c><00:02.000> harbour\n\nNOTE checked\n\n"
    "second\n00:03.100 --> 00:05.000\nMend the harbour\nwall &amp; pier\n",
    "a.ass": "[Script Info]\nScriptType: v4.00+\n\n[V4+ Styles]\n\n[Events]\n"
    "Comment: 0,0:00:00.00,0:00:01.00,Default,,0,0,0,,Checked\n"
    "Dialogue: 0,0:00:01.00,0:00:03.00,Default,,0,0,0,,{\\i1}Mend the harbour\\Nwall & pier\n",
}


@pytest.mark.parametrize("name", SUBTITLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_subtitles_give_only_what_is_said(name, encoding):
    piece = only_part(name, SUBTITLES[name].replace("\n", "\r\n").encode(encoding))
    assert piece == ("", "Mend the harbour\nwall & pier", {"type": "subtitles"})


@pytest.mark.parametrize(
    ("name", "content", "file_type", "text"),
    [
        (
            "a.json",
            json.dumps({"town": "Köln", "pier": {"fee": 1.5, "days": ["Mon"]}, "logo": PICTURE}),
            "json",
            "town: Köln\npier:\nfee: 1.5\ndays:\nMon\nlogo: ",
        ),
        ("a.json", '// the town\n{"town": "K\\u00f6ln",}', "json", '// the town\n{"town": "Köln",}'),
        ("a.yml", '# the town\ntown: "K\\xF6ln"\npath: a\\b', "yaml", '# the town\ntown: "Köln"\npath: a\\b'),
        ("a.yaml", 'town: {{ a }}\n\t"\\q', "yaml", 'town: {{ a }}\n\t"\\q'),
        ("a.toml", '[pier]\ntown = "K\\u00f6ln"', "toml", '[pier]\ntown = "Köln"'),
        ("a.ini", "; the town\ntown=Köln", "ini", "; the town\ntown=Köln"),
        (
            "a.xml",
            f'<r xmlns="urn:x"><link to="Köln"/><script>Mend <b>p</b>iers<n>now</n></script><i>{PICTURE}</i></r>',
            "xml",
            "Köln\nMend piers now",
        ),
        ("feed", '<?xml version="1.0"?><r><d><![CDATA[<p>High <b>tide</b></p>]]></d></r>', "xml", "High tide"),
        ("a.xml", "<r>Piers & walls</r><r>K&ouml;ln</r>", "xml", "Piers & walls Köln"),
        ("a.po", '#: a.c:1\nmsgid "Pier"\nmsgstr ""\n"Lande"\n"steg"\n', "gettext", "Pier\nLandesteg"),
    ],
)
def test_a_data_file_gives_its_words_and_its_true_type(name, content, file_type, text):
    assert only_part(name, content) == ("", text, {"type": file_type})


def test_xml_fetches_nothing_and_expands_nothing_without_bound(tmp_path):
    secret = tmp_path / "secret"
    secret.write_text("hidden")
    outside = only_part("a.xml", f'<!DOCTYPE r [<!ENTITY e SYSTEM "{secret.as_uri()}">]><r>Pier &e;</r>')
    assert "Pier" in outside.text
    assert "hidden" not in outside.text
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    endless = only_part("a.xml", f'<!DOCTYPE r [<!ENTITY e0 "{"ha" * 500}">{entities}]><r>&e10;</r>')
    assert isinstance(endless, Skipped)
    assert "entities" in endless.reason


def test_a_notebook_gives_its_cells_and_the_outputs_that_are_text():
    outputs = [
        {"output_type": "stream", "text": ["\x1b[1mhigh\x1b[0m\n"]},
        {"output_type": "display_data", "data": {"image/png": PICTURE, "text/plain": ["<Figure size 9x9>"]}},
        {"output_type": "execute_result", "data": {"text/html": "<td>Köln</td>", "text/plain": "K..."}},
        {"output_type": "error", "ename": "KeyError", "evalue": "'ebb'", "traceback": []},
    ]
    cells = [
        {"cell_type": "markdown", "source": ["# Tides\n", f"![](data:image/png;base64,{PICTURE})"]},
        {"cell_type": "code", "source": ["if tide:\n", "    plot()"], "outputs": outputs},
    ]
    piece = only_part("a.ipynb", json.dumps({"cells": cells, "metadata": {}, "nbformat": 4}))
    assert piece.text == "Tides\nif tide:\n    plot()\nhigh\nKöln\nKeyError: 'ebb'"
    assert piece.fields == {"type": "notebook", "title": "Tides"}


def test_a_terminals_colour_codes_do_not_stick_to_words():
    assert only_part("build.log", "\x1b[1;32mPassed\x1b[0m today").text == "Passed today"


def test_a_calendar_gives_what_it_shows():
    event = "UID:7f3a\nDESCRIPTION:Bring boots\\, ha\n ts\nATTENDEE;CN=Ann Lee:mailto:ann@example.org\nSUMMARY:Dredging"
    piece = only_part("a.ics", f"BEGIN:VCALENDAR\nBEGIN:VEVENT\n{event}\nEND:VEVENT\nEND:VCALENDAR\n")
    assert piece == ("", "Dredging\nAnn Lee ann@example.org\nBring boots, hats", {"type": "calendar"})


def test_an_address_card_gives_its_names_but_not_its_photo():
    card = f"VERSION:2.1\nN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:M=C3=BCller;Eva\nPHOTO;ENCODING=BASE64:{PICTURE}"
    assert only_part("a.vcf", f"BEGIN:VCARD\n{card}\nEND:VCARD\n") == ("", "Müller Eva", {"type": "contact"})
