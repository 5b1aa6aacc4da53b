"""Mail gives what a mail program shows."""

import base64
import binascii
import io
import struct
import zipfile
from email.message import EmailMessage

import compressed_rtf
import pytest

from clir.documents.extraction.kinds import FileReader
from clir.documents.extraction.mail import is_mailbox, messages_in
from clir.documents.extraction.pieces import Piece, Skipped
from clir.formats.reading.options import PLAINLY

HEADERS = b"From: Ann Lee <ann@example.org>\nTo: bo@example.org\nDate: Tue, 30 Jun 2020 10:00:00 +0200\n"
RUSSIAN = "Ночью река вышла из берегов, и утром вода стояла на всех улицах."


def parts(data, name="a.eml"):
    return FileReader(PLAINLY, splits=True).read(name, bytes(data))


def texts(data, name="a.eml"):
    return {part.fragment: part.text for part in parts(data, name) if isinstance(part, Piece)}


def reasons(data):
    return {part.fragment: part.reason for part in parts(data) if isinstance(part, Skipped)}


def mail(text="See the file.", subject="Flood"):
    message = EmailMessage()
    message["From"] = "Ann Lee <ann@example.org>"
    message["Subject"] = subject
    message.set_content(text)
    return message


def with_file(name, data, media_type="application/octet-stream", **options):
    message = mail()
    message.add_attachment(data, *media_type.split("/"), filename=name, **options)
    return message


@pytest.mark.parametrize(
    ("label", "codec", "text"),
    [
        ("iso-8859-1", "cp1252", "Le cœur coûte 9 €."),
        ("gb2312", "gbk", "图书馆的聯絡電話"),
        ("ks_c_5601-1987", "cp949", "똠방각하 도서관"),
        ("Shift_JIS", "cp932", "①図書館は休みます。"),
        ("iso-2022-jp", "iso2022_jp", "図書館は休みます。"),
        ("windows-874", "cp874", "ห้องสมุดปิด"),
        ("iso-8859-8-i", "iso8859_8", "הספרייה סגורה"),
        ("utf-7", "utf-7", "Grüße aus Köln"),
        ("us-ascii", "cp1251", RUSSIAN),
        ("x-nonsense", "koi8-r", RUSSIAN),
        ("iso-8859-1", "utf-8", "Grüße aus Köln"),
    ],
)
def test_any_label_of_a_charset_is_read_in_the_body_and_in_headers(label, codec, text):
    data = text.encode(codec)
    subject = f"Subject: =?{label}?B?{base64.b64encode(data).decode()}?=\n"
    message = HEADERS + f"{subject}Content-Type: text/plain; charset={label}\n\n".encode() + data
    assert texts(message) == {"": f"{text}\n{text}"}


@pytest.mark.parametrize("label", [b"", b"Content-Type: text/plain; charset=koi8-r\n"])
def test_bare_bytes_in_a_header_are_in_the_charset_of_the_body(label):
    message = "From: Яна <a@example.org>\nSubject: Река\n".encode("koi8-r") + label + f"\n{RUSSIAN}\n".encode("koi8-r")
    (piece,) = parts(message)
    assert (piece.text, piece.fields["author"]) == (f"Река\n{RUSSIAN}", "Яна")


def test_a_character_may_be_split_between_two_encoded_words():
    message = HEADERS + b"Subject: Re: =?utf-8?Q?Br=C3?=\n =?utf-8?Q?=BCcke?= zu\n\n"
    assert texts(message) == {"": "Re: Brücke zu"}


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r", b" \r\n"])
def test_a_part_is_decoded_however_its_headers_end(line_end):
    headers = (HEADERS + b"Content-Transfer-Encoding: base64\n").replace(b"\n", line_end)
    assert texts(headers + line_end.lstrip(b" ") + base64.b64encode(b"Hello")) == {"": "Hello"}


def test_every_name_and_address_is_among_the_people():
    more = (
        b"Cc: =?utf-8?Q?M=C3=BCller=2C_Eva?= <eva@example.org>\nBcc: Berg, Dag <dag@example.org>; Front desk\n"
        b"Reply-To: root (Night shift)\nResent-To: undisclosed-recipients:;\n\nHello"
    )
    fields = parts(HEADERS + more)[0].fields
    assert set(fields["people"]) == {
        *("Ann Lee", "ann@example.org", "bo@example.org", "Müller, Eva", "eva@example.org"),
        *("Berg, Dag", "dag@example.org", "Front desk", "Night shift", "root"),
    }
    assert (fields["from"], fields["to"], fields["cc"]) == ("ann@example.org", ["bo@example.org"], ["eva@example.org"])


@pytest.mark.parametrize(
    ("plain", "html", "shown"),
    [
        ("The *river* rose.", "<p>The <b>river</b> rose.</p>", "The *river* rose."),
        ("Use HTML.", "<p>The river rose at night.</p>", "The river rose at night."),
        ("", "<p>The river rose.</p>", "The river rose."),
        ("The river rose.", "<img src=a.png>", "The river rose."),
        ("The river rose at night.", "<p>The river rose at night.<p>Map", "The river rose at night.\nMap"),
    ],
    ids=["the same", "stub", "blank", "picture", "lacks a line"],
)
def test_the_words_of_both_forms_of_a_body_are_found_once(plain, html, shown):
    message = mail(plain)
    message.add_alternative(html, subtype="html")
    assert texts(message) == {"": f"Flood\n{shown}"}


@pytest.mark.parametrize(
    ("parameters", "body", "shown"),
    [
        ("", "> The river \n> rose.\nIt \nfell.\n-- \nAnn", "> The river rose.\nIt fell.\n-- \nAnn"),
        ("; DelSp=Yes", "Hoch \nwasser  \nheute", "Hochwasser heute"),
    ],
)
def test_flowed_lines_are_joined(parameters, body, shown):
    assert texts(HEADERS + f"Content-Type: text/plain; format=flowed{parameters}\n\n{body}".encode()) == {"": shown}


def test_an_attachment_is_read_as_the_same_file_would_be():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("offer.md", "New *roof*")
    message = with_file("notes.txt", b"A lamp\n")
    message.add_attachment(packed.getvalue(), "application", "zip", filename="Pläne.zip")
    message.add_attachment(bytes(mail("No ferry", "Old")), "application", "octet-stream", filename="old.eml")
    message.add_attachment(mail("No bus", "Older"))
    message.add_attachment("<p>Река</p>", subtype="html", charset="koi8-r")
    assert texts(message) == {
        "": "Flood\nSee the file.",
        "attachment=1": "A lamp",
        "attachment=2&file=offer.md": "New roof",
        "attachment=3": "Old\nNo ferry",
        "attachment=4": "Older\nNo bus",
        "attachment=5": "Река",
    }
    own, notes, *_ = parts(message)
    assert own.fields["attachments"] == ["notes.txt", "Pläne.zip", "old.eml"]
    assert notes.fields.items() >= {"attachment": "notes.txt", "type": "text", "from": "ann@example.org"}.items()
    assert "attachments" not in notes.fields


def test_an_unreadable_attachment_is_listed_and_its_name_is_kept():
    message = with_file("roof plan.bin", bytes(range(256)) * 9)
    message.add_attachment(b"GIF89a" + bytes(99), "image", "gif", filename="heron.gif")
    message.add_attachment(b"GIF89a" + bytes(99), "image", "gif", filename="logo.gif", disposition="inline", cid="<a>")
    message.add_attachment(b"iQEzBAEB", "application", "pgp-signature", filename="signature.asc")
    assert parts(message)[0].fields["attachments"] == ["roof plan.bin", "heron.gif"]
    assert (list(texts(message)), list(reasons(message))) == ([""], ["attachment=1"])


def test_encrypted_mail_is_listed_and_not_indexed():
    message = with_file("encrypted.asc", b"-----BEGIN PGP MESSAGE-----\n\nhQEMA\n-----END PGP MESSAGE-----\n")
    assert list(texts(message)) == [""]
    assert "encrypted" in reasons(message)["attachment=1"]


def test_a_uuencoded_file_is_an_attachment():
    body = b"\nSee below.\nbegin 644 lamp.txt\n" + binascii.b2a_uu(b"A new lamp") + b"`\nend\n"
    assert texts(HEADERS + body) == {"": "See below.", "attachment=1": "A new lamp"}


def test_parts_whose_boundary_is_missing_are_not_indexed_as_source():
    message = HEADERS + b"Content-Type: multipart/mixed; boundary=A\n\n--B\nContent-Type: image/png\n\niVBOR\n--B--\n"
    assert texts(message) == {"": ""}
    assert "boundary" in reasons(message)["attachment=1"]


@pytest.mark.parametrize("first", [b"X-Spam-Score: 1\n", b"DKIM-Signature: v=1;\n\tb=abc\n", b"\xef\xbb\xbfSubject:\n"])
def test_a_message_is_known_whatever_its_first_header(first):
    assert texts(first + HEADERS + b"\nHello", "1593504000.M1P2.host:2,S") == {"": "Hello"}


@pytest.mark.parametrize(("name", "data"), [("quote.txt", HEADERS + b"\nHi"), ("trip", b"From: Oslo\nTo: Rome\n\nHi")])
def test_a_text_that_only_looks_like_a_message_stays_text(name, data):
    assert texts(data, name) == {"": data.decode()}


def test_a_message_that_windows_saved_as_utf_16_is_read():
    assert texts((HEADERS.decode() + "\nGrüße").replace("\n", "\r\n").encode("utf-16")) == {"": "Grüße"}


@pytest.mark.parametrize(
    "separator",
    [b"From a@example.org Tue Jun 30 10:00:00 2020\n", b"From \r\n", b"From -\n", b"From a 2020-06-30 10:00\n"],
)
def test_an_mbox_is_split_only_where_a_message_begins(separator):
    body = "From here on\nNote: it rose\n\nFrom \nthe hill\n\nFrom 10:00\nTo: noon\nAt: home"
    box = (separator + HEADERS + b"\n>" + body.encode() + b"\n\n") * 3
    assert is_mailbox(box)
    assert [texts(message.read()) for message in messages_in(io.BytesIO(box))] == [{"": body}] * 3


def test_an_attached_mbox_gives_each_message():
    box = b"".join(b"From \n" + HEADERS + b"\n" + word + b"\n\n" for word in (b"One", b"Two"))
    assert list(texts(with_file("old.mbox", box)).items())[1:] == [
        ("attachment=1&message=1", "One"),
        ("attachment=1&message=2", "Two"),
    ]


def emlx(flags):
    message = HEADERS + b"\nHello\n"
    properties = b'<?xml version="1.0"?><plist><dict><key>flags</key><integer>%d</integer></dict></plist>' % flags
    return b"%-10d\n" % len(message) + message + properties


def test_a_message_of_apple_mail_is_read_without_its_properties():
    assert texts(emlx(1), "12.emlx") == {"": "Hello"}


@pytest.mark.parametrize("data", [emlx(3), b"X-Mozilla-Status: 0009\n" + HEADERS, HEADERS + b"X-Status: AD\n\nHello"])
def test_a_deleted_message_gives_nothing(data):
    assert parts(data, "12") == []


@pytest.mark.parametrize("name", ["ferry.mht", "ferry.doc"])
def test_a_page_saved_as_mhtml_is_a_web_page(name):
    saved = EmailMessage()
    saved["Snapshot-Content-Location"] = "https://example.org/ferry"
    saved.set_content("<title>Fähre</title><nav><a href=/>Home</a></nav><p>Über den Fluss", "html", cte="base64")
    saved.add_related("p {color: red}", subtype="css")
    (piece,) = parts(saved, name)
    assert piece.text == "Fähre\nÜber den Fluss"
    assert piece.fields == {"type": "html", "title": "Fähre", "url": "https://example.org/ferry"}


def tnef_attribute(level, name, value_type, data):
    return struct.pack("<BHHI", level, name, value_type, len(data)) + data + struct.pack("<H", sum(data) % 2**16)


def test_the_files_in_winmail_dat_take_its_place():
    wrapper = b"\x78\x9f\x3e\x22\x01\x00" + tnef_attribute(1, 0x9007, 6, struct.pack("<II", 1251, 0))
    wrapper += tnef_attribute(1, 0x800C, 2, b"See the file.\0") + tnef_attribute(2, 0x9002, 6, bytes(14))
    wrapper += tnef_attribute(2, 0x8010, 1, "план.txt\0".encode("cp1251")) + tnef_attribute(2, 0x800F, 6, b"In pairs")
    message = with_file("winmail.dat", wrapper, "application/ms-tnef")
    assert texts(message) == {"": "Flood\nSee the file.", "attachment=1&attachment=1": "In pairs"}
    assert parts(message)[0].fields["attachments"] == ["план.txt"]


def compound_file(root):
    """Writes nested dictionaries of short streams as Microsoft's compound file, with sectors of 4,096 bytes."""
    end = 0xFFFFFFFE
    none = 0xFFFFFFFF
    entries = []
    stream = bytearray()
    chains = []

    def add(name, content, sibling):
        child = none
        start = len(chains)
        if isinstance(content, dict):
            for inner_name, inner in content.items():
                child = add(inner_name, inner, child)
            layout = (1, child, 0, 0)
        else:
            blocks = len(content) // 64 + 1
            stream.extend(content.ljust(blocks * 64, b"\0"))
            chains.extend([*range(start + 1, start + blocks), end])
            layout = (2, none, start, len(content))
        entries.append(entry(name, sibling, *layout))
        return len(entries)

    def entry(name, sibling, entry_type, child, start, size):
        wide = name.encode("utf-16-le")
        return struct.pack("<64sHBBIII36xIQ", wide, len(wide) + 2, entry_type, 1, none, sibling, child, start, size)

    top = none
    for name, content in root.items():
        top = add(name, content, top)
    directory = entry("Root Entry", none, 5, top, 3, len(stream)) + b"".join(entries)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10I", 62, 4, 0xFFFE, 12, 6, 1, 1, 1, 0, 4096, 2, 1, end, 0, 0
    )
    table = struct.pack("<4I", 0xFFFFFFFD, end, end, end).ljust(4096, b"\xff")
    sectors = [header.ljust(512, b"\xff"), table, directory, struct.pack(f"<{len(chains)}I", *chains), stream]
    return b"".join(sector.ljust(4096, b"\0") for sector in sectors)


def properties(header_size, values):
    """An Outlook object's streams, from its values by their tags."""
    streams = {"__properties_version1.0": bytes(header_size)}
    for tag, value in values.items():
        if isinstance(value, int):
            streams["__properties_version1.0"] += struct.pack("<IIQ", tag, 0, value)
        else:
            streams[f"__substg1.0_{tag:08X}"] = value.encode("utf-16-le") if isinstance(value, str) else value
    return streams


def test_an_outlook_message_gives_its_people_and_attachments():
    forwarded = properties(24, {0x0037001E: "Река".encode("cp1251"), 0x3FFD0003: 1251})
    last_of_june_2020 = 132379848000000000
    values = {0x0037001F: "Tide", 0x10130102: b"<p>High water</p>", 0x0C1A001F: "Ann Lee", 0x0C1F001F: "/O=EXCHANGE"}
    values |= {0x5D01001F: "ann@example.org", 0x00390040: last_of_june_2020}
    streams = properties(32, values) | {
        "__recip_version1.0_#00000000": properties(8, {0x3001001F: "Bo", 0x3003001F: "bo@example.org", 0x0C150003: 2}),
        "__attach_version1.0_#00000000": properties(8, {0x3707001F: "times.txt", 0x37010102: b"At noon"}),
        "__attach_version1.0_#00000001": properties(8, {0x3701000D: forwarded}),
    }
    saved = compound_file(streams)
    assert texts(saved, "tide.msg") == {"": "Tide\nHigh water", "attachment=1": "At noon", "attachment=2": "Река"}
    assert parts(saved, "tide.msg")[0].fields == {
        "type": "email",
        "title": "Tide",
        "date": "2020-06-30",
        "author": "Ann Lee",
        "from": "ann@example.org",
        "cc": ["bo@example.org"],
        "people": ["Ann Lee", "ann@example.org", "Bo", "bo@example.org"],
        "attachments": ["times.txt"],
    }


def test_an_outlook_message_that_is_cut_short_is_called_what_it_is():
    (skipped,) = parts(compound_file(properties(32, {0x0037001F: "Tide"}))[:600], "tide.msg")
    assert "Outlook" in skipped.reason


def test_an_outlook_message_may_have_only_rich_text():
    body = compressed_rtf.compress(rb"{\rtf1\ansi High {\b water}\par}")
    assert texts(compound_file(properties(32, {0x10090102: body})), "tide.msg") == {"": "High water"}
