"""Markdown, with its front matter in YAML, TOML or JSON."""

import json
import re
import tomllib
from functools import cache
from typing import TYPE_CHECKING, Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Paragraph, Piece, described, pieces_of
from clir.documents.extraction.plain import text_of
from clir.documents.extraction.web import read_html, with_false_tags_escaped

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_YAML = re.compile(r"\s*+---[ \t]*\n(.*?)^(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_TOML = re.compile(r"\s*+(?:\+\+\+|---toml)[ \t]*\n(.*?)^(?:\+\+\+|---)[ \t]*$", re.DOTALL | re.MULTILINE)
_JSON = re.compile(r"\s*+(?:(?:;;;|---json)[ \t]*\n)?(?=\{\s*\")")
_END_OF_JSON = re.compile(r"(?:\s*+(?:;;;|---))?[ \t]*$", re.MULTILINE)
_KEY_LINE = re.compile(r"^([\w-]+):(?:[ \t]+(.*))?$", re.MULTILINE)
# It tells front matter from prose between two rules: it begins with a key, and no line begins as a sentence does.
_LOOKS_LIKE_YAML = re.compile(r"(?:[ \t]*+(?:#.*)?\n)*+[\w-]+:.*\n(?:(?:[\s#\]}-].*|.*:.*)?\n)*+")
# Pelican and MultiMarkdown have no fences.
_UNFENCED = re.compile(r"title:.*\n(?:[\w-]+:.*\n)*+", re.IGNORECASE)
# As in `## Owls {#owls}`, which several dialects of Markdown have.
_NAMED_HEADING = re.compile(r"<(h[1-6])>(.{0,500}) \{#([\w:.-]++)[^{}\n]{0,200}\}</\1>")

# The keys that give each field, with the best first.
_KEYS = {
    "title": ("title",),
    "date": ("date", "created", "pubdate", "publishdate", "published"),
    "author": ("author", "authors"),
    "description": ("description", "summary", "excerpt", "abstract", "subtitle"),
}
_TAG_KEYS = ("tags", "tag", "keywords", "categories", "category")


def read_markdown(file: File) -> list[Piece]:
    front_matter, text = _split_front_matter(text_of(file))
    return pieces_of(markdown_paragraphs(text), _fields_of(front_matter), file.splits)


def markdown_paragraphs(text: str) -> list[Paragraph]:
    markup = _NAMED_HEADING.sub(r'<\1 id="\3">\2</\1>', _renderer().render(text))
    paragraphs, _ = read_html(with_false_tags_escaped(markup), main_only=False)
    return paragraphs


@cache
def _renderer() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark").enable(["table", "strikethrough"])


def _split_front_matter(text: str) -> tuple[dict[str, Any], str]:
    """Returns the front matter and the rest. What cannot be parsed stays in the text."""
    fenced = _YAML.match(text)
    if fenced:
        front_matter = _yaml_mapping(fenced[1])
        return (front_matter, text[fenced.end() :]) if front_matter else ({}, text)
    try:
        fenced = _TOML.match(text)
        if fenced:
            return tomllib.loads(fenced[1]), text[fenced.end() :]
        start = _JSON.match(text)
        if start:
            front_matter, position = json.JSONDecoder().raw_decode(text, start.end())
            end = _END_OF_JSON.match(text, position)
            if end:
                return front_matter, text[end.end() :]
    except ValueError:
        return {}, text
    unfenced = _UNFENCED.match(text)
    # Most programs show these lines, so they stay in the text too.
    return dict(_KEY_LINE.findall(unfenced[0] if unfenced else "")), text


def _yaml_mapping(source: str) -> dict[str, Any]:
    import yaml

    try:
        # This loader makes only strings, lists and mappings, runs no tag, and shares what an alias repeats.
        mapping = yaml.load(source, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        # People write `title: Bees: a guide`, which is not YAML.
        lines = _KEY_LINE.findall(source) if _LOOKS_LIKE_YAML.fullmatch(source) else []
        return {key: value.strip().strip("\"'") for key, value in lines}
    if isinstance(mapping, dict) and any(" " not in key for key in mapping):
        return mapping
    return {}


def _fields_of(front_matter: dict[str, Any]) -> dict[str, Any]:
    values = {key.lower(): value for key, value in front_matter.items()}
    if isinstance(values.get("taxonomies"), dict):
        values = values["taxonomies"] | values  # where Zola keeps the tags
    stated = {}
    for field, keys in _KEYS.items():
        texts = (", ".join(_texts_in(values.get(key))) for key in keys)
        stated[field] = next(filter(None, texts), None)
    tags = ", ".join(text for key in _TAG_KEYS for text in _texts_in(values.get(key)))
    return described(stated["title"], stated["date"], stated["author"], tags, stated["description"])


def _texts_in(value: object) -> list[str]:
    """Lists a value, or the items of a list. It goes no deeper, since aliases can make a structure endless."""
    texts = []
    for item in value[:100] if isinstance(value, list) else [value]:
        text = item.get("name") if isinstance(item, dict) else item
        if text not in (None, "~") and not isinstance(text, list | dict):
            texts.append(str(text))
    return texts


KINDS = (
    Kind(
        "markdown",
        "a Markdown file",
        read_markdown,
        suffixes=(".md", ".markdown", ".mdown", ".mkd", ".mdx", ".rmd", ".qmd"),
    ),
)
