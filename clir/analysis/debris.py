"""Notices what is left in a text of the file that it came from: markup, and UTF-8 that was encoded twice."""

import re

from clir.runtime.logs import logger_of

log = logger_of(__name__)

_TAG = re.compile(
    r"""<(?:/[a-z][\w:-]{0,30}+|(?:p|br|hr|li|html|body)\ ?/?|[a-z][\w:-]{0,30}+\s++[\w:-]{1,30}+=["'][^<>]{0,500}+)>
    |<!(?:doctype\ |\[CDATA\[)""",
    re.IGNORECASE | re.VERBOSE,
)
_ENTITY = re.compile(r"&(?:#[0-9]{2,6}|#x[0-9a-fA-F]{2,5}|amp|lt|gt|quot|apos|nbsp|szlig|[a-zA-Z](?:uml|acute|grave));")
# Windows-1252 shows the bytes 80 to 9F as signs, and Latin-1 as control characters.
_BYTE_OF = {bytes([byte]).decode("cp1252", "ignore") or chr(byte): byte for byte in range(0x80, 0x100)}
_BYTE_OF |= {chr(byte): byte for byte in range(0x80, 0xA0)}
_FOLLOWING = "[{}]".format("".join(character for character, byte in _BYTE_OF.items() if byte < 0xC0))
# Real text can have one capital before a sign, as in `CAFÉ»`, but hardly Ã or Â, and not two such in a row.
_TWICE_ENCODED = re.compile(
    f"(?<![A-Z]{{2}})[ÂÃ]{_FOLLOWING}|â€{_FOLLOWING}|(?<=[a-z])[ÄÅ]{_FOLLOWING}"
    f"|(?:[Â-ß]{_FOLLOWING}|[à-ï]{_FOLLOWING}{{2}}){{2,12}}"
)


def markup_in(text: str) -> str | None:
    """Returns the first tag of HTML or XML in a text, or else the first entity, or None."""
    match = None
    if "<" in text:
        match = _TAG.search(text)
    if not match and "&" in text:
        match = _ENTITY.search(text)
    return match[0] if match else None


def warn_if_encoded_twice(text: str, where: object) -> bool:
    """Returns whether it warned."""
    if text.isascii():
        return False
    for match in _TWICE_ENCODED.finditer(text):
        meant = bytes(_BYTE_OF[character] for character in match[0]).decode(errors="ignore")
        if meant:
            log.warning(
                "%s: the text looks like UTF-8 that was encoded twice, with %r for %r, so such words will not match. "
                "Export it again, or mend it with a tool such as ftfy.",
                where,
                match[0],
                meant,
            )
            return True
    return False
