"""Tells which parts of a store `clir upgrade` should look at."""

from clir.analysis.languages.rules import VERSION
from clir.analysis.provenance import rules_version
from clir.legacy.segments import lacks_spans
from clir.storage.store import Part


def has_old_rules(part: Part) -> bool:
    return rules_version(part) < VERSION


def is_old(part: Part) -> bool:
    """Tells whether a pair or a language has old rules, or segments whose snippets need their text analysed."""
    return has_old_rules(part) or any(lacks_spans(layer.arrays) for layer in part.layers)
