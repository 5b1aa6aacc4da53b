"""The indexes and models of an experiment. Each language and each pair is built once for the settings that shape it."""

from collections.abc import Mapping
from pathlib import Path

from clir.building import build_index
from clir.dense.choosing import recipe_for
from clir.engine import Engine
from clir.experiments.cache import StageCache, key_of
from clir.formats.experiment import Experiment, Training
from clir.settings import Settings
from clir.storage.store import Store
from clir.training import find_training_data
from clir.translation.training import train_pair


class Resources:
    def __init__(self, experiment: Experiment, cache: StageCache) -> None:
        self._experiment = experiment
        self._cache = cache
        self._open: tuple[object, Engine] | None = None

    def indexes(self, settings: Settings) -> Mapping[str, Path]:
        return {lang: self._index(lang, settings) for lang in sorted(self._experiment.collection.documents)}

    def models(self, settings: Settings) -> list[Path]:
        pairs = (
            self._experiment.training
            if settings.translation.method != "none" and settings.dense.method != "alone"
            else []
        )
        return [self._pair(training, settings) for training in pairs]

    def engine(self, settings: Settings) -> Engine:
        """Only the latest is kept, since its translations take much memory."""
        folders = list(self.indexes(settings).values()), self.models(settings)
        if self._open and self._open[0] == folders:
            engine = self._open[1].with_settings(dict.fromkeys(self._open[1].settings) | settings.in_full())
        else:
            engine = Engine.open(*folders, settings.in_full())
        self._open = folders, engine
        return engine

    def _index(self, lang: str, settings: Settings) -> Path:
        collection, cache = self._experiment.collection, self._cache
        files = collection.documents[lang]
        key = key_of(
            lang, list(map(cache.content_of, files)), _analysis(settings), collection.prefix_ids, settings.input
        )
        if settings.dense.needs_vectors:
            recipe = recipe_for(settings.dense)
            key = key_of(key, recipe, cache.model_at(recipe.model))
        folder = cache.path("index", f"{lang}-{key}")

        def build() -> None:
            sources, given = [file.source for file in files], settings.in_full()
            build_index(sources, lang=lang, index=folder, prefix_ids=collection.prefix_ids, settings=given)

        return cache.ensure(folder, lang, build)

    def _pair(self, training: Training, settings: Settings) -> Path:
        cache, name = self._cache, "-".join(training.langs)
        how = self._experiment.how.for_other_files().in_langs(*training.langs)
        contents = [
            [list(map(cache.content_of, files)) for files in (*training.bitext, training.pairs, training.dictionary)],
            list(map(cache.content_of, training.table)),
            training.opus,
            how.input,
        ]
        tables = f"{name}-{key_of(name, contents, _analysis(settings), settings.lexicon)}"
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


def _analysis(settings: Settings) -> tuple[object, object]:
    return settings.analysis.preset or "standard", settings.analysis.stemmer or "standard"
