"""Fills in the metadata that the parts of earlier formats lack."""

from collections.abc import Mapping
from typing import Any


def completed(facts: Mapping[str, Any]) -> Mapping[str, Any]:
    """Returns a part's metadata with every key that it would have today."""
    if "sentence_pairs" in facts:
        return {"induced_entries": 0, "decoder": False, **facts}
    if "dense" in facts:
        # Release 0.1.0 left out the prompt of a model that calls it `passage` or `corpus`.
        return {**facts, "dense": {"prompted": False, **facts["dense"]}}
    return facts
