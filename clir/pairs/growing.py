"""Training a pair that a folder has already: adding to its data, or asking before any of that is lost."""

from collections.abc import Mapping

from clir.analysis.provenance import stored_label
from clir.errors import ClirError
from clir.pairs.pair import pair_name
from clir.pairs.training_data import TrainingData
from clir.runtime.consent import require_yes
from clir.runtime.logs import logger_of
from clir.settings import DECODER, KEYS, flatten, names_other_code
from clir.storage.store import Part, Store

log = logger_of(__name__)

_COUNTS = "sentence_pairs", "dictionary_entries", "imported_entries", "induced_entries"


def kept_data(store: Store, langs: tuple[str, str]) -> TrainingData:
    """Returns the pair's copy of its training data, which is empty if there is no such pair yet."""
    name = pair_name(*langs)
    part = store.open(name).get(name)
    if not part:
        return TrainingData()
    data = TrainingData.kept_in(part, langs)
    if not data:
        raise ClirError(
            f"{part.origin} has no copy of its training data to add to, since it was packed or is from release 0.1.0. "
            f"Train it once more on all its data. If that is gone, write its table out with `clir lexicon "
            f"--lang {langs[0]} --to {langs[1]} --out old.tsv`, and train on `--table old.tsv`."
        )
    return data


def settings_of(part: Part | None, settings: Mapping[str, object] | None) -> dict[str, object]:
    """Returns the settings that a pair or an index was built with, with the `settings` ones laid over them.

    A stored setting that names other code is left out, so that a store never makes clir import any.
    """
    stored: dict[str, object] = {}
    if part:
        stored |= flatten({section: part.metadata.get(section) or {} for section in ("lexicon", "lm")})
        stored["training.decoder"] = part.metadata.get(DECODER)
        stored |= zip(("analysis.preset", "analysis.stemmer"), stored_label(part).split("+"), strict=False)
    safe = {key: value for key, value in stored.items() if key in KEYS and not names_other_code(key, str(value))}
    return safe | dict(flatten(settings or {}))


def has_lm(part: Part | None) -> bool:
    """Returns false only for a pair that was trained without language models, on purpose."""
    return not part or part.metadata["lm"] is not None


def confirm_replacement(store: Store, langs: tuple[str, str], new: TrainingData, may_replace: bool) -> None:
    """Asks before data is lost. A user who trains a pair on a little more data may well think that it is added."""
    name = pair_name(*langs)
    entry = store.manifest().parts.get(name)
    if not entry:
        return
    counts = _in_words(entry["facts"])
    old = f"the {name} models in {store.folder}, which were trained on {counts}"
    if not (may_replace or _loses_nothing(store, langs, new)):
        require_yes(f"this replaces {old}.", "--replace does that too, and --add adds to them.")
    log.info("replacing %s", old)


def _loses_nothing(store: Store, langs: tuple[str, str], new: TrainingData) -> bool:
    try:
        return kept_data(store, langs).is_part_of(new)
    except ClirError:
        return False  # the pair is damaged or has no copy of its data, so nothing tells what would go


def _in_words(facts: Mapping[str, int]) -> str:
    """Describes a pair's training data, as in "1,200 sentence pairs and 30 dictionary entries"."""
    phrases = []
    for key in _COUNTS:
        if facts.get(key):
            noun = key.replace("_", " ")
            phrases.append(f"{facts[key]:,} {noun}")
    return " and ".join(phrases)
