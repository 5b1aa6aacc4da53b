"""Answers about what the index holds. Each docstring describes its route in OpenAPI."""

from babel import Locale

import clir
from clir.analysis.languages import resolve_language, script_of
from clir.analysis.passages import Parts
from clir.results import Edition
from clir.server.parameters import Naming, Nothing, PassagesWanted, RenderingWanted, senses_in
from clir.server.records import (
    Described,
    Direction,
    Document,
    FieldNames,
    Language,
    Languages,
    Link,
    Passage,
    Passages,
    Rendered,
    Renderings,
)
from clir.server.refusals import Missing

_MOST_RENDERED = 4000
_RIGHT_TO_LEFT = frozenset({"Adlm", "Arab", "Hebr", "Nkoo", "Rohg", "Syrc", "Thaa"})


def document(engine: clir.Engine, asked: Naming) -> Document:
    """Returns a whole document."""
    named = document_named(engine, asked)
    return {**_described(named), "text": named.text}


def passages(engine: clir.Engine, asked: PassagesWanted) -> Passages:
    """Returns a part of a document, in passages that each have their matches and their translation."""
    named = document_named(engine, asked)
    text = named.text
    if text.startswith(f"{named.fields.get('title', '')}\n"):
        text = text.replace("\n", "\n\n", 1)  # the title is a passage of its own
    parts = Parts(text)
    number = asked.part or parts.holding(asked.near or "")
    if number > len(parts):
        raise Missing(f"the document has no part {number}. Give one from 1 to {len(parts)}.")

    index = engine.index(named.lang)
    senses = senses_in(asked.sense)
    # A page knows only the words, and not the terms, of a document that is no hit.
    for word, meaning in list(senses.items()):
        tokens = engine.analyse(word, lang=named.lang)
        if len(tokens) == 1:
            senses.setdefault(tokens[0][1], meaning)
    texts = parts.passages(number)
    renderings = _rendered(engine, texts, named.lang, asked.to or named.lang, senses)
    related = engine.related(named.id, lang=named.lang)
    return {
        **_described(named),
        "part": number,
        "parts": len(parts),
        "passages": [
            Passage(text=text, matches=index.matches(text, [*asked.term, *senses]), **rendering)
            for text, rendering in zip(texts, renderings, strict=True)
        ],
        "place": index.place(named.id),
        "previous": link_to(related.previous) if related.previous else None,
        "next": link_to(related.next) if related.next else None,
        "editions": list(map(link_to, related.editions)),
        "other_files": list(map(link_to, related.other_files)),
    }


def render(engine: clir.Engine, asked: RenderingWanted) -> Renderings:
    """Returns some short texts in the reader's language, translated or glossed as passages are."""
    if sum(map(len, asked.text)) > _MOST_RENDERED:
        raise clir.ClirError(f"the texts have over {_MOST_RENDERED:,} characters together. Give fewer at once.")
    return {"texts": _rendered(engine, asked.text, asked.lang, asked.to, senses_in(asked.sense))}


def languages(engine: clir.Engine, asked: Nothing) -> Languages:
    """Returns the languages of the documents and of the tables. A document counts in its main language."""
    names = Locale("en").languages
    counts = {lang: 0 for pair in engine.pairs for lang in pair}
    for lang in engine.languages:
        counts[lang] = len(engine.index(lang)) - engine.index(lang).parts
    listed = []
    for code, count in sorted(counts.items()):
        direction: Direction = "rtl" if script_of(code) in _RIGHT_TO_LEFT else "ltr"
        listed.append(Language(code=code, name=names.get(code, code), direction=direction, documents=count))
    return {"languages": listed}


def fields(engine: clir.Engine, asked: Nothing) -> FieldNames:
    """Returns the names of the documents' fields, for `where`."""
    return {"fields": sorted({name for lang in engine.languages for name in engine.index(lang).fields})}


def document_named(engine: clir.Engine, asked: Naming) -> clir.Document:
    searched = {resolve_language(asked.lang)} & {*engine.languages} if asked.lang else engine.languages
    langs = [lang for lang in searched if asked.id in engine.index(lang)]
    if not langs:
        raise Missing(f"no document has the id {asked.id!r:.80}. It may have been deleted. Search for it again.")
    return engine.document(asked.id, lang=langs[0] if len(langs) == 1 else None)


def link_to(other: Edition) -> Link:
    fields = other.fields
    page = fields.get("page")
    return {
        "lang": other.lang,
        "id": other.id,
        "title": str(fields.get("section") or fields.get("title", "")),
        "type": str(fields.get("type", "")),
        "page": page if isinstance(page, int) else None,
    }


def _described(named: clir.Document) -> Described:
    return {"id": named.id, "lang": named.lang, "title": str(named.fields.get("title", "")), "fields": {**named.fields}}


def _rendered(engine: clir.Engine, texts: list[str], lang: str, to: str, senses: dict[str, str]) -> list[Rendered]:
    records = [Rendered() for _ in texts]
    if not texts or resolve_language(lang) == resolve_language(to):
        return records
    for record, rendering in zip(records, engine.render(texts, lang=lang, to=to, senses=senses), strict=True):
        if rendering.translation is not None:
            record["translation"] = rendering.translation
        if rendering.gloss is not None:
            record["gloss"] = list(rendering.gloss)
    return records
