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
    """A file, and the place that names it."""

    source: Source
    node: Node

    @classmethod
    def at(cls, node: Node, data: Path | None) -> "Input":
        """A relative path starts from `data` if that is given, and otherwise from the file that holds it."""
        name = node.text()
        holder = node.line.name
        if is_url(name) or is_dataset(name):
            return cls(name, node)
        if is_url(holder) and not data:
            return cls(urljoin(str(holder), name), node)
        return cls((data or Path(holder).parent) / name, node)

    @classmethod
    def all_at(cls, node: Node, data: Path | None) -> tuple["Input", ...]:
        """One file or a list. A path with * stands for those that match, or for itself if none does."""
        found = []
        for file in (cls.at(item, data) for item in node.items()):
            is_pattern = isinstance(file.source, Path) and "*" in file.node.text()
            matches = sorted(glob(escape(str(file.source)).replace("[*]", "*"))) if is_pattern else []  # noqa: PTH207
            found += [cls(Path(match), file.node) for match in matches] or [file]
        return tuple(found)

    def check(self) -> None:
        """Downloads wait until they are needed."""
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
        return [*chain(*self.documents.values(), *self.topics.values()), *self.qrels.values()]


def read_collection(node: Node, data: Path | None, how: ReadOptions = PLAINLY) -> Collection:
    """`node` holds the description, or names a file that does."""
    if not node.is_mapping:
        file = Input.at(node, None)
        file.check()
        node = read_yaml(file.source, how)
    entries = node.entries(COLLECTION_KEYS, _REQUIRED)
    documents, topics = (
        {lang: Input.all_at(files, data) for lang, files in by_language(entries[key]).items()}
        for key in ("documents", "topics")
    )
    qrels: dict[str | None, Input] = {}
    if entries["qrels"].is_mapping:
        for lang, judgments in by_language(entries["qrels"]).items():
            if lang not in documents:
                raise judgments.line.error(f"there are judgments for {lang}, but no documents. Add them to documents.")
            qrels[lang] = Input.at(judgments, data)
    else:
        qrels[None] = Input.at(entries["qrels"], data)
    return Collection(
        documents,
        topics,
        qrels,
        read_fields(entries["fields"]) if "fields" in entries else ("title",),
        "prefix_ids" in entries and entries["prefix_ids"].switch(),
    )


def read_fields(node: Node) -> tuple[str, ...]:
    return tuple(" ".join(item.text() for item in node.items()).replace(",", " ").split())


def by_language(node: Node) -> dict[str, Node]:
    if not node.is_mapping or not node.entries():
        raise node.line.error(f"{node.name} needs a language for each file. Write lines such as `de: FILE` under it.")
    found: dict[str, Node] = {}
    for name, child in node.entries().items():
        with child.blamed():
            lang = resolve_language(name)
        if found.setdefault(lang, child) is not child:
            raise child.line.error(f"{lang} is already on line {found[lang].line.number}. Keep one of them.")
    return found
