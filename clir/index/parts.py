"""Gives a document an entry in each further language that it holds.

The main entry searches all of the text, and each other entry only its own part. They share an id and a `link`:

    language  id     searches                                   link
    en        reply  "Die Schlüssel liegen ... > Good morning"  7315
    de        reply  "Die Schlüssel liegen ..."                 7315
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from clir.analysis.detection import likeliest_first, log_odds
from clir.analysis.foreign_parts import foreign_parts, is_prose
from clir.analysis.languages.rules import RULES
from clir.documents.document import InputDocument
from clir.index.spool import Spool
from clir.index.stated_languages import stated_language

_WAITING = "parts"
# In log odds. A part must be this much likelier in its language than in the main one, and so must a file's name.
_NOT_MAIN = 5.0
_NAME_NOT_MAIN = 3.0
# It may be this much less likely in a language that the archive has than in its likeliest.
_NEAR = 2.0
# To bring a new language to the archive, it must be this much likelier in that than in any other.
_SURE = 4.0
_WORD = re.compile(r"[^\W\d_]+")


class _Choice(NamedTuple):
    langs: list[str]  # that a part may be in, the likeliest first
    is_sure: bool


class PartFinder:
    """Foreign parts wait in the spool until it is known which languages the archive has.

    A file's name may be foreign too, and then the entry in that language has only the names to search.
    """

    def __init__(self, spool: Spool, langs_for: Callable[[InputDocument], tuple[str, ...]]) -> None:
        self._spool = spool
        self._langs_for = langs_for
        self._choices: list[_Choice] = []  # for each part that waits

    def linked(self, placed: Sequence[tuple[InputDocument, str]]) -> list[tuple[InputDocument, str]]:
        """Returns these documents and their languages again. Each that may have a foreign part gains a link."""
        linked = list(placed)
        candidates = self._candidates(placed)
        rows = log_odds([evidence for _, _, evidence in candidates]) if candidates else ()
        for (number, part, _), odds in zip(candidates, rows, strict=True):
            document, lang = placed[number]
            choice = _choice_for(part, lang, likeliest_first(odds, self._langs_for(document)))
            if choice.langs:
                document = document._replace(link=_link_of(document))
                linked[number] = document, lang
                self._spool.add(document._replace(part=part), _WAITING)
                self._choices.append(choice)
        return linked

    def entries(self, counts: Mapping[str, int]) -> Iterator[tuple[InputDocument, str]]:
        """Yields each further entry with its language. `counts` has the archive's documents in each language."""
        # Lists of species or of places look like some rare language, so a part brings in only one that has rules.
        known = {choice.langs[0]: 0 for choice in self._choices if choice.is_sure and choice.langs[0] in RULES}
        known |= counts
        waiting = zip(self._spool.documents(_WAITING), self._choices, strict=True)
        for _, of_document in groupby(waiting, lambda entry_and_choice: entry_and_choice[0].link):
            parts = defaultdict(list)
            for entry, choice in of_document:
                lang = max(choice.langs, key=lambda lang: known.get(lang, -1))
                if lang in known:
                    parts[lang].append(entry.part or "")
            for lang, texts in parts.items():
                yield entry._replace(part="\n".join(texts).strip()), lang

    def _candidates(self, placed: Sequence[tuple[InputDocument, str]]) -> list[tuple[int, str, str]]:
        """Lists the number of a document, a part of it, and the text to tell that part's language by."""
        detected = []
        for number, (document, lang) in enumerate(placed):
            if len(self._langs_for(document)) != 1 and stated_language(document, ()) != lang:
                detected.append(number)
        if not detected:
            return []
        texts = [placed[number][0].text for number in detected]
        langs = [placed[number][1] for number in detected]
        candidates = [(detected[number], part, part) for number, part in foreign_parts(texts, langs)]
        for number in detected:
            document = placed[number][0]
            if document.text and document.names and _is_start_of_file(document):
                name = document.names.partition("\n")[0]
                distinct_words = dict.fromkeys(_WORD.findall(name))
                candidates.append((number, "", " ".join(distinct_words)))
        return sorted(candidates, key=lambda candidate: candidate[0])


def _choice_for(part: str, main_lang: str, scores: Mapping[str, float]) -> _Choice:
    """Returns the languages that a part may be in. An empty part stands for the file's name."""
    is_sure = bool(part) and sum(score > -_SURE for score in scores.values()) == 1
    least_lead = _NOT_MAIN if part else _NAME_NOT_MAIN
    langs = []
    for lang, score in scores.items():
        if score < -_NEAR or score - scores.get(main_lang, 0) < least_lead:
            break
        if not part or is_prose(part, lang, main_lang, is_sure):
            langs.append(lang)
    return _Choice(langs, is_sure)


def _is_start_of_file(document: InputDocument) -> bool:
    """Tells whether it is a file's first section, which is the only one that need be found by the file's name."""
    fields = document.fields
    return fields.get("page", 1) == 1 and ("#" not in document.id or document.id.endswith("=1"))


def _link_of(document: InputDocument) -> int:
    """Returns a positive number that changes with the text, so that a part left of an older text can be told."""
    content = "\0".join([document.file, document.id, document.text])
    digest = xxh3_64_intdigest(content.encode(errors="replace"))
    return (digest >> 1) | 1  # it must fit a signed number, and 0 means no link
