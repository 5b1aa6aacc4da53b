"""Message catalogues in gettext's PO format."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from clir.analysis.languages import resolve_language
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair, is_reversed, one_line
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Place
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# Babel's parser reads by line, and so refuses or misreads much that gettext allows.
_TOKEN = re.compile(
    r"""\s*+(?: (?P<comment>\#[^\n]*+)
      | (?P<keyword>domain|msgctxt|msgid_plural|msgid|msgstr)(?:\s*\[\s*(?P<form>\d{1,3})\s*\])?(?!\w)
      | "(?P<string>(?:[^"\\\n]++|\\.)*+)" | (?P<other>.) )""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"((?:\\[0-7]{1,3}|\\x[0-9a-fA-F]{1,2})+)|\\(.)", re.DOTALL)
_ESCAPED = dict.fromkeys("abfrtv", " ") | {"n": "\n", "\n": ""}
_LANGUAGE = re.compile(r"^Language: *([\w-]+)", re.MULTILINE)
CHARSET = re.compile(r"charset=([\w-]+)")
_PLACEHOLDER = re.compile(r"%(?:\(\w+\)|\d+\$)?[-+#0']*[\d*]*(?:\.[\d*]+)?[hlLqjzt]*[a-zA-Z]|\{\w*\}")
_SHORTCUT = re.compile(r"\([&_]\w\)|[&_](?=[^\W_])")


@dataclass
class _Entry:
    flags: set[str] = field(default_factory=set)
    strings: dict[str, list[str]] = field(default_factory=dict)  # the pieces after each keyword, such as msgstr1

    def text(self, keyword: str, charset: str) -> str:
        return "".join(_ESCAPE.sub(lambda found: _unescaped(found, charset), p) for p in self.strings.get(keyword, ()))


def read_po(file: TextFile) -> Iterator[Pair]:
    entries = list(_entries(file))
    header = next((entry.text("msgstr0", "") for entry in entries if not any(entry.strings["msgid"])), "")
    said, charset = _LANGUAGE.search(header), found[1] if (found := CHARSET.search(header)) else ""
    # The originals are in English, by custom.
    reverse = is_reversed(file, None, said[1]) if said else resolve_language(file.how.langs[1]) == "en"
    left_out = 0
    for entry in (entry for entry in entries if any(entry.strings["msgid"])):
        forms = (
            [entry.text(key, charset) for key in keys] for keys in (("msgid", "msgstr0"), ("msgid_plural", "msgstr1"))
        )
        pairs = [
            plain_message(form[0], form[1], entry.flags) for form in forms if all(form) and "fuzzy" not in entry.flags
        ]
        left_out += not pairs
        yield from ((second, first) if reverse else (first, second) for first, second in pairs)
    if left_out:
        log.info("%s: entries left out, as untranslated or fuzzy: %s", file.name, f"{left_out:,}")


def _entries(file: TextFile) -> Iterator[_Entry]:
    text, entry, flags = file.whole().rstrip("\x1a \t\n"), _Entry(), set[str]()
    pieces: list[str] | None = None

    def invalid(at: int, fault: str) -> ClirError:
        return Place(file.name, text.count("\n", 0, at) + 1).error(f"invalid PO ({fault}). Check it with msgfmt.")

    for token in _TOKEN.finditer(text):
        if comment := token["comment"]:
            # The flags above an obsolete entry are its own.
            flags = set() if comment.startswith("#~") else flags
            flags |= set(comment[2:].replace(",", " ").split()) if comment.startswith("#,") else set()
        elif keyword := token["keyword"]:
            if keyword in ("domain", "msgctxt", "msgid") and "msgstr0" in entry.strings:
                yield entry
                entry = _Entry()
            keyword += str(int(token["form"] or 0)) if keyword == "msgstr" else ""
            if (
                pieces == []
                or keyword in entry.strings
                or (keyword.startswith("msgstr") and "msgid" not in entry.strings)
            ):
                file.faults.reject(invalid(token.end(), f"{token['keyword']} is out of place"))
                return
            entry.flags, flags, pieces = entry.flags | flags, set(), []
            entry.strings |= {keyword: pieces} if keyword != "domain" else {}
        elif token["other"] or pieces is None:
            file.faults.reject(invalid(token.end(), "expected a keyword, a string in quotes or a comment"))
            return
        else:
            pieces.append(token["string"])
    if pieces and "msgstr0" in entry.strings:
        yield entry
    elif entry.strings:
        file.faults.reject(invalid(len(text), "the last entry has no translation"))


def _unescaped(escape: re.Match[str], charset: str) -> str:
    """Numbers stand for bytes in the file's own encoding."""
    if not escape[1]:
        return _ESCAPED.get(escape[2], escape[2])
    data = bytes(int(code.lstrip("x"), 16 if code[0] == "x" else 8) & 0xFF for code in escape[1].split("\\")[1:])
    try:
        return data.decode(charset or "utf-8")
    except (LookupError, ValueError):
        return data.decode() if data.decode(errors="ignore").encode() == data else data.decode("latin-1")


def plain_message(original: str, translation: str, flags: set[str]) -> Pair:
    """Without placeholders, and without the mark of a menu's shortcut, which would cut a word in two."""
    sides = [original, translation]
    # Flags are often missing, so only one that denies it shows that a text has no placeholders.
    said = [not flag.startswith("no-") for flag in flags if flag.endswith("-format")]
    if any(said) or (not said and _PLACEHOLDER.search(original)):
        sides = [_PLACEHOLDER.sub(" ", side) for side in sides]
    if all(len(_SHORTCUT.findall(side)) == 1 for side in sides):
        sides = [_SHORTCUT.sub("", side) for side in sides]
    return one_line(sides[0]), one_line(sides[1])
