"""Reads the YAML description of a test collection."""

from collections.abc import Mapping
from dataclasses import dataclass
from glob import escape, glob
from itertools import chain
from pathlib import Path
from urllib.parse import urljoin

from clir.analysis.languages import resolve_language
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.sources import Source, is_dataset, is_url, local_file
from clir.formats.yaml_nodes import Node, read_yaml

_REQUIRED = "documents", "topics", "qrels"
COLLECTION_KEYS = *_REQUIRED, "fields", "prefix_ids"


@dataclass(frozen=True)
class Input:
    """Holds a file, and the place in a YAML file that names it."""

    source: Source
    node: Node

    @classmethod
    def at(cls, node: Node, data: Path | None) -> "Input":
        """Returns the file that a node names. A relative path starts from `data`, or else from the node's file."""
        name = node.text()
        holder = node.line.name
        if is_url(name) or is_dataset(name):
            return cls(name, node)
        if is_url(holder) and not data:
            return cls(urljoin(str(holder), name), node)
        folder = data or Path(holder).parent
        return cls(folder / name, node)

    @classmethod
    def all_at(cls, node: Node, data: Path | None) -> tuple["Input", ...]:
        """Returns the files that a node names, which holds one name or a list.

        A path with * stands for those that match, or for itself if none does.
        """
        files = []
        for item in node.items():
            file = cls.at(item, data)
            matches = []
            if isinstance(file.source, Path) and "*" in item.text():
                pattern = escape(str(file.source)).replace("[*]", "*")
                matches = sorted(glob(pattern))  # noqa: PTH207
            if matches:
                files += [cls(Path(match), item) for match in matches]
            else:
                files.append(file)
        return tuple(files)

    def check(self) -> None:
        """Refuses a local file that cannot be read. Downloads wait until they are needed."""
        if not (is_url(self.source) or is_dataset(self.source)):
            with self.node.blamed():
                local_file(self.source)


@dataclass(frozen=True)
class Collection:
    documents: Mapping[str, tuple[Input, ...]]
    topics: Mapping[str, tuple[Input, ...]]
    qrels: Mapping[str | None, Input]  # by document language, or under None for one list over them all
    fields: tuple[str, ...]
    prefix_ids: bool

    def inputs(self) -> list[Input]:
        inputs: list[Input] = []
        for files in chain(self.documents.values(), self.topics.values()):
            inputs += files
        inputs += self.qrels.values()
        return inputs


def read_collection(node: Node, data: Path | None, how: ReadOptions = PLAINLY) -> Collection:
    """Returns the collection that `node` describes, either itself or by naming a file that does."""
    if not node.is_mapping:
        file = Input.at(node, None)
        file.check()
        node = read_yaml(file.source, how)
    entries = node.entries(COLLECTION_KEYS, _REQUIRED)
    documents = _files_by_language(entries["documents"], data)
    topics = _files_by_language(entries["topics"], data)
    qrels: dict[str | None, Input] = {}
    if entries["qrels"].is_mapping:
        for lang, judgments in by_language(entries["qrels"]).items():
            if lang not in documents:
                raise judgments.line.error(f"there are judgments for {lang}, but no documents. Add them to documents.")
            qrels[lang] = Input.at(judgments, data)
    else:
        qrels[None] = Input.at(entries["qrels"], data)
    fields = read_fields(entries["fields"]) if "fields" in entries else ("title",)
    prefix_ids = "prefix_ids" in entries and entries["prefix_ids"].switch()
    return Collection(documents, topics, qrels, fields, prefix_ids)


def _files_by_language(node: Node, data: Path | None) -> dict[str, tuple[Input, ...]]:
    return {lang: Input.all_at(files, data) for lang, files in by_language(node).items()}


def read_fields(node: Node) -> tuple[str, ...]:
    """Returns the names of the topics' fields, which are in a list, or have commas or spaces between them."""
    names = " ".join(item.text() for item in node.items())
    return tuple(names.replace(",", " ").split())


def by_language(node: Node) -> dict[str, Node]:
    """Returns the entries of a mapping whose keys name languages, by each language's code."""
    if not node.is_mapping or not node.entries():
        raise node.line.error(f"{node.name} needs a language for each file. Write lines such as `de: FILE` under it.")
    children: dict[str, Node] = {}
    for name, child in node.entries().items():
        with child.blamed():
            lang = resolve_language(name)
        if lang in children:
            raise child.line.error(f"{lang} is already on line {children[lang].line.number}. Keep one of them.")
        children[lang] = child
    return children
