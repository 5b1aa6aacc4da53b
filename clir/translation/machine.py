"""Translates whole queries, with the decoder or a sequence-to-sequence model such as T5, OPUS-MT or NLLB."""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from clir.analysis.languages import language_or_none, resolve_language, script_of
from clir.dense.encoder import without_shouting
from clir.dense.passages import PassageSplitter
from clir.errors import ClirError
from clir.pairs.models import Models
from clir.pairs.pair import pair_name
from clir.runtime.cache import BatchCache
from clir.runtime.logs import logger_of
from clir.runtime.model_names import located
from clir.runtime.pretrained import IN_TURN, count_tokens, library, shared_transformer
from clir.settings import DECODER, EVERY_LANGUAGE, ResourceSettings, Settings
from clir.storage.kept_results import KeptResults

log = logger_of(__name__)

Translate = Callable[[list[str]], list[str]]

_USUAL_TOKENS = 100
_MOST_TOKENS = 128
_BEAMS = 4
# As OPUS-MT and MADLAD name the language wanted, before the text.
_PREFIX_TAG = re.compile(r">>([a-z]{2,3})(_\w+)?<<|<2([a-z]{2,3})>")
# As M2M-100, NLLB and mBART name the language of a text, at its start.
_FIRST_TAG = re.compile(r"__([a-z]{2,3})__|([a-z]{3})(_[A-Z][a-z]{3})|([a-z]{2})_[A-Z]{2}")


class ModelRequest(NamedTuple):
    """Says how a model is asked for one direction."""

    prefix: str = ""  # is put before each text
    source: str | None = None  # the tokenizer's name for the texts' language
    first_token: int | None = None  # the tag of the language wanted, with which each translation must begin


class Seq2Seq:
    """Translates with a pretrained model. Threads may share it, and then take turns."""

    def __init__(self, name: str, resources: ResourceSettings) -> None:
        self._name = name
        self._resources = resources
        self._tokenizer, self._model = shared_transformer(name, "AutoModelForSeq2SeqLM", resources.device)
        count = partial(count_tokens, self._tokenizer)
        # Given two sentences at once, a model that was trained on single ones may leave one out.
        self._splitter = PassageSplitter(count, _USUAL_TOKENS, _MOST_TOKENS, joins_sentences=False)

    def translator(self, lang: str, to: str, is_named: bool) -> Translate | None:
        """Returns a function that translates `lang` into `to`, or None if the model lacks that direction.

        A model that says nothing of its languages is used only if the settings name it for `to`, as `is_named` says.
        """
        request = self._request(lang, to, is_named)
        if not request:
            return None
        kept = KeptResults(partial(self._translate, request), self._resources.cache, self._name, repr(request))
        translate_sentences = BatchCache(kept)

        def translate(texts: list[str]) -> list[str]:
            split = self._splitter.split(list(map(without_shouting, texts)), lang)
            sentences_by_text = [[passage.text for passage in passages if passage.text] for passages in split]
            # One call for all the texts fills the model's batches. The calls after it only read the cache.
            translate_sentences([sentence for sentences in sentences_by_text for sentence in sentences])
            return [" ".join(translate_sentences(sentences)) for sentences in sentences_by_text]

        return translate

    def _request(self, lang: str, to: str, is_named: bool) -> ModelRequest | None:
        """Returns how to ask the model for a direction, or None if it lacks that one."""
        # T5 lists its directions, each with its prefix.
        tasks = getattr(self._model.config, "task_specific_params", None) or {}
        if any(task.startswith("translation_") for task in tasks):
            task = tasks.get(f"translation_{lang}_to_{to}")
            return ModelRequest(task.get("prefix", "")) if task else None

        first_tags = self._tags(_FIRST_TAG) if hasattr(self._tokenizer, "src_lang") else None
        if first_tags:
            if lang not in first_tags or to not in first_tags:
                return None
            return ModelRequest(source=first_tags[lang].strip("_"), first_token=self._vocabulary[first_tags[to]])

        source_lang = language_or_none(getattr(self._tokenizer, "source_lang", None) or "")
        target_lang = language_or_none(getattr(self._tokenizer, "target_lang", None) or "")
        prefix_tags = self._tags(_PREFIX_TAG)
        if prefix_tags:
            reads_lang = is_named or source_lang in (None, lang)
            return ModelRequest(f"{prefix_tags[to]} ") if reads_lang and to in prefix_tags else None
        return ModelRequest() if is_named or (source_lang, target_lang) == (lang, to) else None

    @cached_property
    def _vocabulary(self) -> dict[str, int]:
        return dict(self._tokenizer.get_vocab())

    def _tags(self, form: re.Pattern[str]) -> dict[str, str]:
        """Returns the model's tags of one form, by language. Of a language's several, that of its usual script wins."""
        tags: dict[str, str] = {}
        for token in sorted(self._vocabulary):
            match = form.fullmatch(token)
            if not match:
                continue
            code, *script = filter(None, match.groups())
            lang = language_or_none(code)
            if lang and (lang not in tags or script == [f"_{script_of(lang)}"]):
                tags[lang] = token
        return tags

    def _translate(self, request: ModelRequest, texts: list[str]) -> list[str]:
        torch = library("torch", self._name)
        forced = {} if request.first_token is None else {"forced_bos_token_id": request.first_token}
        # Texts of about one length need little padding.
        ordered = sorted(texts, key=len)
        size = self._resources.batch_size
        translations: dict[str, str] = {}
        with IN_TURN, torch.inference_mode():
            if request.source:
                self._tokenizer.src_lang = request.source
            for start in range(0, len(ordered), size):
                batch = ordered[start : start + size]
                inputs = self._tokenizer([request.prefix + text for text in batch], padding=True, return_tensors="pt")
                tokens = self._model.generate(
                    **inputs.to(self._model.device),
                    num_beams=_BEAMS,
                    do_sample=False,
                    max_length=2 * _MOST_TOKENS,
                    early_stopping=True,
                    **forced,
                )
                decoded = self._tokenizer.batch_decode(tokens, skip_special_tokens=True)
                translations.update(zip(batch, decoded, strict=True))
        return [translations[text] for text in texts]


load_seq2seq = lru_cache(8)(Seq2Seq)


def model_for(doc_lang: str, settings: Settings) -> tuple[str | None, bool]:
    """Returns the model that `translation.model` gives a language, and whether it is named for that one alone."""
    translators = settings.translation.translators
    named = {resolve_language(code): name for code, name in translators.items() if code != EVERY_LANGUAGE}
    return named.get(doc_lang, translators.get(EVERY_LANGUAGE)), doc_lang in named


def machine_translator(lang: str, to: str, settings: Settings, models: Models | None = None) -> Translate | None:
    """Returns what translates whole queries from `lang` into `to`, or None if that is left to the tables.

    A model for every language leaves those that it lacks to the tables. The decoder is one of the `models`.
    """
    name, is_named = model_for(to, settings)
    if lang == to or not name:
        return None
    if name == DECODER:
        return _decoding(lang, to, settings, models, is_named) if models else None
    translate = load_seq2seq(located(name), settings.resources).translator(lang, to, is_named)
    if translate:
        return translate
    if is_named:
        raise ClirError(f"{name} does not translate {lang} into {to}. Give translation.model one that does.")
    log.warning("%s does not say that it translates %s into %s, so that is left to the tables", name, lang, to)
    return None


def _decoding(lang: str, to: str, settings: Settings, models: Models, is_named: bool) -> Translate | None:
    if settings.translation.method == "documents":
        raise ClirError("the decoder translates documents only in `clir compare`. Choose another translation.method.")
    if not models.has_decoder(lang, to) and not is_named:
        log.warning("%s has no decoder (clir train --decoder), so it is left to the tables", pair_name(lang, to))
        return None
    decoder = models.decoder(lang, to)
    return lambda texts: [decoder.translate(text, settings.decoder)[0].text for text in texts]
