"""Who may ask the server, and as whom."""

import os
import re
import secrets
import socket
import stat
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from clir.errors import ClirError
from clir.server.audiences import Audience, Reader, check_token, grants_of
from clir.server.local_users import can_tell_users

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+?)\.?)(?::[0-9]+)?")


@dataclass(frozen=True)
class Access:
    """Says who may ask. By default that is this machine alone, and it may read everything."""

    names: frozenset[str] = frozenset()
    is_loopback: bool = True
    token: str | None = field(default=None, repr=False)  # with audiences, it is the proxy's
    is_waived: bool = False  # whether anyone may read without a token
    index: Path | None = None  # whose mode says whether the other users of this machine may read
    audiences: Sequence[Audience] = ()

    @classmethod
    def of(
        cls,
        address: str,
        names: Sequence[str],
        token: str | None,
        is_waived: bool,
        index: Path | None = None,
        audiences: Sequence[Audience] = (),
    ) -> "Access":
        """Returns that of a server that listens on `address`, and refuses any that would be open by mistake."""
        is_loopback = ip_address(address).is_loopback
        _check_secrets(token, is_waived, audiences)
        unfit = [name for name in names if not _name_in(name)]
        if unfit:
            raise ClirError(f"{unfit[0]!r} is no host's name. Write it as in search.example.org.")
        public_names = [name for name in [address, *names] if not cls().knows(name)]
        if public_names and not (token or is_waived or audiences):
            raise ClirError(
                f"anyone who reaches {public_names[0]} could read the whole index. "
                "Set CLIR_TOKEN to a secret that they must give, or give --no-token."
            )
        known_names = list(names) if is_loopback else [*names, socket.gethostname()]
        access = cls(
            frozenset(filter(None, map(_name_in, known_names))), is_loopback, token, is_waived, index, audiences
        )
        if access.is_for_its_owner and not can_tell_users():
            raise ClirError(
                f"{index} is closed to the other users of this machine, who could read it through the server. "
                "Set CLIR_TOKEN to a secret that they must give, or give --no-token."
            )
        return access

    @property
    def needs_token(self) -> bool:
        return bool(self.token or self.audiences)

    @property
    def tokens(self) -> list[str]:
        return list(filter(None, [self.token, *(audience.token for audience in self.audiences)]))

    @property
    def is_for_its_owner(self) -> bool:
        """Tells whether only the server's own user may ask. A sync may close the index while the server runs."""
        if self.needs_token or self.is_waived or not self.index or os.name != "posix":
            return False
        try:
            return not self.index.stat().st_mode & stat.S_IXOTH
        except OSError:
            return False

    def knows(self, host: str) -> bool:
        """Tells whether to answer to a name. A hostile site could point one of its own at this machine."""
        name = _name_in(host)
        if name == "localhost" or name in self.names:
            return True
        try:
            return ip_address(name).is_loopback or not self.is_loopback
        except ValueError:
            return False

    def reader(self, authorization: str, groups: Collection[str] = ()) -> Reader | None:
        """Returns who sent the header Authorization, or None if its token is wrong. Only a proxy may name `groups`."""
        if not self.needs_token:
            return Reader()
        scheme, _, sent = authorization.partition(" ")
        for token in self.tokens if scheme.lower() == "bearer" else ():
            if secrets.compare_digest(sent.strip().encode(), token.encode()):
                return self.holder_of(token, groups)
        return None

    def holder_of(self, token: str, groups: Collection[str] = ()) -> Reader:
        if not self.audiences:
            return Reader(token=token)
        if token == self.token:
            return Reader(grants_of(audience for audience in self.audiences if audience.group in groups))
        return Reader(grants_of(audience for audience in self.audiences if audience.token == token), token)


def _check_secrets(token: str | None, is_waived: bool, audiences: Sequence[Audience]) -> None:
    has_groups = any(audience.group for audience in audiences)
    if is_waived and (token is not None or audiences):
        other = "--audiences is given" if audiences else "CLIR_TOKEN is set"
        raise ClirError(f"{other}, and --no-token is given. Leave out one of them.")
    if token is not None:
        check_token(token, "CLIR_TOKEN")
    if has_groups and not token:
        raise ClirError("some audiences are groups, which only a trusted proxy may name. Set CLIR_TOKEN to its secret.")
    if token and audiences and not has_groups:
        raise ClirError("CLIR_TOKEN belongs to no audience. Unset it, and give every token in the file of audiences.")
    if token and any(audience.token == token for audience in audiences):
        raise ClirError("an audience has the same token as CLIR_TOKEN, and so could name any group. Give it another.")


def _name_in(host: str) -> str:
    """Returns a host without its port, or "" if it is no host."""
    match = _HOST.fullmatch(host.lower()) or _HOST.fullmatch(f"[{host.lower()}]")
    return match[1] or match[2] if match else ""
