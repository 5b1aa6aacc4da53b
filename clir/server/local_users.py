"""Tells which user of this machine is at the other end of a connection, as Linux's table of sockets has it."""

from pathlib import Path

_TABLES = Path("/proc/net/tcp"), Path("/proc/net/tcp6")
_ESTABLISHED = "01"
_TRIES = 3


def can_tell_users() -> bool:
    return _TABLES[0].exists()


def users_at(client_port: int, server_port: int) -> set[int]:
    """Returns the owner of each open socket that leads from the one port to the other."""
    ends = f"{client_port:04X}", f"{server_port:04X}"
    # A row can be missed if other connections come and go while the table is being read.
    return next(filter(None, (_owners(ends) for _ in range(_TRIES))), set())


def _owners(ends: tuple[str, str]) -> set[int]:
    users = set()
    for table in filter(Path.exists, _TABLES):
        for row in table.read_text().splitlines()[1:]:
            _, local, remote, state, _, _, _, user, *_ = row.split()
            if (local[-4:], remote[-4:]) == ends and state == _ESTABLISHED:
                users.add(int(user))
    return users
