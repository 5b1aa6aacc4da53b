"""The eight characters that Moses's tokeniser escapes, in text and in the tables that are trained on it."""

import re

_CHARACTERS = {
    "&amp;": "&", "&#124;": "|", "&lt;": "<", "&gt;": ">", "&apos;": "'", "&quot;": '"', "&#91;": "[", "&#93;": "]",
}  # fmt: skip
_ESCAPE = re.compile("|".join(_CHARACTERS))


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: _CHARACTERS[found[0]], text) if "&" in text else text
