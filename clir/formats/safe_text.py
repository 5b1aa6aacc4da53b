"""Takes out of a document's text what must not be stored: private keys, and halves of characters."""

import re

KEY_MARK = "[private key]"

_SURROGATE = re.compile(r"[\ud800-\udfff]")
# A key may be quoted in a reply, or escaped in JSON. A manual's `BEGIN PRIVATE KEY` has no long run of base64.
_KEY = re.compile(
    r"""
    ----[- ]BEGIN[A-Z0-9 ]*PRIVATE\ KEY(?:\ BLOCK)?[- ]----
    (?:(?!----).){0,300}? [A-Za-z0-9+/]{32}
    (?: (?:(?!----).){0,20000}+ ----[- ]END[A-Z0-9 ]*[- ]---- | (?:[\s>]*+[A-Za-z0-9+/=]{16,}+|[A-Za-z0-9+/=]++)*+ )
    | PuTTY-User-Key-File-\d:.{0,20000}?Private-MAC:\ [0-9a-f]+
    | AGE-SECRET-KEY-1[0-9A-Z]{20,}
    """,
    re.DOTALL | re.VERBOSE,
)
_KEY_FILE = re.compile(rb"\s*(----[- ]BEGIN[A-Z0-9 ]*PRIVATE KEY|PuTTY-User-Key-File-)")


def safe_text(text: str) -> str:
    """Returns the text with a mark in place of each private key, and U+FFFD for each half of a character."""
    # Every kind of key has a capital Y, and one letter is far quicker to look for than a word.
    if "Y" in text and ("PRIVATE KEY" in text or "Private-MAC" in text or "AGE-SECRET" in text):
        text = _KEY.sub(KEY_MARK, text)
    return text if text.isascii() else whole_characters(text)


def whole_characters(text: str) -> str:
    """Returns the text with U+FFFD for each half of a character.

    JSON can spell half of an emoji, which no answer could be encoded with.
    """
    try:
        # This is quicker than a search, and than UTF-8.
        text.encode("utf-16")
    except UnicodeEncodeError:
        return _SURROGATE.sub("\ufffd", text)
    return text


def begins_with_key(head: bytes) -> bool:
    """Tells a key's own file from its first bytes, before any of them can be quoted in an error."""
    return bool(_KEY_FILE.match(head))
