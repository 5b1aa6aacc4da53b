"""Works out what a variant searches with for a task, and refuses one that lacks anything."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from clir.analysis.languages import resolve_language
from clir.errors import ClirError, abridged
from clir.evaluation.topics import translations_of
from clir.experiments.documents import Catalogue, Documents
from clir.experiments.tasks import Task, topics_in
from clir.formats.experiment import Experiment
from clir.formats.experiment.material import NATIVE, Files, Material
from clir.formats.experiment.variants import Variant
from clir.formats.packed_models import models_folder
from clir.formats.topics.translations import own_translations
from clir.formats.yaml_nodes import Node
from clir.settings import DECODER, EVERY_LANGUAGE
from clir.storage.store import Store
from clir.translation.machine import machine_translator, model_for

Topics = Mapping[str, str]


@dataclass(frozen=True)
class Search:
    task: Task
    lang: str
    topics: Topics
    translations: Mapping[str, Topics]
    doc_langs: tuple[str, ...]
    indexed: Mapping[str, Sequence[Documents]]  # those searched, and others that settings may name

    def __str__(self) -> str:
        return f"{self.lang} → {', '.join(self.doc_langs)}"


class Searches:
    """Each file of topics is read once."""

    def __init__(self, experiment: Experiment, catalogue: Catalogue) -> None:
        self._experiment = experiment
        self._catalogue = catalogue
        self._how = experiment.how.for_other_files()
        self._read = cache(topics_in)
        self._own = cache(own_translations)

    def of(self, variant: Variant, task: Task) -> Search:
        with variant.node.blamed():
            search = self._search(variant, task)
            _check_languages(variant, search)
        return search

    def native(self, task: Task, lang: str) -> Search | None:
        """Returns one language's search with the collection's own topics in it, if it has any."""
        collection = self._experiment.collection
        if lang not in collection.topics or lang == self._experiment.lang:
            return None
        files = collection.topics[lang]
        with files[0].node.blamed():
            topics = translations_of(task.topics, self._read(files, collection.fields, self._how.in_langs(lang)), lang)
        return Search(task, lang, topics, {}, (lang,), {own: self._catalogue.own(own) for own in collection.documents})

    def _search(self, variant: Variant, task: Task) -> Search:
        material = variant.material
        indexed = defaultdict[str, list[Documents]](list)
        standing = self._catalogue.standing_for(material)
        for documents in (_as_indexed(each, variant) for origin in task.doc_langs for each in standing[origin]):
            indexed[documents.lang].append(documents)
        doc_langs = tuple(sorted(indexed))
        others = {lang: each for lang, each in standing.items() if all(part.lang == lang for part in each)}
        lang = material.lang
        wanted = material.translations
        if lang == NATIVE:
            lang = self._experiment.lang if len(doc_langs) > 1 else doc_langs[0]
            wanted = {to: self._topic_files(material, to) for to in doc_langs if to != lang}
        topics = self._topics(self._topic_files(material, lang), material, lang, task)
        translations = self._translations(
            wanted, material, lang, [to for to in doc_langs if to != lang or to in wanted], task
        )
        # A topic that is not judged needs no translation.
        topics = {topic: text for topic, text in topics.items() if all(topic in each for each in translations.values())}
        translations = {to: {topic: each[topic] for topic in topics} for to, each in translations.items()}
        return Search(task, lang, topics, translations, doc_langs, dict(sorted((others | indexed).items())))

    def _translations(
        self, wanted: Mapping[str | None, Files | Node], material: Material, lang: str, into: list[str], task: Task
    ) -> dict[str, Topics]:
        found: dict[str, Topics] = {}
        for to in into:
            given = wanted.get(to, wanted.get(None))
            if isinstance(given, Node) and given.text() != NATIVE:
                langs = (to,) if to in wanted else tuple(sorted(self._experiment.collection.documents.keys() - {lang}))
                sources = tuple(str(file.source) for file in material.topics[lang])
                with given.blamed():
                    texts = self._own(sources, material.fields, self._how, given.text(), langs).get(to)
                    if texts:
                        found[to] = _for_task(task, texts, f"the {given.text()} translations into {to}")
            elif given:
                files = self._topic_files(material, to) if isinstance(given, Node) else given
                found[to] = self._topics(files, material, to, task)
        return found

    def _topic_files(self, material: Material, lang: str) -> Files:
        if lang not in material.topics:
            raise ClirError(f"there are no {lang} topics. Add them under topics.")
        return material.topics[lang]

    def _topics(self, files: Files, material: Material, lang: str, task: Task) -> Topics:
        with files[0].node.blamed():
            return _for_task(task, self._read(files, material.fields, self._how.in_langs(lang)), str(files[0].source))


def _as_indexed(documents: Documents, variant: Variant) -> Documents:
    lang = variant.material.lang
    settings = variant.settings
    decodes = settings.translation.method == "documents" and model_for(documents.lang, settings)[0] == DECODER
    if not decodes or lang in (documents.lang, NATIVE):
        return documents
    if frozenset((lang, documents.lang)) not in _pairs_of(variant.material):
        raise ClirError(f"nothing translates {documents.lang} into {lang}. Add {lang}-{documents.lang} under training.")
    return replace(documents, lang=lang, decoded_from=documents.lang)


def _for_task(task: Task, texts: Topics, name: str) -> Topics:
    found = translations_of(task.topics, texts, name)
    lacking = [topic for topic in task.judged().values() if topic not in found]
    if lacking:
        raise ClirError(f"judged topics are missing from {name}: {abridged(lacking)}. Add them.")
    return {topic: found[topic] for topic in task.topics if topic in found}


def _check_languages(variant: Variant, search: Search) -> None:
    settings = variant.settings
    translation = variant.settings.translation
    needed = [
        *settings.retrieval_by_lang,
        *translation.lm_files.keys() - {EVERY_LANGUAGE},
        *[search.lang] * settings.feedback.before_translation,
    ]
    missing = [name for name in map(resolve_language, needed) if name not in search.indexed]
    if missing:
        raise ClirError(f"these settings need documents in {missing[0]}, and the collection has none.")
    pairs = _pairs_of(variant.material)

    def partners(of: str) -> set[str]:
        return {other for pair in pairs if of in pair for other in pair} | {of}

    for to in search.doc_langs:
        has_outside = to in search.translations or machine_translator(search.lang, to, settings)
        needs_table = translation.needs_tables and not (has_outside and translation.outside_weight == 1)
        if needs_table and not settings.dense.needs_vectors and not partners(search.lang) & partners(to):
            raise ClirError(f"nothing translates {search.lang} into {to}. Add {search.lang}-{to} under training.")


def _pairs_of(material: Material) -> set[frozenset[str]]:
    pairs = {frozenset(pair.langs) for pair in material.training}
    for folder in material.models:
        with folder.node.blamed():
            names = Store(models_folder(folder.source), "models").names()
            if not names:
                raise ClirError(f"{folder.source} has no models. Give a folder that `clir train` made.")
            for name in names:
                pair = frozenset(name.split("-"))
                if pair in pairs:
                    raise ClirError(f"{folder.source} has {name}, which is given already. Keep one of them.")
                pairs.add(pair)
    return pairs
