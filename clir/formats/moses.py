"""Restores the eight characters that Moses's tokeniser escapes, in text and in the tables that are trained on it."""

import re

_CHARACTERS = {
    "&amp;": "&",
    "&#124;": "|",
    "&lt;": "<",
    "&gt;": ">",
    "&apos;": "'",
    "&quot;": '"',
    "&#91;": "[",
    "&#93;": "]",
}
_ESCAPE = re.compile("|".join(_CHARACTERS))


def unescaped(text: str) -> str:
    if "&" not in text:
        return text
    return _ESCAPE.sub(lambda escape: _CHARACTERS[escape[0]], text)
