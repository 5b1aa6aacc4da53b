"""Turns bytes into text, as no other module does. chardet tells the encoding, and webencodings knows the labels."""

import codecs
import logging
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise

from clir.analysis.languages import resolve_language
from clir.errors import ClirError
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# It stands in the text for bytes that could not be decoded, and is followed by the first of them in hexadecimal.
DAMAGE = "\ud800"

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_ALWAYS_OFFERED = (*_UNICODE, "ascii", "cp1252", "iso2022_jp_2", "iso2022_jp_ext", "iso2022_kr")
# Rarer encodings are read where they are named. Offered to chardet, they would cost more mistakes than they mend.
_LEGACY = (
    "cp850", "cp1250", "iso8859-2", "cp1254", "cp1257", "cp1258",
    "cp1251", "koi8-r", "koi8-u", "cp866", "iso8859-5", "cp1253", "iso8859-7", "cp1255", "cp1256", "iso8859-6",
    "cp874", "gb18030", "big5hkscs", "cp932", "euc_jis_2004", "cp949",
)  # fmt: skip
# Browsers and mail programs read these with the extra characters that Windows added, and Python's codecs lack them.
_SUPERSETS = {"gbk": "gb18030", "euc_jp": "euc_jis_2004", "euc_kr": "cp949", "iso2022_jp": "iso2022_jp_ext"}
_SEVEN_BIT = ("utf-7", "hz")
_DECLARATION = re.compile(
    rb"""\A\s*<\?xml[^<>]*?encoding\s*=\s*["']([\w.:-]+)"""
    rb"""|^(?:msgstr )?"Content-Type:[^\n]{0,40}charset=([\w.:-]+)"""
    rb"""|(?is:\A\s*<(?!doc[\s>]).{0,4000}?(?<=<)meta\s[^<>]{0,200}charset=["']?([\w.:-]+))""",
    re.MULTILINE,
)
_ASCII_BYTES = bytes(range(0x80))
_LONG_ASCII = re.compile(rb"(?<![\0-\x7f])([\0-\x7f]{40})[\0-\x7f]+([\0-\x7f]{40})")
_FOREIGN_STRETCH = re.compile(r".{0,15}[^\x00-\x7f].{0,25}")
_DAMAGED_BYTES = re.compile(f"{DAMAGE}(..)")
_MARK_DAMAGE = "clir.mark-damage"
_HEAD_BYTES = 1 << 16
_BLOCKS_OF_EVIDENCE = 16
_SURE = 0.1
# As shares of the bytes outside ASCII. Legacy bytes are seldom valid UTF-8, but often valid in another legacy encoding.
_MOST_DAMAGE = 0.05
_MOST_DAMAGE_IN_UTF8 = 0.34
# Fewer legacy bytes than this can be mostly valid UTF-8 by chance.
_BEYOND_CHANCE = 100


class NotText(ClirError):
    """The bytes are in no encoding of text."""


def decode(data: bytes, name: str, how: ReadOptions, label: str | None = None) -> str:
    """Returns the text of a whole file or of a part of a message, with its line endings as they are.

    `label` is the charset that a message gives. A damaged character becomes U+FFFD, with a warning. Bytes that are no
    text at all raise a `ClirError`.
    """
    decoder = TextDecoder(name, how, label)
    text = "".join(decoder.texts(iter([data])))
    if DAMAGE not in text:
        return text
    line = text.count("\n", 0, text.index(DAMAGE)) + 1
    log.warning("%s: %s. The rest is read.", Place(name, line), decoder.fault_in(text))
    return _DAMAGED_BYTES.sub("\ufffd", text)


class TextDecoder:
    """Reads bytes as UTF-8 for as long as they are that, and settles the encoding at the first block that is not."""

    def __init__(self, name: str, how: ReadOptions, label: str | None = None) -> None:
        self._name = name
        self._how = how
        self._label = label
        self._encoding = "utf-8"

    def texts(self, blocks: Iterator[bytes]) -> Iterator[str]:
        """Yields the text of each block, with `DAMAGE` for what cannot be decoded."""
        # A byte-order mark also turns up in the middle, where files were joined.
        return (text.replace("\ufeff", "") for text in self._texts(blocks))

    def fault_in(self, text: str) -> str:
        """Describes the first damage in a text."""
        byte = _DAMAGED_BYTES.findall(text)[0]
        return f"byte 0x{byte} is not valid {_shown(self._encoding)}"

    def _texts(self, blocks: Iterator[bytes]) -> Iterator[str]:
        first = next(blocks, b"")
        named = _codec_of(self._label) or _codec_of(self._how.input.encoding) or _declared_in(first)
        blocks = chain([first], blocks)
        utf8 = codecs.getincrementaldecoder("utf-8")()
        is_ascii_so_far = True
        # UTF-16, ISO-2022 and the other encodings of seven bits can pass for UTF-8.
        if named not in _SEVEN_BIT and not _has_zeros(first):
            for block, following in pairwise(chain(blocks, [b""])):
                unfinished = utf8.getstate()[0]
                try:
                    text = utf8.decode(block, final=not following)
                except UnicodeDecodeError:
                    text = None
                if text is None or ("\x1b" in text and "\x1b$" in text):
                    blocks = chain([unfinished + block, following], blocks)
                    break
                is_ascii_so_far = is_ascii_so_far and text.isascii()
                yield text
            else:
                return

        evidence = list(islice(blocks, _BLOCKS_OF_EVIDENCE))
        if named or is_ascii_so_far:
            self._encoding = self._encoding_of(b"".join(evidence), named)
        decoder = codecs.getincrementaldecoder(self._encoding)(_MARK_DAMAGE)
        yield from map(decoder.decode, chain(evidence, blocks))
        yield decoder.decode(b"", final=True)

    def _encoding_of(self, data: bytes, named: str | None) -> str:
        """Returns the encoding that the bytes prove, or else the one that is named, or else chardet's guess."""
        import chardet

        if _is_damaged_utf8(data, named):
            return "utf-8"
        sample = _sample_of(data)
        offered = [*_ALWAYS_OFFERED, *_legacy_encodings(sample, self._how.langs)]
        guess = chardet.detect(sample, max_bytes=len(sample) + 1, include_encodings=offered, compat_names=False)
        encoding = guess["encoding"]
        if encoding and encoding.startswith(("utf-16", "utf-32", "iso2022")):
            return encoding
        # A label can be wrong, but the user has the last word.
        if named and (named == _codec_of(self._how.input.encoding) or _damage_in(data, named) <= _MOST_DAMAGE):
            return named
        if not encoding:
            raise NotText(f"{self._name} is not text. Convert it, or give its --encoding.")
        if encoding in ("ascii", "utf-8", "utf-8-sig"):
            return "utf-8"
        stretch = _FOREIGN_STRETCH.search(sample.decode(encoding, "replace"))
        log.log(
            logging.INFO if guess["confidence"] >= _SURE else logging.WARNING,
            "%s is not UTF-8, and is read as %s: %r. If that looks wrong, give --encoding.",
            self._name,
            _shown(encoding),
            stretch[0].strip() if stretch else "",
        )
        return encoding


def _codec_of(label: str | None) -> str | None:
    """Returns Python's codec for the label of a charset, or None if the label says nothing."""
    if not label:
        return None
    import webencodings

    try:
        # This refuses codecs that are no charsets, such as base64 and idna.
        b"text".decode(label, "replace")
        codec = codecs.lookup(label).name
    except (LookupError, ValueError):
        codec = ""
    # Programs write "us-ascii" on any text whose charset they do not know.
    if codec == "ascii":
        return None
    standard = webencodings.lookup(codec or label)
    if standard and standard.name not in ("replacement", "x-user-defined"):
        codec = standard.codec_info.name
    if codec == "utf-32":
        return "utf-32-le"
    return _SUPERSETS.get(codec, codec) or None


def _declared_in(data: bytes) -> str | None:
    """Returns the codec that an XML declaration, the header of a PO file or a web page names."""
    declaration = _DECLARATION.search(data, 0, _HEAD_BYTES)
    if not declaration:
        return None
    label = (declaration[1] or declaration[2] or declaration[3]).decode()
    # UTF-8 is tried anyway, and a declaration that could be read as ASCII cannot be right about UTF-16.
    return None if label.lower().startswith("utf") else _codec_of(label)


def _sample_of(data: bytes) -> bytes:
    """Shortens the long runs of ASCII, since chardet scores only the start of what it is given."""
    if data.isascii() or _has_zeros(data) or data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data
    # chardet would take a text that begins with "BMW" for a bitmap, and one that ends in DOS's Ctrl-Z for binary.
    text = b"\n" + data.removesuffix(b"\x1a")
    if len(data) < _HEAD_BYTES:
        # It would also take a last accent for the start of a character that was cut off.
        text += b"\n"
    return _LONG_ASCII.sub(rb"\1 \2", text)[:_HEAD_BYTES]


def _legacy_encodings(sample: bytes, langs: Sequence[str]) -> Sequence[str]:
    """Returns the legacy encodings to offer chardet.

    A few letters are too little to choose among all encodings, so for those only the languages' are offered.
    """
    from chardet.registry import REGISTRY

    evidence = _foreign_bytes(sample)
    if evidence >= 16:
        return (*_LEGACY, "mac-roman")
    if evidence >= 4 and not langs:
        return _LEGACY
    # Windows-1252, which is always offered, is enough for English.
    codes = set(map(resolve_language, langs)) - {"en"}
    return [name for name in _LEGACY if codes.intersection(REGISTRY[name].languages)]


def _is_damaged_utf8(data: bytes, named: str | None) -> bool:
    """Tells whether bytes are UTF-8 but for some damage. For one bad byte, chardet would choose Windows-1252."""
    if data.isascii() or _has_zeros(data):
        return False
    if named and _foreign_bytes(data) < _BEYOND_CHANCE and not _damage_in(data, named):
        return False
    return _damage_in(data, "utf-8") <= _MOST_DAMAGE_IN_UTF8


def _damage_in(data: bytes, encoding: str) -> float:
    """Returns the number of faults for each byte outside ASCII."""
    return data.decode(encoding, _MARK_DAMAGE).count(DAMAGE) / max(_foreign_bytes(data), 1)


def _has_zeros(data: bytes) -> bool:
    return b"\0" in data[:256]


def _foreign_bytes(data: bytes) -> int:
    return len(data.translate(None, _ASCII_BYTES))


def _shown(encoding: str) -> str:
    return encoding.upper().replace("CP125", "Windows-125")


def _mark_damage(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start]
    if error.encoding == "charmap" and byte < 0xA0:
        # Windows reads the gaps of its code pages as control characters, and so does Latin-1.
        return chr(byte), error.end
    return f"{DAMAGE}{byte:02x}", error.end


codecs.register_error(_MARK_DAMAGE, _mark_damage)
