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
        self._open: tuple[object, Engine] | None = None

    def indexes(self, variant: Variant, search: Search) -> Mapping[str, Path]:
        return {lang: self._index(lang, parts, variant) for lang, parts in search.indexed.items()}

    def models(self, variant: Variant) -> Mapping[Path, str]:
        """Each folder, with a key to what it holds."""
        settings = variant.settings
        material = variant.material
        if settings.translation.method == "none" or settings.dense.method == "alone":
            return {}
        trained = (self._pair(pair, settings) for pair in material.training)
        ready = (models_folder(each.source) for each in material.models)
        # A manifest has the checksums of its arrays.
        return {each: each.name for each in trained} | {each: self._cache.content_at(each / MANIFEST) for each in ready}

    def engine(self, variant: Variant, search: Search) -> Engine:
        """Only the latest is kept, since its translations take much memory."""
        folders = list(self.indexes(variant, search).values()), list(self.models(variant))
        settings = {"resources.cache": str(self._cache.path("neural", ""))} | variant.settings.in_full()
        if self._open and self._open[0] == folders:
            engine = self._open[1].with_settings(dict.fromkeys(self._open[1].settings) | settings)
        else:
            engine = Engine.open(*folders, settings)
        self._open = folders, engine
        return engine

    def _index(self, lang: str, parts: Sequence[Documents], variant: Variant) -> Path:
        cache = self._cache
        prefix_ids = self._experiment.collection.prefix_ids
        settings = variant.settings
        contents = [(list(map(cache.content_of, part.files)), prefix_ids and part.origin, part.only) for part in parts]
        key = key_of(digest_of("clir.building"), lang, contents, self._analysis(settings), settings.input)
        decodes = any(part.decoded_from for part in parts)
        if decodes:
            key = key_of(key, digest_of("clir.engine"), list(self.models(variant).values()), settings.decoder)
        if settings.dense.needs_vectors:
            recipe = recipe_for(settings.dense)
            key = key_of(key, recipe, cache.model_at(recipe.model))
        folder = cache.path("index", f"{lang}-{key}")

        def build() -> None:
            # Errors in whole files name their lines.
            are_whole = not decodes and all(p.only is None and (p.origin == lang or not prefix_ids) for p in parts)
            files = [file.source for part in parts for file in part.files]
            documents = files if are_whole else chain(*(self._read(part, variant) for part in parts))
            build_index(
                documents, lang=lang, index=folder, prefix_ids=prefix_ids and are_whole, settings=settings.in_full()
            )

        return cache.ensure(folder, lang, build)

    def _read(self, part: Documents, variant: Variant) -> Iterator[tuple[str, str]]:
        documents = part.read(self._experiment.how, self._experiment.collection.prefix_ids)
        lang = part.decoded_from
        if not lang:
            return documents
        engine = Engine.open(None, list(self.models(variant)), {"decoder": vars(variant.settings.decoder)})
        return in_order(lambda each: (each[0], engine.decode(each[1], lang=lang, to=part.lang)[0].text), documents)

    def _pair(self, training: Training, settings: Settings) -> Path:
        if DECODER in settings.translation.translators.values():
            settings = replace(settings, training=replace(settings.training, decoder=True))
        cache = self._cache
        name = "-".join(training.langs)
        how = self._experiment.how.for_other_files().in_langs(*training.langs)
        contents = [
            [list(map(cache.content_of, files)) for files in (*training.bitext, training.pairs, training.dictionary)],
            list(map(cache.content_of, training.table)),
            training.opus,
            how.input,
        ]
        shaping = self._analysis(settings), settings.training, settings.lexicon
        tables = f"{name}-{key_of(digest_of('clir.training'), name, contents, shaping)}"
        folder = cache.path("train", f"{tables}-{key_of(settings.lm)}")
        # A pair that differs only in its language models has the same tables.
        others = [] if folder.exists() else folder.parent.glob(f"{tables}-*")
        twin = next((Store(other, "models") for other in others if cache.is_sound(other)), None)

        def train() -> None:
            bitext = [(first.source, second.source) for first, second in training.bitext]
            pairs, dictionary, table = (
                [file.source for file in files] for files in (training.pairs, training.dictionary, training.table)
            )
            data = find_training_data(how, bitext, pairs, dictionary, training.opus, table)
            train_pair(Store(folder, "models"), training.langs, data, settings, tables_from=twin)

        return cache.ensure(folder, name + ", language models only" * bool(twin), train)

    def _analysis(self, settings: Settings) -> object:
        return settings.analysis.preset or "standard", settings.analysis.stemmer or "standard", self._libraries
