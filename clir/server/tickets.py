"""A browser cannot send a token when it follows a link, so it is given a ticket for one file in place of that.

A ticket is the time at which it ends and a signature that is made with the token. So the server need keep nothing.
"""

import hmac
import json
import secrets
import time
from collections.abc import Iterable

_SECONDS = 300


def ticket_for(doc_id: str, lang: str, token: str) -> str:
    return _signed(str(int(time.time()) + _SECONDS), doc_id, lang, token)


def signer_of(ticket: str, doc_id: str, lang: str, tokens: Iterable[str]) -> str | None:
    """Returns the token that a ticket was made with, if it is for this document and has not ended."""
    end = ticket.partition(".")[0]
    for token in tokens:
        if secrets.compare_digest(ticket.encode(), _signed(end, doc_id, lang, token).encode()):
            return token if int(end) > time.time() else None
    return None


def _signed(end: str, doc_id: str, lang: str, token: str) -> str:
    signature = hmac.digest(token.encode(), json.dumps([end, doc_id, lang]).encode(), "sha256")
    return f"{end}.{signature.hex()}"
