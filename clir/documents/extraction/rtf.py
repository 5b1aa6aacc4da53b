"""RTF, through striprtf. That drops notes, headers and text boxes and keeps hidden text, so groups are sorted first."""

import re
from dataclasses import dataclass, replace

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import NO_TEXT, Paragraph, Piece, Skipped, described, margin_of, pieces_of

_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*\{\\rtf")
_MARGINS = ("header", "headerl", "headerr", "headerf", "footer", "footerl", "footerr", "footerf")
_ASIDES = ("footnote", "annotation", "shptxt")
_PROPERTIES = ("title", "author", "keywords", "subject", "doccomm")
# The last of these repeats a text box for older readers.
_DROPPED = ("pict", "objdata", "fldinst", "shprslt")
_GROUPS = _MARGINS + _ASIDES + _PROPERTIES + _DROPPED
_HIDING = ("v", "deleted", "mvf")
_CELLS = ("cell", "nestcell")
_WORDS = "|".join((*_GROUPS, *_HIDING, *_CELLS, "bin", "outlinelevel", "plain"))
_TOKEN = re.compile(rf"\\[\\{{}}]|[{{}}]|(?:\\\*\s*)?\\(?P<word>{_WORDS})(?![a-zA-Z])(?P<number>-?\d{{0,9}}) ?")
_NOT_ASCII = re.compile("[\x80-\xff]")
_CREATED = re.compile(r"\\creatim\s*\\yr(\d{4})\s*\\mo(\d\d?)\s*\\dy(\d\d?)")
# Furigana are a field, such as `EQ \\o\\ad(\\s\\up 9(reading),word)`.
_RUBY = re.compile(r"\\\\s\\\\up ?\d+\([^()]*\)[^(),;]*[,;]([^()]*)\)")
_BODY_LEVEL = 9
# These pass through striprtf as text. One starts a group that was moved, and one marks the paragraph of a heading.
_MOVED = "\ufdd0"
_HEADING = "\ufdd1"


@dataclass(frozen=True)
class _Group:
    """An open pair of braces."""

    source: list[str]  # where its RTF goes, which is shared with the outer group unless it was moved
    is_hidden: bool = False
    name: str = ""  # of a group that was moved


def read_rtf(file: File) -> list[Piece | Skipped]:
    from striprtf.striprtf import rtf_to_text

    # RTF is ASCII, and names the code page of any other byte itself.
    source = file.data[file.data.index(b"{") :].decode("latin-1")
    rtf, is_whole = _sorted(source)
    failures = [] if is_whole else [Skipped("", "is cut short, and some of its text may be missing. Get a whole copy.")]
    text = rtf_to_text(rtf, errors="ignore")
    # RTF spells a character beyond the first 65,536 in two halves.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "ignore").replace("\xad", "").replace("\0", "")
    body, *moved = text.split(_MOVED)
    paragraphs = _paragraphs(body)
    margins = []
    stated = {}
    for group in moved:
        name, _, content = group.partition(" ")
        if name in _ASIDES:
            paragraphs += _paragraphs(content)
        elif name in _MARGINS:
            margins += [paragraph.text for paragraph in _paragraphs(content)]
        else:
            stated[name] = content
    paragraphs += margin_of(margins)
    if not paragraphs:
        return [*failures] or [NO_TEXT]

    created = _CREATED.search(source)
    day = "{}-{:0>2}-{:0>2}".format(*created.groups()) if created else None
    description = f"{stated.get('subject', '')} {stated.get('doccomm', '')}"
    fields = described(stated.get("title"), day, stated.get("author"), stated.get("keywords"), description)
    return [*pieces_of(paragraphs, fields), *failures]


def _sorted(source: str) -> tuple[str, bool]:
    """Returns RTF with only the body in its place and the rest at its end, and whether every group was closed."""
    body: list[str] = []
    moved: list[str] = []
    groups = [_Group(body)]
    position = 1
    while groups and (token := _TOKEN.search(source, position)):
        group = groups[-1]
        if not group.is_hidden:
            group.source.append(source[position : token.start()])
        position = token.end()
        word = token["word"]
        if token[0] == "{":
            group.source.append("{")
            groups.append(_Group(group.source, group.is_hidden))
        elif token[0] == "}":
            _close(groups, moved)
        elif word == "bin":
            position += max(int(token["number"] or 0), 0)
        elif word in _GROUPS and not group.name:
            groups[-1] = _Group([], group.is_hidden, word)
        elif word in (*_HIDING, "plain"):
            group.source.append("\\plain " if word == "plain" else "{}")
            groups[-1] = replace(group, is_hidden=word != "plain" and token["number"] != "0")
        elif word in _CELLS:
            group.source.append("\\par ")
        elif word == "outlinelevel":
            group.source.append(_HEADING if int(token["number"] or 0) < _BODY_LEVEL else "{}")
        elif not group.is_hidden:
            group.source.append(token[0])
    is_whole = not groups
    if groups and not groups[-1].is_hidden:
        groups[-1].source.append(source[position:])
    while groups:
        _close(groups, moved)
    rtf = "".join(["{", *body, *moved, "}"])
    return _NOT_ASCII.sub(lambda byte: f"\\'{ord(byte[0]):x}", rtf), is_whole


def _close(groups: list[_Group], moved: list[str]) -> None:
    group = groups.pop()
    if not groups:
        return
    outer = groups[-1].source
    if group.name == "fldinst":
        outer += [word.replace("{", "").replace("}", "") for word in _RUBY.findall("".join(group.source))]
    elif group.name and group.name not in _DROPPED:
        moved += ["{", _MOVED, group.name, " ", *group.source, "\\par}"]
    outer.append("}")


def _paragraphs(text: str) -> list[Paragraph]:
    paragraphs = [
        Paragraph(" ".join(line.replace(_HEADING, "").split()), _HEADING in line) for line in text.splitlines()
    ]
    return [paragraph for paragraph in paragraphs if paragraph.text]


KINDS = (Kind("rtf", "an RTF file", read_rtf, lambda file: bool(_START.match(file.data))),)
