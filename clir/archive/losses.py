"""Asks before a command deletes documents that its user may not have meant to lose."""

from collections import Counter
from collections.abc import Mapping

from clir.archive.holdings import Holdings
from clir.archive.reading import ArchiveReader
from clir.archive.reconciling import Reconciler
from clir.archive.survey import Survey
from clir.documents.logbook import FileReading
from clir.errors import abridged
from clir.runtime.consent import require_yes

# A sync asks before it deletes so many documents, if they are also over this share of those that it looks at.
_MANY = 10
_LARGE_SHARE = 1 / 3


def confirm_deletions(
    survey: Survey, reconciler: Reconciler, holdings: Holdings, readings: Mapping[str, FileReading]
) -> None:
    """Asks before a large share of the documents is deleted.

    What is excluded goes on purpose, and what has only moved is not lost.
    """
    lost = Counter({key: holdings.count(key) for key in survey.vanished(readings.values())})
    for key, count in reconciler.shrinkage.items():
        if not (readings[key].has_members and survey.has_new_patterns):
            lost[key] = count
    total = sum(map(holdings.count, survey.known))
    if lost.total() >= _MANY and lost.total() > _LARGE_SHARE * total:
        files = [holdings.notes[key].inside or holdings.notes[key].location for key, n in lost.most_common() if n]
        plan = f"this deletes {lost.total():,} of {total:,} documents, from {abridged(files, 3)}."
        require_yes(plan, "If files are missing by mistake, put them back or mount their disk.")


def confirm_unread(survey: Survey, holdings: Holdings, reader: ArchiveReader, lang: str) -> None:
    """Asks before the documents of files that could not be read again are deleted.

    To replace a language that is named is to mean its loss, but not that of files which failed to be read.
    """
    readings = reader.logbook().readings
    unseen = survey.known - survey.gone - survey.excluded - readings.keys()
    stopped = {key for key, reading in readings.items() if any(not failure.is_lasting for failure in reading.failures)}
    files = [holdings.notes[key].location for key in sorted(unseen | stopped) if holdings.has(key, lang)]
    if files:
        plan = f"this deletes the documents of files that could not be read again: {abridged(files, 3)}."
        require_yes(plan, "To keep them, give --sync or --update in place of --replace.")


def confirm_replacement(
    survey: Survey, reconciler: Reconciler, holdings: Holdings, readings: Mapping[str, FileReading], langs: set[str]
) -> None:
    """Asks before a language is replaced that has documents which would not come again.

    A language that was detected may not be the one that the user had in mind, and have documents from elsewhere.
    """
    replaced = readings.keys() | survey.gone | survey.excluded
    if reconciler.langs_of(""):
        replaced.add("")  # documents that came from no file
    lost = Counter[str]()
    for lang in sorted(langs & holdings.indexes.keys()):
        counts = holdings.indexes[lang].file_counts
        lost[lang] = sum(count for key, count in counts.items() if holdings.key_now(key) not in replaced)
        lost[lang] += sum(spared[lang] for spared in reconciler.spared.values())
    if lost.total():
        sizes = ", ".join(f"{lang} {count:,}" for lang, count in lost.items() if count)
        plan = f"this deletes documents that came from other files, or that could not be read again ({sizes})."
        require_yes(plan, "To keep them, give --sync or --update in place of --replace.")
