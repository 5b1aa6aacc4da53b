"""Reads an experiment's YAML file, and finds every mistake that can be found before any work starts."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, product
from math import prod
from pathlib import Path

from clir.analysis.languages import resolve_language
from clir.errors import ClirError, over_limit
from clir.formats.collection import COLLECTION_KEYS, Collection, Input, read_collection
from clir.formats.config import checked_value, read_settings, setting_nodes
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source, check_readable
from clir.formats.yaml_nodes import Node, read_yaml
from clir.runtime.model_names import names_network
from clir.settings import EVERY_LANGUAGE, Settings

BASELINE = "baseline"

_KEYS = "title", "collection", "lang", "training", BASELINE, "variants", "grid", "measures", "test", "k", "score"
_TRAINING_KEYS = "bitext", "pairs", "dictionary", "opus", "table"
_BASELINE_ONLY = "input.", "limits.", "resources."
_LONGEST_SLUG = 100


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
class Variant:
    name: str
    slug: str  # the name as it can be in a file's name
    changes: Mapping[str, object]  # from the baseline
    settings: Settings
    grid: int | None  # the grid that it comes from


@dataclass(frozen=True)
class Experiment:
    title: str
    collection: Collection
    lang: str
    training: Sequence[Training]
    variants: Sequence[Variant]  # the baseline first
    measures: Sequence[str]
    test: str
    k: int
    scores_only_given: bool  # and not all the topics that are judged

    @property
    def how(self) -> ReadOptions:
        """For all its files. The format and the fields are those of the documents."""
        return ReadOptions.of(self.variants[0].settings)


def read_experiment(
    path: Source, data: Path | None, overrides: Mapping[str, object], check_measure: Callable[[str], object],
    more: Mapping[str, dict[str, object]] | None = None,
) -> Experiment:  # fmt: skip
    """`overrides` change the baseline, and `more` are further variants. Paths to data start from any `data`."""
    how = ReadOptions.of(Settings.parse(overrides))
    root = read_yaml(path, how)
    entries = root.entries(_KEYS, required=["collection"])
    collection = read_collection(entries["collection"], data, how)
    lang = next(iter(collection.topics))
    if "lang" in entries:
        with entries["lang"].blamed():
            lang = resolve_language(entries["lang"].text())
        if lang not in collection.topics:
            raise entries["lang"].line.error(f"there are no {lang} topics. Give one of {', '.join(collection.topics)}.")
    pairs = _read_training(entries["training"], data) if "training" in entries else []

    baseline = (read_settings(entries[BASELINE]) if BASELINE in entries else {}) | dict(overrides)
    variants: list[Variant] = []
    with entries.get(BASELINE, root).blamed():
        most = Settings.parse(baseline).limits.variants
    for changes in (more or {}).values():
        Settings.parse(baseline | changes)  # no line of the file is to blame
    further = [(root, name, changes, None) for name, changes in (more or {}).items()]
    for node, name, changes, grid in [
        (entries.get(BASELINE, root), BASELINE, {}, None),
        *_changes(entries, most),
        *further,
    ]:
        with node.blamed():
            if shared := [key for key in changes if key.startswith(_BASELINE_ONLY)]:
                raise ClirError(f"{shared[0]} holds for every variant. Put it under baseline.")
            settings = Settings.parse(baseline | changes)
            _check_languages(settings, collection, lang, pairs)
            check_readable(file for file in settings.translation.lm_files.values() if not names_network(file))
            check_readable(file for file in [settings.analysis.stop_words] if isinstance(file, str))
        if any(name == other.name for other in variants):
            raise node.line.error(f"there is already a variant named {name}. Rename or remove one of them.")
        variants.append(Variant(name, _slug(name, variants), changes, settings, grid))

    measures = entries["measures"].items() if "measures" in entries else []
    for measure in measures:
        with measure.blamed():
            check_measure(measure.text())
    experiment = Experiment(
        entries["title"].text() if "title" in entries else Path(path).stem,
        collection,
        lang,
        pairs,
        variants,
        list(dict.fromkeys(measure.text() for measure in measures)) or ["MAP", "nDCG"],
        entries["test"].choice(("randomisation", "t")) if "test" in entries else "randomisation",
        entries["k"].count() if "k" in entries else 1000,
        "score" in entries and entries["score"].choice(("judged", "given")) == "given",
    )
    for file in chain(collection.inputs(), *(pair.inputs() for pair in pairs)):
        file.check()
    return experiment


def _read_training(node: Node, data: Path | None) -> list[Training]:
    pairs: dict[frozenset[str], Training] = {}
    for name, pair in node.entries().items():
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


def _changes(entries: Mapping[str, Node], most: int) -> Iterator[tuple[Node, str, dict[str, object], int | None]]:
    for name, node in entries["variants"].entries().items() if "variants" in entries else ():
        for key, entry in node.entries().items():
            if (first := key.partition(".")[0]) in (*_KEYS, *COLLECTION_KEYS):
                where = "under collection" if first in COLLECTION_KEYS else "at the top of the file"
                raise entry.line.error(f"{first} is no setting, and holds for every variant. Put it {where}.")
        yield node, name, read_settings(node), None
    count = 0
    for number, grid in enumerate(entries["grid"].items() if "grid" in entries else ()):
        axes = {key: [checked_value(key, item) for item in node.items()] for key, node in setting_nodes(grid).items()}
        if (count := count + prod(map(len, axes.values()))) > most:
            raise over_limit(f"{grid.line.place}: the grid has", "variants", most, "variants")
        for values in product(*axes.values()) if axes else ():
            changes: dict[str, object] = dict(zip(axes, values, strict=True))
            yield grid, " ".join(f"{key}={value}" for key, value in changes.items()), changes, number


def _check_languages(settings: Settings, collection: Collection, lang: str, pairs: Sequence[Training]) -> None:
    def partners(of: str) -> set[str]:
        return {other for pair in pairs if of in pair.langs for other in pair.langs} | {of}

    needed = [
        *settings.retrieval_by_lang,
        *settings.translation.lm_files.keys() - {EVERY_LANGUAGE},
        *[lang] * settings.feedback.before_translation,
    ]
    if missing := [name for name in map(resolve_language, needed) if name not in collection.documents]:
        raise ClirError(f"these settings need documents in {missing[0]}, and the collection has none.")
    for doc_lang in collection.documents if None in collection.qrels else filter(None, collection.qrels):
        needs_table = settings.translation.needs_tables and not settings.dense.needs_vectors
        if needs_table and not partners(lang) & partners(doc_lang):
            raise ClirError(f"nothing translates {lang} into {doc_lang}. Add {lang}-{doc_lang} under training.")


def _slug(name: str, others: Sequence[Variant]) -> str:
    """Distinct even where file names ignore case."""
    stem = re.sub(r"[^\w.=+-]+", "_", name).encode()[:_LONGEST_SLUG].decode(errors="ignore").strip("_.-") or "variant"
    taken = {other.slug.casefold() for other in others}
    return next(
        slug for n in range(len(others) + 1) if (slug := f"{stem}-{n + 1}" if n else stem).casefold() not in taken
    )
