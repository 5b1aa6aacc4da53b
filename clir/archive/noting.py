"""Writes the note on a file that has been read."""

from clir.archive.disk import Disk
from clir.archive.reconciling import new_failures
from clir.archive.rules import Rulebook, is_of_older_readers
from clir.documents.logbook import FileReading
from clir.index.sources import FileNote


def note_of(
    reading: FileReading, langs: list[str], old: FileNote | None, is_spared: bool, rulebook: Rulebook, disk: Disk
) -> FileNote:
    """Returns the catalogue's note of a file that has been read.

    `is_spared` says that some of its old documents stay, because of a failure.

    A file that failed gets no stamp, and so is read again. One that fails in the same lasting way twice, at no cost
    to its documents, is left alone until it or the limits change.
    """
    location = reading.file.location
    if old and is_spared:
        failures = old.failures
        former_keys = old.former_keys
        inside = old.inside
    else:
        failures = dict(reading.failures_by_kind())
        former_keys = []
        inside = reading.file.inside
    is_settled = not (is_spared or new_failures(reading, old))
    recipe = rulebook.recipe(location, reading.has_members, bool(failures))
    if old and is_of_older_readers(old) and not is_settled:
        recipe = old.recipe  # since some of what was deleted by hand may not have been met yet
    return FileNote(
        location=str(location),
        inside=inside,
        stamp=reading.stamp if is_settled else [],
        digest=disk.digest(location) or (old.digest if old else ""),
        recipe=recipe,
        langs=langs,
        mount=disk.mount_of(location),
        has_members=reading.has_members,
        failures=failures,
        former_keys=former_keys,
        sections=reading.sections,
    )
