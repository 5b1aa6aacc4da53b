"""Reads the texts and the models that the options of `clir lm` name."""

import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from clir.analysis.analyser import Analyser, Token, analyser_for
from clir.analysis.languages import resolve_language
from clir.cli.options import reading, settings_of
from clir.engine import Engine
from clir.errors import ClirError
from clir.formats.sentences import read_sentences, read_word_list, read_words, words_of
from clir.lm.files import SavedModel
from clir.lm.interface import Predictor
from clir.lm.neural import load_network
from clir.lm.neural.causal import CausalModel
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.logs import logger_of
from clir.runtime.model_names import names_network
from clir.settings import Settings
from clir.storage.manifest import MANIFEST

log = logger_of(__name__)

_SETTING_FLAGS = "model", "cutoffs", "unk_count"


def analyser_of(options: Namespace) -> Analyser | None:
    """Returns the analyser of any --lang. It has no lemmas, so that the model can be used wherever it is copied."""
    return analyser_for(resolve_language(options.lang), lemmas=False) if options.lang else None


def text_in(sources: Sequence[str], analyser: Analyser | None, options: Namespace) -> Sentences:
    return Sentences(*read_sentences(sources, analyser, reading(settings_of(options))))


def sentences_of(options: Namespace, analyser: Analyser | None) -> list[list[Token]]:
    if bool(options.words) == bool(options.file):
        raise ClirError("give either some words, or --file FILE.")
    if options.file:
        return read_words(options.file, analyser, reading(settings_of(options)))
    typed = " ".join(options.words)
    if len(options.words) == 1 and os.path.isfile(typed):  # noqa: PTH113, since Path refuses a long name
        log.warning("%s is taken as a word. To read that file, give --file.", typed)
    tokens = words_of(typed, analyser)
    if not tokens:
        raise ClirError(f"{typed!r} has no words. Give some.")
    return [tokens]


def recipe_of(options: Namespace, **lm_settings: object) -> LmRecipe:
    lm_settings |= {flag: getattr(options, flag) for flag in _SETTING_FLAGS}
    flags = {f"lm.{key}": value for key, value in lm_settings.items() if value is not None}
    settings = Settings.parse(settings_of(options) | flags)
    analyser = analyser_of(options)
    settings.analysis.refuse_for_language_models()
    if options.fillers and "ngram" not in settings.lm.kinds:
        raise ClirError("only n-grams of words skip fillers. Add ngram to --model, or leave out --fillers.")
    if options.vocabulary and settings.lm.unk_count:
        raise ClirError("--vocabulary and --unk-count both choose the words to know. Give one of them.")

    vocabulary = None
    if options.vocabulary:
        vocabulary = read_word_list(options.vocabulary, analyser, reading(settings_of(options)))
    filler_text = (options.fillers or "").replace(",", " ")
    fillers = tuple(token.term for token in words_of(filler_text, analyser))
    held_out = text_in([options.held_out], analyser, options) if options.held_out else None
    return LmRecipe(settings.lm, vocabulary, fillers, held_out)


def model_in(source: str, options: Namespace) -> SavedModel:
    """Returns the model in a file or a folder of models, with the analyser that its text needs."""
    if names_network(source):
        raise ClirError(f"{source} is no file. If it is a neural model, only `perplexity` and `score` can take it.")
    if os.path.isfile(Path(source, MANIFEST)):  # noqa: PTH113
        if not options.lang:
            raise ClirError(f"{source} has a model of each of its languages. Choose one with --lang.")
        return Engine.open(None, source).language_model(options.lang)._saved
    saved = SavedModel.read(source, reading(settings_of(options)))
    analyser = analyser_of(options)
    lang = analyser.lang if analyser else None
    if lang and saved.lang not in (None, lang):
        raise ClirError(f"{source} is over the terms of {saved.lang}, not {lang}. Leave out --lang.")
    if lang and not saved.lang:
        log.warning("%s was not trained with --lang, so its words may not match the terms of %s", source, lang)
    return SavedModel(saved.model, saved.analyser or analyser)


def predictor_in(source: str, options: Namespace) -> tuple[Predictor, Analyser | None]:
    """Returns what `model_in` would, or else a causal neural model; and the analyser for its text."""
    if not names_network(source):
        saved = model_in(source, options)
        return saved.model, saved.analyser
    if options.lang:
        raise ClirError(f"{source} scores words as they were written, not the terms of a language. Leave out --lang.")
    model = load_network(source, Settings.parse(settings_of(options)).resources, shows_progress=True)
    if not isinstance(model, CausalModel):
        raise ClirError(
            f"{source} is a masked model, which gives a sentence no probability. Give a causal one, such as "
            "distilbert/distilgpt2."
        )
    return model, None
