"""Every setting, with its default and its valid values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from clir.errors import ClirError, did_you_mean
from clir.settings import methods
from clir.settings.plugins import MethodTable, Named, Plugin, Several
from clir.settings.rules import (
    Cutoffs,
    Encoding,
    Files,
    LanguageFiles,
    Name,
    Number,
    OneOf,
    Rule,
    Sum,
    Switch,
    WordListRule,
)

Value = TypeVar("Value")

EVERY_LANGUAGE = "all"
# As a value of `translation.model`, and as the name under which a pair stores it.
DECODER = "decoder"
# These are the settings that people need most. The others are for research, and for unusual files and machines.
MAIN_KEYS = (
    "translation.method",
    "translation.glossary",
    "translation.rerank",
    "retrieval.model",
    "retrieval.mu",
    "retrieval.lambda",
    "feedback.method",
    "merge.method",
    "dense.method",
    "rerank.method",
    "query.syntax",
    "resources.memory_mb",
)
_LM_KINDS = (
    "ngram",
    "class",
    "morpheme",
    "character",
    "pos",
    "hmm",
    "interleaved",
    "multilevel",
    "tree",
    "cache",
    "trigger",
)


def _setting(default: Value, rule: Rule) -> Value:
    return field(default=default, metadata={"rule": rule})


def _choice(default: str, *others: str) -> str:
    return _setting(default, OneOf((default, *others)))


def _count(default: int, high: float = 10**9) -> int:
    return _setting(default, Number(1, high, whole=True))


def _share(default: Value) -> Value:
    return _setting(default, Number(0, 1))


@dataclass(frozen=True)
class InputSettings:
    # None means that the content tells.
    encoding: str | None = _setting(None, Encoding())
    format: str | None = _setting(None, Name())
    id_field: str | None = _setting(None, Name())
    text_fields: str | None = _setting(None, Name())
    skip_bad: bool = _setting(False, Switch())
    follow_links: bool = _setting(False, Switch())
    keep_markup: bool = _setting(False, Switch())


@dataclass(frozen=True)
class LimitSettings:
    line: int = _count(64_000_000, high=math.inf)
    document: int = _count(16_000_000)
    query: int = _count(250_000)
    # Python's own stack ends not far beyond the highest value.
    nesting: int = _count(50, high=150)
    decompressed: int = _count(10**12, high=math.inf)
    compression_ratio: int = _count(500)
    variants: int = _count(1000)
    reader_seconds: float = _setting(30.0, Number(0.001, 10**6))
    reader_mb: int = _setting(1000, Number(100, 10**9, whole=True))


@dataclass(frozen=True)
class ResourceSettings:
    memory_mb: int = _setting(1000, Number(400, 10**12, whole=True))
    scheduler: str | None = _setting(None, Name())
    device: str | None = _setting(None, Name())
    batch_size: int = _count(32, high=10**4)
    cache: str | None = _setting(None, Name())
    cache_mb: int | None = _setting(None, Number(0, 10**12, whole=True))


@dataclass(frozen=True)
class AnalysisSettings:
    # For these two, None means standard when building, and whatever was stored when searching.
    preset: Named | None = _setting(None, methods.ANALYSERS)
    stemmer: Named | None = _setting(None, methods.STEMMERS)
    stop_words: str | frozenset[str] | None = _setting(None, WordListRule())

    def __post_init__(self) -> None:
        if self.stemmer not in (None, "standard") and self.preset not in (None, "standard"):
            raise ClirError(f"analysis.preset={self.preset} uses no stemmer. Leave out analysis.stemmer.")

    def refuse_for_language_models(self) -> None:
        if self.preset or self.stemmer:
            key = "analysis.preset" if self.preset else "analysis.stemmer"
            raise ClirError(f"{key} plays no part here. Give --lang, or leave it out to split on white space.")


@dataclass(frozen=True)
class TrainingSettings:
    share: float = _setting(1.0, Number(1e-6, 1))
    download_mb: float = _setting(50.0, Number(0))
    decoder: bool = _setting(False, Switch())


@dataclass(frozen=True)
class InductionSettings:
    model: str = _setting("sentence-transformers/LaBSE", Name())
    terms: int = _count(50_000)
    words: str | None = _setting(None, Name())


@dataclass(frozen=True)
class LexiconSettings:
    model: str = _setting("ibm1", methods.ALIGNMENT_MODELS)
    iterations: int = _count(5)
    agreement: bool = _setting(True, Switch())
    min_probability: float = _share(0.005)
    max_length: int = _count(200)
    null_word: bool = _setting(True, Switch())


@dataclass(frozen=True)
class LmSettings:
    model: str = _setting("ngram", Sum(_LM_KINDS))
    order: int = _count(3, high=6)
    smoothing: str = _setting("modified-kneser-ney", methods.NGRAM_SMOOTHING)
    # None means that it is fitted.
    alpha: float | None = _setting(None, Number(1e-12, 1e6))
    discount: float | None = _setting(None, Number(0.001, 0.999))
    cutoffs: str | None = _setting(None, Cutoffs())
    unk_count: int = _setting(0, Number(0, 10**9, whole=True))
    cache_size: int = _count(2000, high=10**6)
    trigger_window: int = _count(100, high=10**4)
    classes: int = _count(200, high=2000)
    morphs: int = _count(8000, high=10**6)

    @property
    def kinds(self) -> list[str]:
        """Returns the members of the mixture. A cache and triggers only add to a static model, by default n-grams."""
        kinds = self.model.split("+")
        return ["ngram", *kinds] if set(kinds) <= {"cache", "trigger"} else kinds

    @property
    def cutoffs_by_order(self) -> list[int]:
        """Returns a cutoff for each order. Unigrams have 0, and the last one stated holds for all higher orders."""
        cutoffs = [0]
        if self.cutoffs:
            cutoffs += [int(cutoff) for cutoff in self.cutoffs.split(",")]
        while len(cutoffs) < self.order:
            cutoffs.append(cutoffs[-1])
        return cutoffs[: self.order]


@dataclass(frozen=True)
class DecoderSettings:
    beam: int = _count(100, high=10**6)
    # The words that are covered beyond the first gap must fit in 64 bits.
    distortion_limit: int = _setting(6, Number(0, 50, whole=True))


@dataclass(frozen=True)
class QuerySettings:
    syntax: bool = _setting(False, Switch())


# The sources of translations that no table or user vouches for.
GUESSES = "spelling", "respelling", "variant", "part", "paraphrase", "transliteration"


@dataclass(frozen=True)
class TranslationSettings:
    method: str = _choice("psq", "none", "best", "nbest", "pirkola", "documents")
    source: tuple[Named, ...] = _setting((methods.TABLES,), Several(methods.TRANSLATION_SOURCES))
    glossary: str | None = _setting(None, Files())
    rerank: bool = _setting(True, Switch())
    drop_stop_words: bool = _setting(True, Switch())
    candidates: int = _count(8, high=100)
    list_all: bool = _setting(False, Switch())
    nbest: int = _count(10, high=1000)
    lm_weight: float = _setting(0.1, Number(0.001, 1))
    trigger_weight: float = _share(0.6)
    trigger_limit: int = _count(300)
    least_sense: float = _share(0.5)
    lm: str | None = _setting(None, LanguageFiles())
    rerank_weight: float = _share(0.5)
    paraphrase_weight: float = _share(0.8)
    variant_weight: float = _share(0.5)
    transliterate: bool = _setting(True, Switch())
    left_out: str | None = _setting(None, Sum(("table", "phrase", "archive", "pivot", *GUESSES)))
    # None means 0.02 for pirkola, and otherwise 0.
    min_probability: float | None = _share(None)
    top_k: int | None = _setting(None, Number(1, 10**9, whole=True))
    cumulative: float = _setting(1.0, Number(1e-6, 1))
    model: str | None = _setting(None, LanguageFiles())
    outside_weight: float = _share(1.0)

    @property
    def makes_sets(self) -> bool:
        """Tells whether a word's translations all count as the word itself, with no weights."""
        return self.method in ("pirkola", "documents")

    @property
    def chooses(self) -> bool:
        """Tells whether it searches only with the words of the best whole translations."""
        return self.method in ("best", "nbest")

    @property
    def needs_tables(self) -> bool:
        return self.method != "none" and self.source == (methods.TABLES,)

    @property
    def plugin_names(self) -> list[str]:
        """Returns the names of the user's own sources of translations."""
        return [str(source) for source in self.source if source != methods.TABLES]

    @property
    def glossaries(self) -> list[str]:
        return Files.listed(self.glossary)

    @property
    def lm_files(self) -> dict[str, str]:
        """Returns files and neural models, by the documents' language as the user named it, or by `EVERY_LANGUAGE`."""
        return _by_language(self.lm)

    @property
    def translators(self) -> dict[str, str]:
        """Returns the sequence-to-sequence models, by language as in `lm_files`."""
        return _by_language(self.model) if self.outside_weight else {}


def _by_language(named: str | None) -> dict[str, str]:
    """Reads a list such as `de:news.arpa,general.arpa`, where an item with no language is for every one."""
    if not named:
        return {}
    files = {}
    for item in named.split(","):
        if ":" in item:
            lang, _, file = item.partition(":")
            files[lang.strip()] = file.strip()
        else:
            files[EVERY_LANGUAGE] = item.strip()
    return files


@dataclass(frozen=True)
class RetrievalSettings:
    model: Named = _setting("positional", methods.RETRIEVAL_MODELS)
    # Each model has its own default for these two, and for `passage_weight`.
    mu: float | None = _setting(None, Number(0))
    lambda_: float | None = _share(None)
    k1: float = _setting(0.9, Number(0))
    b: float = _share(0.4)
    general_weight: float = _share(0.5)
    passage_weight: float | None = _setting(None, Number(0, 0.99))
    passage_length: int = _count(20)
    nearby_weight: float = _setting(1.5, Number(0))
    opening_weight: float = _setting(0.3, Number(0, 0.99))
    length_weight: float = _setting(0.15, Number(0, 10))
    rescore_depth: int = _count(50)
    least_gain: float = _setting(0.35, Number(0))
    exact_documents: int = _setting(10_000, Number(0, whole=True))

    def __post_init__(self) -> None:
        smoothing = methods.RETRIEVAL_MODELS.about(self.model).smoothed_by
        if smoothing and all(getattr(self, name) == 0 for name in smoothing):
            unsmoothed = " or ".join(f"retrieval.{name.rstrip('_')}" for name in smoothing)
            raise ClirError(
                f"with no smoothing, {self.model} gives probability zero to a document that lacks one query word. "
                f"Set {unsmoothed} above 0."
            )


@dataclass(frozen=True)
class DenseSettings:
    # None means hybrid if a model is named, and otherwise none.
    method: str | None = _setting(None, OneOf(("none", "hybrid", "rescore", "alone")))
    # None means as in the stored vectors, for these four.
    model: str | None = _setting(None, Name())
    passage_tokens: int | None = _setting(None, Number(16, 10**5, whole=True))
    document_prefix: str | None = _setting(None, Name())
    query_prefix: str | None = _setting(None, Name())
    # None means that it follows the length of the query.
    weight: float | None = _setting(None, Number(0.001, 10**6))
    document_weight: float = _share(0.3)
    crowding_weight: float = _share(0.75)
    neutral: float = _setting(0.55, Number(-1, 1))
    depth: int = _count(1000)
    rescore_depth: int = _count(20)
    exact_passages: int = _setting(100_000, Number(0, whole=True))
    probes: int = _count(64)

    @property
    def method_in_use(self) -> str:
        return self.method or ("hybrid" if self.model else "none")

    @property
    def needs_vectors(self) -> bool:
        return self.method_in_use in ("hybrid", "alone")


@dataclass(frozen=True)
class FeedbackSettings:
    method: str = _choice("none", "rm3")
    stage: str = _choice("after", "before", "both")
    documents: int = _count(20)
    terms: int = _count(30)
    weight: float = _share(0.5)

    @property
    def before_translation(self) -> bool:
        return self.method != "none" and self.stage != "after"

    @property
    def after_translation(self) -> bool:
        return self.method != "none" and self.stage != "before"


@dataclass(frozen=True)
class MergeSettings:
    method: Named = _setting("shared-prior", methods.MERGERS)
    depth: int = _count(1000)
    # Each method that reads it has its own default.
    pooled_weight: float | None = _share(None)
    rrf_k: float = _setting(60.0, Number(0))
    ignore_identical_ids: bool = _setting(False, Switch())
    # Unless it is given, a search is folded and a run is not.
    fold_translations: bool | None = _setting(None, Switch())

    @property
    def pooled_share(self) -> float:
        """Returns the part of p(q|C) that is pooled over the languages before any is searched."""
        default = methods.MERGERS.about(self.method).pooled_share
        if isinstance(self.method, str) and not default:
            return 1.0 if self.method == "pooled" else 0.0
        return default if self.pooled_weight is None else self.pooled_weight


@dataclass(frozen=True)
class RerankSettings:
    method: Named = _setting("none", methods.RERANKERS)
    depth: int = _count(20)
    model: str = _setting("cross-encoder/mmarco-mMiniLMv2-L12-H384-v1", Name())
    weight: float = _setting(0.4, Number(0, 10**6))
    passages: int = _count(3)


@dataclass(frozen=True)
class ReplSettings:
    did_you_mean: bool = _setting(True, Switch())


@dataclass(frozen=True)
class Settings:
    input: InputSettings = InputSettings()
    limits: LimitSettings = LimitSettings()
    resources: ResourceSettings = ResourceSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    training: TrainingSettings = TrainingSettings()
    induction: InductionSettings = InductionSettings()
    lexicon: LexiconSettings = LexiconSettings()
    lm: LmSettings = LmSettings()
    decoder: DecoderSettings = DecoderSettings()
    query: QuerySettings = QuerySettings()
    translation: TranslationSettings = TranslationSettings()
    retrieval: RetrievalSettings = RetrievalSettings()
    dense: DenseSettings = DenseSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    merge: MergeSettings = MergeSettings()
    rerank: RerankSettings = RerankSettings()
    repl: ReplSettings = ReplSettings()
    retrieval_by_lang: Mapping[str, RetrievalSettings] = field(default_factory=dict)

    @classmethod
    def parse(cls, given: Mapping[str, object] | None = None) -> "Settings":
        """Validates a mapping whose keys are dotted, nested or both. `retrieval.de.mu` is for one language.

        None stands for a default.
        """
        sections: dict[str, dict[str, Any]] = {name: {} for name in _SECTIONS}
        by_lang: dict[str, dict[str, Any]] = {}
        for key, value in flatten(given or {}):
            match key.split("."):
                case ["retrieval", lang, name] if f"retrieval.{name}" in KEYS:
                    setting = KEYS[f"retrieval.{name}"]
                    values = by_lang.setdefault(lang, {})
                case [section, _] if key in KEYS:
                    setting = KEYS[key]
                    values = sections[section]
                case _:
                    raise ClirError(f"unknown setting {key}.{_advice_on(key)}")
            if value is None:
                values.pop(setting.name, None)
                continue
            try:
                values[setting.name] = setting.metadata["rule"].parse(value)
            except ValueError as expected:
                raise ClirError(f"{key} cannot be {value!r}. Give {expected}.") from None
        parsed = {name: _SECTIONS[name](**values) for name, values in sections.items()}
        overrides = {lang: replace(parsed["retrieval"], **values) for lang, values in by_lang.items()}
        return cls(**parsed, retrieval_by_lang=overrides)

    def in_full(self) -> dict[str, object]:
        """Returns every setting that has a value, by its dotted key. `parse` reads it back."""
        sections = {name: getattr(self, name) for name in _SECTIONS}
        sections |= {f"retrieval.{lang}": values for lang, values in self.retrieval_by_lang.items()}
        leaves = flatten({name: vars(section) for name, section in sections.items()})
        return {key.rstrip("_"): _as_given(value) for key, value in leaves if value is not None}


def _as_given(value: object) -> object:
    """Returns a parsed value in a form that `Settings.parse` takes."""
    if isinstance(value, tuple):
        items: list[Any] = [_as_given(item) for item in value]
        return "+".join(items) if all(isinstance(item, str) for item in items) else items
    if isinstance(value, Plugin):
        return value.given
    if isinstance(value, frozenset):
        return sorted(value)
    return value


def names_other_code(key: str, text: str) -> bool:
    """Tells whether parsing this value of a known setting could import code that is not clir's."""
    section, *_, name = key.split(".")
    rule = KEYS[f"{section}.{name}"].metadata["rule"]
    return isinstance(rule, MethodTable | Several) and rule.names_other_code(text)


def _advice_on(key: str) -> str:
    """Suggests a setting for an unknown key.

    Sections are compared with sections, since a likeness between a key's first part and another's last would mislead.
    """
    section, _, name = key.partition(".")
    if section in _SECTIONS or not name:
        return did_you_mean(key, KEYS) or f" The main settings are {', '.join(MAIN_KEYS)}."
    near = [known for known in KEYS if known.endswith(f".{name}") or did_you_mean(section, known.split(".")[:1])]
    return did_you_mean(key, near) or f" A setting begins with one of {', '.join(_SECTIONS)}."


def choices_of(key: str) -> tuple[str, ...]:
    """Returns the values that a setting can have, or none if it is a number or unknown."""
    rule = KEYS[key].metadata["rule"] if key in KEYS else None
    return getattr(rule, "names", ())


def flatten(nested: Mapping[Any, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Yields the dotted key and the value of each leaf."""
    if not isinstance(nested, Mapping):
        raise ClirError(f'settings cannot be {nested!r:.60}. Give a mapping, as in {{"retrieval.mu": 500}}.')
    for key, value in nested.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


_SECTIONS: dict[str, Any] = {
    section.name: section.type for section in fields(Settings) if section.name != "retrieval_by_lang"
}
KEYS = {f"{name}.{key.name.rstrip('_')}": key for name, section in _SECTIONS.items() for key in fields(section)}
