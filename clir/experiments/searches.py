"""Works out what a variant searches with for a task, and refuses one that lacks anything."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from clir import Query
from clir.analysis.languages import resolve_language
from clir.errors import ClirError, abridged
from clir.evaluation.topics import translations_of
from clir.experiments.documents import DocumentIds, Documents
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
    """Holds the topics, their outside translations and the documents that one variant has for one task."""

    task: Task
    lang: str
    topics: Topics
    translations: Mapping[str, Topics]
    doc_langs: tuple[str, ...]
    indexed: Mapping[str, Sequence[Documents]]  # those searched, and others that settings may name

    def query(self, topic: str, candidates: Sequence[str] | None = None) -> Query:
        """Returns a topic with its outside translations."""
        translations = {lang: texts[topic] for lang, texts in self.translations.items()}
        return Query(self.topics[topic], translations=translations, candidates=candidates)

    def __str__(self) -> str:
        return f"{self.lang} → {', '.join(self.doc_langs)}"


class Searches:
    """Works out the searches of an experiment, and reads each file of topics only once."""

    def __init__(self, experiment: Experiment, catalogue: DocumentIds) -> None:
        self._experiment = experiment
        self._catalogue = catalogue
        self._how = experiment.how.for_other_files()
        self._read_topics = cache(topics_in)
        self._own_translations = cache(own_translations)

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
            texts = self._read_topics(files, collection.fields, self._how.in_langs(lang))
            topics = translations_of(task.topics, texts, lang)
        indexed = {doc_lang: self._catalogue.originals(doc_lang) for doc_lang in collection.documents}
        return Search(task, lang, topics, {}, (lang,), indexed)

    def _search(self, variant: Variant, task: Task) -> Search:
        material = variant.material
        stand_ins = self._catalogue.standing_for(material)
        searched: dict[str, list[Documents]] = defaultdict(list)
        for origin in task.doc_langs:
            for part in stand_ins[origin]:
                documents = _as_indexed(part, variant)
                searched[documents.lang].append(documents)
        doc_langs = tuple(sorted(searched))
        indexed = {}
        for origin, parts in stand_ins.items():
            if all(part.lang == origin for part in parts):
                indexed[origin] = parts
        indexed.update(searched)

        lang = material.lang
        wanted = material.translations
        if lang == NATIVE:
            lang = self._experiment.lang if len(doc_langs) > 1 else doc_langs[0]
            wanted = {to: self._topic_files(material, to) for to in doc_langs if to != lang}
        topics = self._topics(self._topic_files(material, lang), material, lang, task)
        into = [to for to in doc_langs if to != lang or to in wanted]
        translations = self._translations(wanted, material, lang, into, task)

        # A topic that is not judged needs no translation, and is left out if it lacks one.
        for texts in translations.values():
            topics = {topic: text for topic, text in topics.items() if topic in texts}
        for to, texts in translations.items():
            translations[to] = {topic: texts[topic] for topic in topics}
        return Search(task, lang, topics, translations, doc_langs, dict(sorted(indexed.items())))

    def _translations(
        self, wanted: Mapping[str | None, Files | Node], material: Material, lang: str, into: list[str], task: Task
    ) -> dict[str, Topics]:
        """Returns the outside translations by language. In `wanted`, None stands for every language.

        A source is some files, or a word: NATIVE, or the kind of translation that the file of topics itself holds.
        """
        other_langs = tuple(sorted(self._experiment.collection.documents.keys() - {lang}))
        translations: dict[str, Topics] = {}
        for to in into:
            source = wanted.get(to, wanted.get(None))
            if isinstance(source, Node) and source.text() != NATIVE:
                kind = source.text()
                langs = (to,) if to in wanted else other_langs
                paths = tuple(str(file.source) for file in material.topics[lang])
                with source.blamed():
                    texts = self._own_translations(paths, material.fields, self._how, kind, langs).get(to)
                    if texts:
                        translations[to] = _for_task(task, texts, f"the {kind} translations into {to}")
            elif source:
                files = self._topic_files(material, to) if isinstance(source, Node) else source
                translations[to] = self._topics(files, material, to, task)
        return translations

    def _topic_files(self, material: Material, lang: str) -> Files:
        if lang not in material.topics:
            raise ClirError(f"there are no {lang} topics. Add them under topics.")
        return material.topics[lang]

    def _topics(self, files: Files, material: Material, lang: str, task: Task) -> Topics:
        with files[0].node.blamed():
            texts = self._read_topics(files, material.fields, self._how.in_langs(lang))
            return _for_task(task, texts, str(files[0].source))


def _as_indexed(documents: Documents, variant: Variant) -> Documents:
    """Returns the documents in the language that they are indexed in: the query's, if the decoder translates them."""
    lang = variant.material.lang
    settings = variant.settings
    decodes = settings.translation.method == "documents" and model_for(documents.lang, settings)[0] == DECODER
    if not decodes or lang in (documents.lang, NATIVE):
        return documents
    if frozenset((lang, documents.lang)) not in _pairs_of(variant.material):
        raise ClirError(f"nothing translates {documents.lang} into {lang}. Add {lang}-{documents.lang} under training.")
    return replace(documents, lang=lang, decoded_from=documents.lang)


def _for_task(task: Task, texts: Topics, name: str) -> Topics:
    aligned = translations_of(task.topics, texts, name)
    lacking = [topic for topic in task.judged().values() if topic not in aligned]
    if lacking:
        raise ClirError(f"judged topics are missing from {name}: {abridged(lacking)}. Add them.")
    return {topic: aligned[topic] for topic in task.topics if topic in aligned}


def _check_languages(variant: Variant, search: Search) -> None:
    settings = variant.settings
    translation = variant.settings.translation
    needed = list(settings.retrieval_by_lang)
    needed += translation.lm_files.keys() - {EVERY_LANGUAGE}
    if settings.feedback.before_translation:
        needed.append(search.lang)
    missing = [name for name in map(resolve_language, needed) if name not in search.indexed]
    if missing:
        raise ClirError(f"these settings need documents in {missing[0]}, and the collection has none.")
    pairs = _pairs_of(variant.material)

    def partners(lang: str) -> set[str]:
        """Returns a language, and those that it has a table with."""
        langs = {lang}
        for pair in pairs:
            if lang in pair:
                langs |= pair
        return langs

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
