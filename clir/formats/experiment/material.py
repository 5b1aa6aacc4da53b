"""Reads what a row of an experiment searches with: its topics, translations, documents, training data and models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from clir.analysis.languages import resolve_language
from clir.formats.collection import Collection, Input, by_language, read_fields
from clir.formats.topics import TRANSLATORS
from clir.formats.yaml_nodes import Node

# In place of a language or of files: the collection's own topics in the language of the documents.
NATIVE = "native"
MATERIAL_KEYS = "lang", "topics", "fields", "translations", "documents", "training", "models"
SHARE = "share"

_TRAINING_KEYS = "bitext", "pairs", "dictionary", "opus", "table"

Files = tuple[Input, ...]


@dataclass(frozen=True)
class Training:
    langs: tuple[str, str]
    bitext: tuple[tuple[Input, Input], ...]
    pairs: tuple[Input, ...]
    dictionary: tuple[Input, ...]
    opus: tuple[str, ...]
    table: tuple[Input, ...]

    def inputs(self) -> list[Input]:
        return [*chain(*self.bitext), *self.pairs, *self.dictionary, *self.table]


@dataclass(frozen=True)
class Material:
    lang: str  # or NATIVE
    topics: Mapping[str, Files]
    fields: tuple[str, ...]
    # By document language, or under None for all: files, or a node that says human, machine or native.
    translations: Mapping[str | None, Files | Node] = field(default_factory=dict)
    # In place of the collection's: by the language that they stand for, if that is said, and by their own.
    documents: Mapping[tuple[str | None, str], Files] = field(default_factory=dict)
    training: Sequence[Training] = ()
    models: Files = ()

    def inputs(self) -> list[Input]:
        translations = (files for files in self.translations.values() if not isinstance(files, Node))
        files = *self.topics.values(), *translations, *self.documents.values(), self.models
        return list(chain(*files, *(pair.inputs() for pair in self.training)))

    def changed(self, entries: Mapping[str, Node], collection: Collection, data: Path | None) -> "Material":
        """By any of the `MATERIAL_KEYS`."""
        new = self._with_topics(entries, data)
        if "fields" in entries:
            new = replace(new, fields=read_fields(entries["fields"]))
        if "translations" in entries:
            new = replace(new, translations=_read_translations(entries["translations"], collection, data))
        if "documents" in entries:
            new = replace(new, documents=_read_documents(entries["documents"], collection, data))
        pairs = _read_training(entries["training"], data) if "training" in entries else []
        if pairs or "models" in entries:
            models = Input.all_at(entries["models"], data) if "models" in entries else ()
            new = replace(new, training=pairs, models=models)
        return new

    def _with_topics(self, entries: Mapping[str, Node], data: Path | None) -> "Material":
        lang = self.lang
        given = dict[str, Node]()
        if "topics" in entries and entries["topics"].is_mapping:
            given = by_language(entries["topics"])
            lang = lang if lang in (*given, NATIVE) else next(iter(given))
        if "lang" in entries:
            with entries["lang"].blamed():
                name = entries["lang"].text()
                lang = NATIVE if name.lower() == NATIVE else resolve_language(name)
        if "topics" in entries and not given:
            given = by_language(entries["topics"]) if lang == NATIVE else {lang: entries["topics"]}
        topics = {**self.topics, **{code: Input.all_at(files, data) for code, files in given.items()}}
        if lang not in (*topics, NATIVE):
            raise entries["lang"].line.error(f"there are no {lang} topics. Give one of {', '.join(topics)}.")
        return replace(self, lang=lang, topics=topics)


def _read_translations(node: Node, collection: Collection, data: Path | None) -> dict[str | None, Files | Node]:
    def is_word(value: Node) -> bool:
        return value.is_text and value.text() in (*TRANSLATORS, NATIVE)

    if is_word(node):
        return {None: node}
    named = by_language(node)
    for lang in named.keys() - collection.documents.keys():
        raise named[lang].line.error(f"there are translations for {lang}, but no documents. Remove them.")
    return {lang: value if is_word(value) else Input.all_at(value, data) for lang, value in named.items()}


def _read_documents(node: Node, collection: Collection, data: Path | None) -> dict[tuple[str | None, str], Files]:
    found: dict[tuple[str | None, str], Files] = {}
    for lang, value in by_language(node).items():
        if not value.is_mapping:
            found[None, lang] = Input.all_at(value, data)
        elif lang in collection.documents:
            found |= {(lang, own): Input.all_at(files, data) for own, files in by_language(value).items()}
        else:
            raise value.line.error(f"the collection has no {lang} documents for these to stand for. Check the code.")
    return found


def _read_training(node: Node, data: Path | None) -> list[Training]:
    pairs: dict[frozenset[str], Training] = {}
    for name, pair in node.entries().items():
        if name == SHARE:  # a setting
            continue
        with pair.blamed():
            langs = [resolve_language(code) for code in name.split("-")]
        if len(langs) != 2 or langs[0] == langs[1] or frozenset(langs) in pairs:
            raise pair.line.error(f"{name} is not a new pair of languages. Name each pair once, as in en-de.")
        entries = pair.entries(_TRAINING_KEYS)
        if not entries:
            raise pair.line.error(f"{name} has nothing to train on. Give it one of {', '.join(_TRAINING_KEYS)}.")
        listed = {key: entries[key].items() if key in entries else [] for key in _TRAINING_KEYS}
        twos = listed["bitext"] if all(item.is_list for item in listed["bitext"]) else [entries["bitext"]]
        for two in twos:
            if len(two.items()) != 2:
                raise two.line.error("bitext takes two files. Write [FILE_A, FILE_B], or a list of such lists.")
        pairs[frozenset(langs)] = Training(
            (langs[0], langs[1]),
            tuple((Input.at(two.items()[0], data), Input.at(two.items()[1], data)) for two in twos),
            tuple(Input.at(item, data) for item in listed["pairs"]),
            tuple(Input.at(item, data) for item in listed["dictionary"]),
            tuple(item.text() for item in listed["opus"]),
            tuple(Input.at(item, data) for item in listed["table"]),
        )
    return list(pairs.values())
