"""Answers about what the index holds. Each docstring describes its route in OpenAPI."""

from babel import Locale

import clir
from clir.analysis.languages import resolve_language, script_of
from clir.server.parameters import Naming, Nothing, Reading
from clir.server.passages import Parts
from clir.server.records import Described, Document, Fields, Language, Languages, Passage, Passages
from clir.server.refusals import Missing

_RIGHT_TO_LEFT = frozenset({"Adlm", "Arab", "Hebr", "Nkoo", "Rohg", "Syrc", "Thaa"})


def document(engine: clir.Engine, asked: Naming) -> Document:
    """A whole document."""
    found = _found(engine, asked)
    return {**_described(found), "text": found.text}


def passages(engine: clir.Engine, asked: Reading) -> Passages:
    """A part of a document, in passages that each have their matches and their translation."""
    title = str((found := _found(engine, asked)).fields.get("title", ""))
    # A text begins with its title, which is a passage of its own.
    parts = Parts(found.text.replace("\n", "\n\n", 1) if found.text.startswith(f"{title}\n") else found.text)
    if (number := asked.part or parts.holding(asked.near or "")) > len(parts):
        raise Missing(f"the document has no part {number}. Give one from 1 to {len(parts)}.")
    index, to = engine.index(found.lang), resolve_language(asked.to or found.lang)
    each = [Passage(text=text, matches=index.matches(text, asked.term)) for text in parts.passages(number)]
    for passage in each if to != found.lang else ():
        if tuple(sorted((found.lang, to))) in engine.decoders:
            passage["translation"] = engine.decode(passage["text"], lang=found.lang, to=to)[0].text
        else:
            passage["gloss"] = [pair for line in engine.gloss(passage["text"], lang=found.lang, to=to) for pair in line]
    return {**_described(found), "part": number, "parts": len(parts), "passages": each}


def languages(engine: clir.Engine, asked: Nothing) -> Languages:
    """The languages of the documents and of the tables."""
    codes, names = {*engine.languages, *(lang for pair in engine.pairs for lang in pair)}, Locale("en").languages
    each = [
        Language(
            code=code,
            name=names.get(code, code),
            direction="rtl" if script_of(code) in _RIGHT_TO_LEFT else "ltr",
            documents=len(engine.index(code)) if code in engine.languages else 0,
        )
        for code in sorted(codes)
    ]
    return {"languages": each}


def fields(engine: clir.Engine, asked: Nothing) -> Fields:
    """The names of the documents' fields, for `where`."""
    return {"fields": sorted({name for lang in engine.languages for name in engine.index(lang).fields})}


def _found(engine: clir.Engine, asked: Naming) -> clir.Document:
    searched = {resolve_language(asked.lang)} & {*engine.languages} if asked.lang else engine.languages
    if not (langs := [lang for lang in searched if asked.id in engine.index(lang)]):
        raise Missing(f"no document has the id {asked.id!r:.80}. It may have been deleted. Search for it again.")
    return engine.document(asked.id, lang=None if langs[1:] else langs[0])


def _described(found: clir.Document) -> Described:
    return {"id": found.id, "lang": found.lang, "title": str(found.fields.get("title", "")), "fields": {**found.fields}}
