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
        bitext_files = chain.from_iterable(self.bitext)
        return list(chain(bitext_files, self.pairs, self.dictionary, self.table))


@dataclass(frozen=True)
class Material:
    lang: str  # or NATIVE
    topics: Mapping[str, Files]
    fields: tuple[str, ...]
    # By document language, or under None for all: files, or a node that says human, machine or native.
    translations: Mapping[str | None, Files | Node] = field(default_factory=dict)
    # These replace the collection's. A key has the language that they stand for or None, and the one that they are in.
    documents: Mapping[tuple[str | None, str], Files] = field(default_factory=dict)
    training: Sequence[Training] = ()
    models: Files = ()

    def inputs(self) -> list[Input]:
        inputs: list[Input] = []
        for files in self.topics.values():
            inputs += files
        for translations in self.translations.values():
            if not isinstance(translations, Node):
                inputs += translations
        for files in self.documents.values():
            inputs += files
        inputs += self.models
        for pair in self.training:
            inputs += pair.inputs()
        return inputs

    def changed(self, entries: Mapping[str, Node], collection: Collection, data: Path | None) -> "Material":
        """Returns this material with the changes that any of the `MATERIAL_KEYS` among `entries` make."""
        material = self._with_topics(entries, data)
        if "fields" in entries:
            material = replace(material, fields=read_fields(entries["fields"]))
        if "translations" in entries:
            material = replace(material, translations=_read_translations(entries["translations"], collection, data))
        if "documents" in entries:
            material = replace(material, documents=_read_documents(entries["documents"], collection, data))
        pairs = _read_training(entries["training"], data) if "training" in entries else []
        if pairs or "models" in entries:
            models = Input.all_at(entries["models"], data) if "models" in entries else ()
            material = replace(material, training=pairs, models=models)
        return material

    def _with_topics(self, entries: Mapping[str, Node], data: Path | None) -> "Material":
        lang = self.lang
        topic_nodes = dict[str, Node]()
        if "topics" in entries and entries["topics"].is_mapping:
            topic_nodes = by_language(entries["topics"])
            if lang != NATIVE and lang not in topic_nodes:
                lang = next(iter(topic_nodes))
        if "lang" in entries:
            with entries["lang"].blamed():
                name = entries["lang"].text()
                lang = NATIVE if name.lower() == NATIVE else resolve_language(name)
        if "topics" in entries and not topic_nodes:
            topic_nodes = by_language(entries["topics"]) if lang == NATIVE else {lang: entries["topics"]}
        topics = dict(self.topics)
        for code, files in topic_nodes.items():
            topics[code] = Input.all_at(files, data)
        if lang != NATIVE and lang not in topics:
            raise entries["lang"].line.error(f"there are no {lang} topics. Give one of {', '.join(topics)}.")
        return replace(self, lang=lang, topics=topics)


def _read_translations(node: Node, collection: Collection, data: Path | None) -> dict[str | None, Files | Node]:
    def is_keyword(value: Node) -> bool:
        return value.is_text and value.text() in (*TRANSLATORS, NATIVE)

    if is_keyword(node):
        return {None: node}
    named = by_language(node)
    for lang in named.keys() - collection.documents.keys():
        raise named[lang].line.error(f"there are translations for {lang}, but no documents. Remove them.")
    return {lang: value if is_keyword(value) else Input.all_at(value, data) for lang, value in named.items()}


def _read_documents(node: Node, collection: Collection, data: Path | None) -> dict[tuple[str | None, str], Files]:
    documents: dict[tuple[str | None, str], Files] = {}
    for lang, value in by_language(node).items():
        if not value.is_mapping:
            documents[None, lang] = Input.all_at(value, data)
        elif lang in collection.documents:
            for text_lang, files in by_language(value).items():
                documents[lang, text_lang] = Input.all_at(files, data)
        else:
            raise value.line.error(f"the collection has no {lang} documents for these to stand for. Check the code.")
    return documents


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
        pairs[frozenset(langs)] = Training(
            langs=(langs[0], langs[1]),
            bitext=_read_bitext(entries["bitext"], data) if "bitext" in entries else (),
            pairs=tuple(Input.at(item, data) for item in listed["pairs"]),
            dictionary=tuple(Input.at(item, data) for item in listed["dictionary"]),
            opus=tuple(item.text() for item in listed["opus"]),
            table=tuple(Input.at(item, data) for item in listed["table"]),
        )
    return list(pairs.values())


def _read_bitext(node: Node, data: Path | None) -> tuple[tuple[Input, Input], ...]:
    """Returns the two files of each bitext, from a list of two files or from a list of such lists."""
    is_nested = all(item.is_list for item in node.items())
    bitexts = node.items() if is_nested else [node]
    for bitext in bitexts:
        if len(bitext.items()) != 2:
            raise bitext.line.error("bitext takes two files. Write [FILE_A, FILE_B], or a list of such lists.")
    files = []
    for bitext in bitexts:
        first, second = bitext.items()
        files.append((Input.at(first, data), Input.at(second, data)))
    return tuple(files)
