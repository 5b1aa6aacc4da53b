"""Message catalogues in gettext's binary MO format, as "The Format of GNU MO Files" in its manual has it."""

import struct
from pathlib import Path

from clir.errors import ClirError
from clir.formats.bitext.po import CHARSET, plain_message
from clir.formats.bitext.sides import Pair

_BYTE_ORDERS = {b"\xde\x12\x04\x95": "<", b"\x95\x04\x12\xde": ">"}


def read_mo(path: Path) -> list[Pair]:
    """Each original with its translation. A context ends in byte 4, and plural forms have zero bytes between."""
    data = path.read_bytes()

    def texts(table: int) -> list[bytes]:
        spans = [struct.unpack_from(f"{order}2I", data, table + 8 * number) for number in range(count)]
        if any(start + size > len(data) for size, start in spans) or sum(size for size, _ in spans) > len(data):
            raise ValueError
        return [data[start : start + size] for size, start in spans]

    try:
        order = _BYTE_ORDERS[data[:4]]
        count, *tables = struct.unpack_from(f"{order}3I", data, 8)
        messages = dict(zip(*map(texts, tables), strict=True))
        charset = found[1] if (found := CHARSET.search(messages.pop(b"", b"").decode("latin-1"))) else "utf-8"
        return [
            plain_message(first.decode(charset), second.decode(charset), set())
            for original, translation in messages.items()
            for first, second in zip(original.rpartition(b"\4")[2].split(b"\0"), translation.split(b"\0"), strict=False)
        ]
    except (LookupError, ValueError, struct.error):
        raise ClirError(f"{path} is damaged, or is not in the encoding that it names. Install it again.") from None
