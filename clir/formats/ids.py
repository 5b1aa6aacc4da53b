"""What the id of a document or a topic may be."""

from clir.formats.lines import Line, Place


def checked_id(text: str, kind: str, line: Line | Place) -> str:
    words = text.split()
    if not words:
        raise line.error(f"this {kind} has an empty id. Give it one.")
    if len(words) > 1:
        raise line.error(f"the {kind} id {text[:60]!r} holds white space, which a run file cannot. Use _ in its place.")
    return words[0]
