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
from clir.formats.experiment.ablation import ablation_steps
from clir.formats.experiment.material import MATERIAL_KEYS, SHARE, Material
from clir.formats.reading.sources import check_readable
from clir.formats.yaml_nodes import Node
from clir.runtime.model_names import names_network
from clir.settings import KEYS, Settings
from clir.settings.rules import Number

BASELINE = "baseline"
MERGED = "merged"
EXPERIMENT_KEYS = (
    *("title", "collection", "lang", "translations", "training", "models"),
    *(BASELINE, "variants", "grid", "ablation", "runs"),
    *("search", "sample", "split", "k", "score"),
    *("measures", "test", "contrasts", "all_pairs", "losses"),
)

_TUNING_KEYS = "tune", "folds"
_ROW_KEYS = *MATERIAL_KEYS, "fuse", *_TUNING_KEYS
_BASELINE_ONLY = "input.", "limits.", "resources."
_FOLDS = 5
_LONGEST_SLUG = 100


@dataclass(frozen=True)
class Tuning:
    grid: Mapping[str, Sequence[object]] | None  # None for that of `clir tune`
    folds: int


@dataclass(frozen=True)
class Variant:
    """A row of the table. It is a search, unless it has `runs` or is `fused`."""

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
    """`entries` are those at the top of the file, and `overrides` change the baseline."""

    def __init__(
        self, root: Node, entries: Mapping[str, Node], collection: Collection, data: Path | None,
        overrides: Mapping[str, object],
    ) -> None:  # fmt: skip
        self._root = root
        self._entries = entries
        self._collection = collection
        self._data = data
        self._node = node = entries.get(BASELINE, root)
        given = Material(next(iter(collection.topics)), collection.topics, collection.fields)
        self.material = given.changed(entries, collection, data)
        self._only_names = BASELINE in entries and node.is_text
        own = node.entries() if BASELINE in entries and not self._only_names else {}
        self.baseline = node.text() if self._only_names else own["name"].text() if "name" in own else BASELINE
        self._shared = _share_in(entries) | (read_settings(node, ["name"]) if own else {}) | dict(overrides)
        with node.blamed():
            self.settings = Settings.parse(self._shared)

    def read(self, more: Mapping[str, dict[str, object]]) -> list[Variant]:
        """In the order of the file, and then `more`."""
        for changes in more.values():
            Settings.parse(self._shared | changes)  # no line of the file is to blame
        readers = {"variants": self._variants, "grid": self._grids, "ablation": self._ablation, "runs": self._runs}
        rows = [row for key, node in self._entries.items() if key in readers for row in readers[key](node)]
        rows += [self._search(name, self._root, changes) for name, changes in more.items()]
        names = [row.name for row in rows]
        if self._only_names and self.baseline not in names:
            advice = did_you_mean(self.baseline, names) or " Name a variant or a run, or give settings."
            raise self._node.line.error(f"no row is named {self.baseline}.{advice}")
        if self.baseline not in names or (self.baseline == BASELINE and not self._only_names):
            rows.insert(0, self._search(self.baseline, self._node, {}))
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
            check_readable(file for file in [settings.analysis.stop_words] if isinstance(file, str))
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
                yield replace(self._search(name, node, changes), material=material, tuning=self._tuning(entries))

    def _fusion(self, name: str, node: Node, changes: Mapping[str, object]) -> Variant:
        entries = node.entries()
        idle = [key for key in (*entries, *changes) if key != "fuse" and key.partition(".")[0] != "merge"]
        if idle:
            raise node.line.error(f"{idle[0]} plays no part in a fusion. Give it to the rows that are fused.")
        rows = entries["fuse"]
        weights = (
            {row: _weight(weight) for row, weight in rows.entries().items()}
            if rows.is_mapping
            else dict.fromkeys((row.text() for row in rows.items()), 1.0)
        )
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
            count = count + prod(map(len, axes.values()))
            if count > most:
                raise over_limit(f"{grid.line.place}: the grid has", "variants", most, "variants")
            for changes in (dict(zip(axes, values, strict=True)) for values in product(*axes.values()) if axes):
                yield replace(self._search(name_of(changes), grid, changes), grid=number, tuning=tuning)

    def _ablation(self, node: Node) -> Iterator[Variant]:
        if node.switch():
            yield from (replace(self._search(name, node, changes), is_step=True) for name, changes in ablation_steps())

    def _tuning(self, entries: Mapping[str, Node], fixed: Container[str] = ()) -> Tuning | None:
        """`fixed` are the keys that a grid varies."""
        if "folds" in entries and "split" in self._entries:
            raise entries["folds"].line.error(
                "folds plays no part beside split, which tunes on its dev topics. Remove it."
            )
        tuning = _read_tuning(entries)
        for key in (tuning.grid or ()) if tuning else ():
            if key in fixed:
                raise entries["tune"].line.error(f"{key} is both a factor of the grid and tuned. Keep one of them.")
        return tuning

    def _runs(self, runs: Node) -> Iterator[Variant]:
        for name, node in runs.entries().items():
            files: dict[str, Input] = {}
            for key, file in node.entries().items() if node.is_mapping else [(MERGED, node)]:
                with file.blamed():
                    column = MERGED if key == MERGED else resolve_language(key)
                if column in files or column not in (MERGED, *self._collection.documents):
                    raise file.line.error(f"{key} is no further language of the collection. Remove this run.")
                files[column] = Input.at(file, self._data)
            if not files:
                raise node.line.error(f"{name} has no run. Give it a file.")
            yield Variant(name, node, self.material, self.settings, runs=files)


def _check_key(key: str, node: Node, own_keys: Sequence[str]) -> None:
    """`own_keys` are those that may stand here beside settings."""
    first, _, rest = key.partition(".")
    is_section = any(known.startswith(f"{first}.") for known in KEYS)
    if not (rest or is_section or key in own_keys) and did_you_mean(key, own_keys):
        raise node.line.error(f"unknown key {key}.{did_you_mean(key, own_keys)}")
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
    """The one setting that stands among the pairs of `training`."""
    node = entries["training"].entries().get(SHARE) if "training" in entries else None
    return {f"training.{SHARE}": checked_value(f"training.{SHARE}", node)} if node else {}


def _read_grid(grid: Node, without: Container[str] = ()) -> dict[str, list[object]]:
    return {
        key: [checked_value(key, item) for item in node.items()] for key, node in setting_nodes(grid, without).items()
    }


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
    if row.name in within:
        raise row.node.line.error(f"{row.name} is a fusion of itself. Fuse other rows.")
    for name in row.fused:
        if name not in rows:
            advice = did_you_mean(name, rows) or f" The rows are {abridged(rows)}."
            raise row.node.line.error(f"no row is named {name}.{advice}")
        _check_fused(rows[name], rows, [*within, row.name])


def _slug(name: str, others: Sequence[Variant]) -> str:
    """Distinct even where file names ignore case."""
    stem = re.sub(r"[^\w.=+-]+", "_", name).encode()[:_LONGEST_SLUG].decode(errors="ignore").strip("_.-") or "variant"
    taken = {other.slug.casefold() for other in others}
    return next(
        slug for n in range(len(others) + 1) if (slug := f"{stem}-{n + 1}" if n else stem).casefold() not in taken
    )
