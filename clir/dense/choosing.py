"""Chooses the encoder that the settings ask for, and refuses one that does not fit the stored vectors."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from clir.dense.encoder import EmbeddingRecipe, Encoder
from clir.dense.vectors import StoredVectors
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.runtime.logs import logger_of
from clir.runtime.model_names import is_folder, located
from clir.runtime.pretrained import library
from clir.settings import DenseSettings, Settings
from clir.storage.store import Part

log = logger_of(__name__)

DEFAULT_RECIPE = EmbeddingRecipe("sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2", 48, None, None)

_E5 = re.compile(r"(multilingual-)?e5-(small|base|large)(-v2|-unsupervised)?", re.IGNORECASE)
# Another device or version of torch moves a vector far less than this, and any further training moves it more.
_LEAST_LIKENESS = 0.9995


def recipe_for(settings: DenseSettings, usual: EmbeddingRecipe = DEFAULT_RECIPE) -> EmbeddingRecipe:
    """Returns the recipe that the settings ask for. What they leave open is as in the recipe `usual`."""
    chosen: dict[str, Any] = {}
    for key in asdict(usual):
        value = getattr(settings, key)
        if value is not None:
            chosen[key] = value
    if settings.model:
        chosen["model"] = located(settings.model)
    return replace(usual, **chosen)


def new_encoder(settings: Settings, parts: Iterable[Part]) -> Encoder:
    """Returns the encoder for new vectors. They are made like any that the index has, unless another model is named."""
    fallback = _stored_recipe(settings.dense, parts) or _usual_recipe(settings.dense.model)
    return Encoder(recipe_for(settings.dense, fallback), settings.resources)


def _stored_recipe(settings: DenseSettings, parts: Iterable[Part]) -> EmbeddingRecipe | None:
    """Returns the first stored recipe whose model the settings leave as it is."""
    for part in parts:
        stored = StoredVectors.of(part)
        if stored and recipe_for(settings, stored.recipe).model == stored.recipe.model:
            return stored.recipe
    return None


def _usual_recipe(model: str | None) -> EmbeddingRecipe:
    """Returns the default recipe, with the prefixes that E5 models were trained with and their files do not state."""
    if model and _E5.fullmatch(Path(model).name):
        return replace(DEFAULT_RECIPE, document_prefix="passage:", query_prefix="query:")
    return DEFAULT_RECIPE


def check_settings(settings: DenseSettings, stored: StoredVectors) -> None:
    """Refuses settings that do not fit the stored vectors, as far as can be told without loading the model."""
    wanted = recipe_for(settings, stored.recipe)
    if _are_surely_different(wanted.model, stored.recipe.model):
        raise _mismatch(stored, f"from {stored.recipe.model}", wanted.model, "model")
    for key in "passage_tokens", "document_prefix":
        held = getattr(stored.recipe, key)
        if held != getattr(wanted, key):
            raise _mismatch(stored, f"made with dense.{key}={held or 'none'}", getattr(wanted, key), key)


def encoder_for(settings: Settings, stored: Sequence[StoredVectors]) -> Encoder:
    """Returns an encoder whose vectors can be compared with all those stored."""
    for vectors in stored:
        check_settings(settings.dense, vectors)
    encoder = Encoder(recipe_for(settings.dense, stored[0].recipe), settings.resources)
    for vectors in stored:
        if vectors.probe.shape != encoder.probe.shape or vectors.probe @ encoder.probe < _LEAST_LIKENESS:
            held = vectors.recipe.model
            wanted = encoder.recipe.model
            if wanted == held:
                wanted = "from what it has since become"
            raise _mismatch(vectors, f"from {held}", wanted, "model")
        if encoder.differs_from_library and not vectors.is_prompted:
            log.warning("%s has vectors made without the model's prompt. Run `clir embed --replace`.", vectors.origin)
    return encoder


def query_encoder(settings: Settings, indexes: Sequence[LanguageIndex]) -> Encoder | None:
    """Returns the encoder for a search of these languages, or None if the search uses no embeddings."""
    if settings.dense.method_in_use == "none":
        return None
    if not settings.dense.needs_vectors:
        return new_encoder(settings, (index.part for index in indexes))
    lacking = [index.part.origin for index in indexes if not StoredVectors.of(index.part)]
    if lacking:
        # Advice to embed is of no use while the extra is missing.
        library("sentence_transformers", recipe_for(settings.dense).model)
        raise ClirError(
            f"{lacking[0]} has no vectors. Add them with `clir embed` and these same settings, "
            "or set dense.method=rescore, which needs none."
        )
    return encoder_for(settings, [StoredVectors(index.part) for index in indexes])


def _are_surely_different(model: str, other: str) -> bool:
    """Compares two models by name. A folder may hold any model, and on the hub the owner may be left out."""
    if is_folder(model) or is_folder(other):
        return False
    return model.split("/")[-1].lower() != other.split("/")[-1].lower()


def _mismatch(stored: StoredVectors, held: str, wanted: object, key: str) -> ClirError:
    return ClirError(
        f"{stored.origin} has vectors {held}, not {wanted}. Set dense.{key} to what they were made with, "
        "or make them again with `clir embed --replace`."
    )
