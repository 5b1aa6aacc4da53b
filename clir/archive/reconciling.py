"""Decides which of a file's old documents go, once the file has been read again.

One that did not come again goes, unless a failure may be why. Then it stays, and the next sync reads the file again.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from clir.archive.holdings import HeldDocument, Holdings
from clir.archive.rules import Rulebook
from clir.documents.document import InputDocument
from clir.documents.jobs import UNREAD, path_of_attachment
from clir.documents.logbook import Failure, FileReading
from clir.formats.ids import escaped, id_of_file
from clir.index.sources import FileNote


class Reconciler:
    def __init__(self, holdings: Holdings, rulebook: Rulebook) -> None:
        self._notes = holdings.notes
        self._holdings = holdings
        self._rulebook = rulebook
        # For each file and language, the hashes of the ids that it has now.
        self._offered = defaultdict[str, dict[str, "array[int]"]](dict)
        # For each language, file and id as it is read, the ids that its documents had. None is that id itself.
        self._longer_ids: dict[tuple[str, str, str], list[str | None]] = {}
        self.deleted = defaultdict[str, list[str]](list)  # ids, by language
        self.spared = defaultdict[str, Counter[str]](Counter)  # how many stay for a failure, by file and language
        self.shrinkage = Counter[str]()  # how many fewer documents each file has

    @property
    def langs(self) -> set[str]:
        """The languages that documents have been offered in."""
        return {lang for by_lang in self._offered.values() for lang in by_lang}

    def langs_of(self, key: str) -> list[str]:
        return sorted({*self._offered.get(key, ()), *self.spared.get(key, ())})

    def offer(self, document: InputDocument, lang: str) -> None:
        by_lang = self._offered[document.file]
        if lang not in by_lang:
            by_lang[lang] = array("q")
        if document.file in self._notes:
            by_lang[lang].append(hash(document.id))

    def remove(self, key: str) -> None:
        """Deletes the documents of a file that is gone or excluded."""
        for held in self._holdings.from_file(key):
            self.deleted[held.lang].append(held.id)

    def remove_excluded_members(self, key: str) -> None:
        for held in self._holdings.from_file(key):
            if self._is_excluded_member(held, self._notes[key]):
                self.deleted[held.lang].append(held.id)

    def reconcile(self, key: str, reading: FileReading, prefixes_ids: bool) -> None:
        note = self._notes[key]
        offered = {lang: Counter(hashes) for lang, hashes in self._offered.get(key, {}).items()}
        unexplained = new_failures(reading, note)
        taken = Counter[tuple[str, int]]()
        old_count = 0
        for held in sorted(self._holdings.from_file(key), key=lambda held: len(held.id)):
            old_count += 1
            number = hash(held.read_id)
            has_prefix = self._holdings.indexes[held.lang].prefixes_ids
            earlier = taken[held.lang, number]
            if earlier < offered.get(held.lang, Counter())[number] and (has_prefix or not prefixes_ids):
                taken[held.lang, number] += 1
                unprefixed = held.id.removeprefix(f"{held.lang}:") if has_prefix else held.id
                if unprefixed != held.read_id:
                    self._longer_ids.setdefault((held.lang, key, held.read_id), [None] * earlier).append(unprefixed)
            elif all(number not in ids for ids in offered.values()) and self._is_spared(held, reading, unexplained):
                self.spared[key][held.lang] += 1
            else:
                self.deleted[held.lang].append(held.id)
        new_count = sum(ids.total() for ids in offered.values()) + self.spared.get(key, Counter()).total()
        self.shrinkage[key] = max(old_count - new_count, 0)

    def with_their_ids(self, documents: Iterable[InputDocument], lang: str) -> Iterator[InputDocument]:
        """Gives each document the id that it had, where that was longer than its own."""
        for document in documents:
            ids = self._longer_ids.get((lang, document.file, document.id))
            longer = ids.pop(0) if ids else None
            yield document._replace(id=longer) if longer else document

    def _is_spared(self, held: HeldDocument, reading: FileReading, unexplained: list[Failure]) -> bool:
        if not reading.failures:
            return False
        note = self._notes[reading.file.key]
        member = _member_of(held, self._holdings, note)
        if self._is_excluded_member(held, note):
            return False
        if member == "" and UNREAD in self._holdings.fields(held):
            return False  # it only stood in for the file, which has now given something else
        for failure in reading.failures:
            is_in_member = _overlap(member or "", failure.member)
            if failure.fragment:
                is_in_fragment = f"#{escaped(failure.fragment)}&" in f"{held.read_id}&"
                may_be_why = is_in_member and is_in_fragment and failure in unexplained
            elif failure.is_of_a_record or (member is None and failure.member):
                may_be_why = failure in unexplained  # nothing tells which records it stands for
            else:
                may_be_why = is_in_member
            if may_be_why:
                return True
        return False

    def _is_excluded_member(self, held: HeldDocument, note: FileNote) -> bool:
        member = _member_of(held, self._holdings, note)
        if member is None:
            return False
        attachment = path_of_attachment(held.read_id, self._holdings.fields(held))
        return bool(self._rulebook.patterns.excluding(note.path, f"{member}/{attachment}".strip("/")))


class StandIns:
    """Keeps a document that has only its file's names from displacing those that the file gave before it failed."""

    def __init__(self, holdings: Holdings) -> None:
        self._holdings = holdings
        self._key = ""
        self._members: set[str] = set()

    def would_displace(self, document: InputDocument, reading: FileReading) -> bool:
        if document.text or UNREAD not in document.fields or document.file not in self._holdings.notes:
            return False
        member = reading.member_at(document.fields["path"])
        # A file that is sound but has lost its text has not failed.
        if not any(_overlap(member, failure.member) for failure in reading.failures):
            return False
        return any(_overlap(member, held) for held in self._members_with_text(document.file))

    def _members_with_text(self, key: str) -> set[str]:
        if key != self._key:
            note = self._holdings.notes[key]
            self._key = key
            self._members = set()
            for held in self._holdings.from_file(key):
                if self._holdings.indexes[held.lang].text(held.doc):
                    self._members.add(_member_of(held, self._holdings, note) or "")
        return self._members


def _member_of(held: HeldDocument, holdings: Holdings, note: FileNote) -> str | None:
    """Returns the path in its file of what a document was made from. An old record does not say."""
    fields = holdings.fields(held)
    path = str(fields.get("path", ""))
    # The field `root` shows that a record's `path` is that of its file, and no column of its own.
    if not (path and ("root" in fields or held.read_id.startswith(id_of_file(path)))):
        return None
    return path.removeprefix(note.inside or note.path.name).lstrip("/")


def _overlap(member: str, other: str) -> bool:
    """Tells whether two paths in a file are the same, or one lies in the other. The empty path is the whole file."""
    return not (member and other) or f"{member}/".startswith(f"{other}/") or f"{other}/".startswith(f"{member}/")


def new_failures(reading: FileReading, note: FileNote | None) -> list[Failure]:
    """Returns those that the file did not have when it last gave all its documents, and those that may pass."""
    counts = reading.failures_by_kind()
    known = note.failures if note else {}
    return [
        failure
        for failure in reading.failures
        if not failure.is_lasting or counts[failure.kind] > known.get(failure.kind, 0)
    ]
