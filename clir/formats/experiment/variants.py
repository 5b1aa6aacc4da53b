"""Reads the rows of an experiment: searches, tuned searches, finished runs and fusions."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from pathlib import Path

from clir.analysis.languages import resolve_language
from clir.errors import ClirError, abridged, did_you_mean, over_limit
from clir.formats.collection import COLLECTION_KEYS, Collection, Input
from clir.formats.config import checked_value, read_settings, setting_nodes
from clir.formats.experiment.material import MATERIAL_KEYS, SHARE, Material
from clir.formats.reading.sources import check_readable
from clir.formats.yaml_nodes import Node
from clir.runtime.model_names import names_network
from clir.settings import KEYS, Settings
from clir.settings.rules import Number

BASELINE = "baseline"
MERGED = "merged"
EXPERIMENT_KEYS = (
    "title",
    "collection",
    "lang",
    "translations",
    "training",
    "models",
    BASELINE,
    "variants",
    "grid",
    "ablation",
    "runs",
    "search",
    "sample",
    "split",
    "k",
    "score",
    "measures",
    "test",
    "contrasts",
    "all_pairs",
    "losses",
)

_TUNING_KEYS = "tune", "folds"
_ROW_KEYS = *MATERIAL_KEYS, "fuse", *_TUNING_KEYS
_BASELINE_ONLY = "input.", "limits.", "resources."
_FOLDS = 5
_LONGEST_SLUG = 100

# The ablation leads from the system of the textbooks to clir's own. All its rows use the same tables.
_ABLATION_START = "textbook"
# Each step's name, with the settings that hold until it is taken.
_ABLATION_STEPS: dict[str, dict[str, object]] = {
    "+ variants and compounds": {"translation.variant_weight": "0"},
    "+ transliteration": {"translation.transliterate": "false"},
    "+ paraphrases": {"translation.paraphrase_weight": "0"},
    "+ disambiguation": {"translation.rerank": "false"},
    "+ training text in the background": {"retrieval.general_weight": "0"},
    "+ the retrieval model": {"retrieval.model": "dirichlet"},
    "+ the merger": {"merge.method": "raw"},
}


@dataclass(frozen=True)
class Tuning:
    grid: Mapping[str, Sequence[object]] | None  # None for that of `clir tune`
    folds: int


@dataclass(frozen=True)
class Variant:
    """Describes a row of the table. It is a search, unless it has `runs` or is `fused`."""

    name: str
    node: Node
    material: Material
    settings: Settings
    changes: Mapping[str, object] = field(default_factory=dict)  # of settings, from the baseline
    slug: str = ""  # the name as it can be in a file's name
    grid: int | None = None  # the grid that it comes from
    is_step: bool = False  # of the ablation
    tuning: Tuning | None = None
    fused: Mapping[str, float] = field(default_factory=dict)  # other rows, with their weights
    runs: Mapping[str, Input] = field(default_factory=dict)  # by language, or as MERGED

    @property
    def is_search(self) -> bool:
        return not (self.runs or self.fused)

    def with_settings(self, changes: Mapping[str, object]) -> "Variant":
        with self.node.blamed():
            settings = Settings.parse(self.settings.in_full() | dict(changes))
        return replace(self, name=f"{self.name} {name_of(changes)}".rstrip(), settings=settings, tuning=None)


def named_row(name: Node, variants: Sequence[Variant]) -> Variant:
    rows = {variant.name: variant for variant in variants}
    if name.text() not in rows:
        advice = did_you_mean(name.text(), rows) or f" The rows are {abridged(rows)}."
        raise name.line.error(f"no row is named {name.text()}.{advice}")
    return rows[name.text()]


def name_of(changes: Mapping[str, object]) -> str:
    return " ".join(f"{key}={value}" for key, value in changes.items())


class VariantReader:
    """Reads an experiment's rows. `entries` are those at the top of its file, and `overrides` change the baseline."""

    def __init__(
        self,
        root: Node,
        entries: Mapping[str, Node],
        collection: Collection,
        data: Path | None,
        overrides: Mapping[str, object],
    ) -> None:
        self._root = root
        self._entries = entries
        self._collection = collection
        self._data = data
        first_lang = next(iter(collection.topics))
        collection_material = Material(first_lang, collection.topics, collection.fields)
        self.material = collection_material.changed(entries, collection, data)

        # `baseline` either names one of the rows, or has settings and perhaps a `name` under it.
        node = entries.get(BASELINE, root)
        self._baseline_node = node
        self._baseline_names_a_row = BASELINE in entries and node.is_text
        self.baseline = BASELINE
        baseline_entries = {}
        if self._baseline_names_a_row:
            self.baseline = node.text()
        elif BASELINE in entries:
            baseline_entries = node.entries()
            if "name" in baseline_entries:
                self.baseline = baseline_entries["name"].text()

        self._shared = _share_in(entries)
        if baseline_entries:
            self._shared.update(read_settings(node, without=["name"]))
        self._shared.update(overrides)
        with node.blamed():
            self.settings = Settings.parse(self._shared)

    def read(self, more: Mapping[str, dict[str, object]]) -> list[Variant]:
        """Returns the rows in the order of the file, and then those of `more`. A baseline of its own comes first."""
        for changes in more.values():
            Settings.parse(self._shared | changes)  # no line of the file is to blame
        readers = {"variants": self._variants, "grid": self._grids, "ablation": self._ablation, "runs": self._runs}
        rows: list[Variant] = []
        for key, node in self._entries.items():
            if key in readers:
                rows += readers[key](node)
        rows += [self._search(name, self._root, changes) for name, changes in more.items()]
        names = [row.name for row in rows]
        if self._baseline_names_a_row and self.baseline not in names:
            advice = did_you_mean(self.baseline, names) or " Name a variant or a run, or give settings."
            raise self._baseline_node.line.error(f"no row is named {self.baseline}.{advice}")
        if self.baseline not in names or (self.baseline == BASELINE and not self._baseline_names_a_row):
            rows.insert(0, self._search(self.baseline, self._baseline_node, {}))
        named: dict[str, Variant] = {}
        for row in rows:
            if row.name in named:
                raise row.node.line.error(f"there is already a variant named {row.name}. Rename or remove one of them.")
            named[row.name] = replace(row, slug=_slug(row.name, list(named.values())))
        for row in rows:
            _check_fused(row, named, [])
        return list(named.values())

    def _search(self, name: str, node: Node, changes: Mapping[str, object]) -> Variant:
        with node.blamed():
            _refuse_shared(changes)
            settings = Settings.parse(self._shared | dict(changes))
            check_readable(file for file in settings.translation.lm_files.values() if not names_network(file))
            check_readable(settings.translation.glossaries)
            if isinstance(settings.analysis.stop_words, str):
                check_readable([settings.analysis.stop_words])
        return Variant(name, node, self.material, settings, changes)

    def _variants(self, variants: Node) -> Iterator[Variant]:
        for name, node in variants.entries().items():
            entries = node.entries()
            for key, entry in entries.items():
                _check_key(key, entry, _ROW_KEYS)
            changes = _share_in(entries) | read_settings(node, _ROW_KEYS)
            if "fuse" in entries:
                yield self._fusion(name, node, changes)
            else:
                material = self.material.changed(entries, self._collection, self._data)
                search = self._search(name, node, changes)
                yield replace(search, material=material, tuning=self._tuning(entries))

    def _fusion(self, name: str, node: Node, changes: Mapping[str, object]) -> Variant:
        entries = node.entries()
        idle = [key for key in (*entries, *changes) if key != "fuse" and key.partition(".")[0] != "merge"]
        if idle:
            raise node.line.error(f"{idle[0]} plays no part in a fusion. Give it to the rows that are fused.")
        rows = entries["fuse"]
        if rows.is_mapping:
            weights = {row: _weight(weight) for row, weight in rows.entries().items()}
        else:
            weights = {row.text(): 1.0 for row in rows.items()}
        if len(weights) < 2:
            raise rows.line.error("a fusion takes two rows or more. Write [A, B], or {A: 2, B: 1} with weights.")
        return Variant(name, node, self.material, self.settings, changes, fused=weights)

    def _grids(self, grids: Node) -> Iterator[Variant]:
        count = 0
        most = self.settings.limits.variants
        for number, grid in enumerate(grids.items()):
            for key, entry in grid.entries().items():
                _check_key(key, entry, _TUNING_KEYS)
            axes = _read_grid(grid, _TUNING_KEYS)
            tuning = self._tuning(grid.entries(), axes)
            count += prod(map(len, axes.values()))
            if count > most:
                raise over_limit(f"{grid.line.place}: the grid has", "variants", most, "variants")
            if not axes:
                continue
            for levels in product(*axes.values()):
                changes = dict(zip(axes, levels, strict=True))
                search = self._search(name_of(changes), grid, changes)
                yield replace(search, grid=number, tuning=tuning)

    def _ablation(self, node: Node) -> Iterator[Variant]:
        """Yields a row before the first step and one after each. The last row has no changes."""
        if not node.switch():
            return
        steps = list(_ABLATION_STEPS.values())
        for steps_taken, name in enumerate([_ABLATION_START, *_ABLATION_STEPS]):
            changes: dict[str, object] = {}
            for step in steps[steps_taken:]:
                changes.update(step)
            yield replace(self._search(name, node, changes), is_step=True)

    def _tuning(self, entries: Mapping[str, Node], fixed: Container[str] = ()) -> Tuning | None:
        """Returns how a row is tuned, if it is. `fixed` are the keys that a grid varies, which cannot be tuned too."""
        if "folds" in entries and "split" in self._entries:
            raise entries["folds"].line.error(
                "folds plays no part beside split, which tunes on its dev topics. Remove it."
            )
        tuning = _read_tuning(entries)
        if not (tuning and tuning.grid):
            return tuning
        for key in tuning.grid:
            if key in fixed:
                raise entries["tune"].line.error(f"{key} is both a factor of the grid and tuned. Keep one of them.")
        return tuning

    def _runs(self, runs: Node) -> Iterator[Variant]:
        for name, node in runs.entries().items():
            files: dict[str, Input] = {}
            file_nodes = node.entries() if node.is_mapping else {MERGED: node}
            for key, file in file_nodes.items():
                with file.blamed():
                    column = MERGED if key == MERGED else resolve_language(key)
                if column in files or column not in (MERGED, *self._collection.documents):
                    raise file.line.error(f"{key} is no further language of the collection. Remove this run.")
                files[column] = Input.at(file, self._data)
            if not files:
                raise node.line.error(f"{name} has no run. Give it a file.")
            yield Variant(name, node, self.material, self.settings, runs=files)


def _check_key(key: str, node: Node, other_keys: Sequence[str]) -> None:
    """Refuses a row's key that is misspelt or belongs elsewhere. `other_keys` may stand there beside settings."""
    first, _, rest = key.partition(".")
    is_section = any(known.startswith(f"{first}.") for known in KEYS)
    if not (rest or is_section or key in other_keys):
        advice = did_you_mean(key, other_keys)
        if advice:
            raise node.line.error(f"unknown key {key}.{advice}")
    if first in MATERIAL_KEYS and rest and first != "training":
        raise node.line.error(f"{first} is no setting. Write it as in `{first}: {{{rest}: FILE}}`.")
    if first in (*EXPERIMENT_KEYS, *COLLECTION_KEYS) and first not in MATERIAL_KEYS:
        where = "under collection" if first in COLLECTION_KEYS else "at the top of the file"
        raise node.line.error(f"{first} is no setting, and holds for every variant. Put it {where}.")


def _refuse_shared(changes: Mapping[str, object]) -> None:
    shared = [key for key in changes if key.startswith(_BASELINE_ONLY)]
    if shared:
        raise ClirError(f"{shared[0]} holds for every variant. Put it under baseline.")


def _share_in(entries: Mapping[str, Node]) -> dict[str, object]:
    """Returns `training.share` if it is given, which is the one setting that stands among the pairs of `training`."""
    node = entries["training"].entries().get(SHARE) if "training" in entries else None
    if not node:
        return {}
    key = f"training.{SHARE}"
    return {key: checked_value(key, node)}


def _read_grid(grid: Node, without: Container[str] = ()) -> dict[str, list[object]]:
    """Returns the levels of each factor, by its dotted key."""
    axes: dict[str, list[object]] = {}
    for key, levels in setting_nodes(grid, without).items():
        axes[key] = [checked_value(key, level) for level in levels.items()]
    return axes


def _read_tuning(entries: Mapping[str, Node]) -> Tuning | None:
    if "tune" not in entries:
        if "folds" in entries:
            raise entries["folds"].line.error("folds plays no part without tune. Add `tune: true`, or a grid.")
        return None
    node = entries["tune"]
    folds = entries["folds"].count() if "folds" in entries else _FOLDS
    if folds < 2:
        raise entries["folds"].line.error("one fold would leave no topics to fit on. Give 2 or more.")
    if not node.is_mapping:
        return Tuning(None, folds) if node.switch() else None
    with node.blamed():
        grid = _read_grid(node)
        _refuse_shared(grid)
    return Tuning(grid or None, folds)


def _weight(node: Node) -> float:
    try:
        return Number(1e-6, 1e6).parse(node.text())
    except ValueError as wanted:
        raise node.line.error(f"the weight of {node.name} cannot be {node.text()!r}. Give {wanted}.") from None


def _check_fused(row: Variant, rows: Mapping[str, Variant], within: list[str]) -> None:
    """Refuses a fusion of an unknown row, or of itself. `within` names the fusions that lead to `row`."""
    if row.name in within:
        raise row.node.line.error(f"{row.name} is a fusion of itself. Fuse other rows.")
    for name in row.fused:
        if name not in rows:
            advice = did_you_mean(name, rows) or f" The rows are {abridged(rows)}."
            raise row.node.line.error(f"no row is named {name}.{advice}")
        _check_fused(rows[name], rows, [*within, row.name])


def _slug(name: str, others: Sequence[Variant]) -> str:
    """Returns a name for a row's files, which differs from those of the `others` even where file names ignore case."""
    safe_name = re.sub(r"[^\w.=+-]+", "_", name)
    shortened = safe_name.encode()[:_LONGEST_SLUG].decode(errors="ignore")
    stem = shortened.strip("_.-") or "variant"
    taken = {other.slug.casefold() for other in others}
    slug = stem
    number = 1
    while slug.casefold() in taken:
        number += 1
        slug = f"{stem}-{number}"
    return slug
