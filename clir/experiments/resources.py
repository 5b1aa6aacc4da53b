"""The indexes and models of an experiment. Each language and each pair is built once for the settings that shape it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from clir.analysis.provenance import library_versions
from clir.building import build_index
from clir.dense.choosing import recipe_for
from clir.engine import Engine
from clir.experiments.cache import StageCache, key_of
from clir.experiments.code_digests import digest_of
from clir.experiments.documents import Documents
from clir.experiments.searches import Search
from clir.formats.collection import Input
from clir.formats.experiment import Experiment
from clir.formats.experiment.material import Training
from clir.formats.experiment.variants import Variant
from clir.formats.packed_models import models_folder
from clir.pairs.training import train_pair
from clir.runtime.threads import in_order
from clir.settings import DECODER, Settings
from clir.storage.manifest import MANIFEST
from clir.storage.store import Store
from clir.training import find_training_data


class Resources:
    def __init__(self, experiment: Experiment, cache: StageCache) -> None:
        self._experiment = experiment
        self._cache = cache
        self._libraries = library_versions()
        self._engine: Engine | None = None
        self._engine_folders: tuple[list[Path], list[Path]] | None = None

    def indexes(self, variant: Variant, search: Search) -> Mapping[str, Path]:
        return {lang: self._index(lang, parts, variant) for lang, parts in search.indexed.items()}

    def models(self, variant: Variant) -> Mapping[Path, str]:
        """Returns each folder of models that a variant needs, with a key to what it holds."""
        settings = variant.settings
        material = variant.material
        if settings.translation.method == "none" or settings.dense.method == "alone":
            return {}
        keys = {}
        for training in material.training:
            folder = self._pair(training, settings)
            keys[folder] = folder.name
        for models in material.models:
            folder = models_folder(models.source)
            # A manifest has the checksums of its arrays.
            keys[folder] = self._cache.content_at(folder / MANIFEST)
        return keys

    def engine(self, variant: Variant, search: Search) -> Engine:
        """Returns the engine for a search. Only the latest is kept, since its translations take much memory."""
        indexes = list(self.indexes(variant, search).values())
        models = list(self.models(variant))
        settings = {"resources.cache": str(self._cache.path("neural", ""))} | variant.settings.in_full()
        if self._engine is not None and self._engine_folders == (indexes, models):
            # None takes a setting of the previous variant back to its default.
            defaults = dict.fromkeys(self._engine.settings)
            self._engine = self._engine.with_settings(defaults | settings)
        else:
            self._engine = Engine.open(indexes, models, settings)
            self._engine_folders = indexes, models
        return self._engine

    def _index(self, lang: str, parts: Sequence[Documents], variant: Variant) -> Path:
        cache = self._cache
        prefix_ids = self._experiment.collection.prefix_ids
        settings = variant.settings
        contents = [(self._contents(part.files), prefix_ids and part.origin, part.only) for part in parts]
        key = key_of(digest_of("clir.building"), lang, contents, self._analysis(settings), settings.input)
        decodes = any(part.decoded_from for part in parts)
        if decodes:
            key = key_of(key, digest_of("clir.engine"), list(self.models(variant).values()), settings.decoder)
        if settings.dense.needs_vectors:
            recipe = recipe_for(settings.dense)
            key = key_of(key, recipe, cache.model_at(recipe.model))
        folder = cache.path("index", f"{lang}-{key}")

        def build() -> None:
            takes_all = all(part.only is None for part in parts)
            has_other_prefix = prefix_ids and any(part.origin != lang for part in parts)
            if takes_all and not has_other_prefix and not decodes:
                # The files are passed as they are wherever they can be, so that errors name their lines.
                files = [file.source for part in parts for file in part.files]
                build_index(files, lang=lang, index=folder, prefix_ids=prefix_ids, settings=settings.in_full())
            else:
                documents = chain.from_iterable([self._read(part, variant) for part in parts])
                build_index(documents, lang=lang, index=folder, settings=settings.in_full())

        return cache.ensure(folder, lang, build)

    def _read(self, part: Documents, variant: Variant) -> Iterator[tuple[str, str]]:
        documents = part.read(self._experiment.how, self._experiment.collection.prefix_ids)
        lang = part.decoded_from
        if not lang:
            return documents
        engine = Engine.open(None, list(self.models(variant)), {"decoder": vars(variant.settings.decoder)})

        def decoded(document: tuple[str, str]) -> tuple[str, str]:
            doc_id, text = document
            best = engine.decode(text, lang=lang, to=part.lang)[0]
            return doc_id, best.text

        return in_order(decoded, documents)

    def _pair(self, training: Training, settings: Settings) -> Path:
        if DECODER in settings.translation.translators.values():
            settings = replace(settings, training=replace(settings.training, decoder=True))
        cache = self._cache
        name = "-".join(training.langs)
        how = self._experiment.how.for_other_files().in_langs(*training.langs)
        contents = [
            [self._contents(files) for files in (*training.bitext, training.pairs, training.dictionary)],
            self._contents(training.table),
            training.opus,
            how.input,
        ]
        shaping = self._analysis(settings), settings.training, settings.lexicon
        tables_key = key_of(digest_of("clir.training"), name, contents, shaping)
        tables = f"{name}-{tables_key}"
        folder = cache.path("train", f"{tables}-{key_of(settings.lm)}")
        # A pair that differs only in its language models has the same tables.
        others = [] if folder.exists() else folder.parent.glob(f"{tables}-*")
        twin = next((Store(other, "models") for other in others if cache.is_sound(other)), None)

        def train() -> None:
            bitext = [(first.source, second.source) for first, second in training.bitext]
            pairs = [file.source for file in training.pairs]
            dictionary = [file.source for file in training.dictionary]
            table = [file.source for file in training.table]
            data = find_training_data(how, bitext, pairs, dictionary, training.opus, table)
            train_pair(Store(folder, "models"), training.langs, data, settings, tables_from=twin)

        what = f"{name}, language models only" if twin else name
        return cache.ensure(folder, what, train)

    def _contents(self, files: Sequence[Input]) -> list[str]:
        return [self._cache.content_of(file) for file in files]

    def _analysis(self, settings: Settings) -> object:
        """Returns all that decides which terms a text has, for a key."""
        return settings.analysis.preset or "standard", settings.analysis.stemmer or "standard", self._libraries
