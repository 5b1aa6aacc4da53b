"""Trains pairs on the open data that can be found for them."""

import logging
from collections.abc import Mapping, Sequence
from itertools import chain

from clir.formats.open_data import OpenData, left_out_if_failing
from clir.formats.open_data.offer import Offer
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import is_downloaded, is_url
from clir.index.language_index import LanguageIndex
from clir.pairs.growing import has_lm, kept_data, settings_of
from clir.pairs.pair import pair_name
from clir.pairs.training import Trained, train_pair
from clir.pairs.training_data import PackedPairs, TrainingData
from clir.runtime.consent import require_yes
from clir.runtime.logs import logger_of, quietly
from clir.settings import Settings
from clir.storage.store import Store

log = logger_of(__name__)

Langs = tuple[str, str]


def agreed_offers(pairs: Sequence[Langs], settings: Settings) -> dict[Langs, list[Offer]]:
    """Lists the open data of each pair, and asks before any of it is downloaded."""
    data = OpenData(settings.training.download_mb)
    offers = {pair: data.offers(ReadOptions.of(settings, *pair).for_other_files()) for pair in pairs}
    for pair, of_pair in offers.items():
        for offer in of_pair:
            place = f"to download from {offer.origin}" if is_url(offer.origin) else f"in {offer.origin}"
            size = _megabytes(offer.size)
            log.info("%s: %s, %s MB, licence: %s, %s", "-".join(pair), offer.name, size, offer.licence, place)
    downloads = [offer for offer in chain(*offers.values()) if is_url(offer.origin) and not is_downloaded(offer.origin)]
    if downloads:
        plan = f"this downloads {_megabytes(sum(offer.size for offer in downloads))} MB."
        require_yes(plan, "To use only this machine's data, --set training.download_mb=0.")
    return offers


def _megabytes(size: int) -> str:
    return f"{max(size / 1e6, 0.1):,.1f}"


def train_on_offers(
    models: Store,
    langs: Langs,
    offers: Sequence[Offer],
    indexes: Mapping[str, LanguageIndex],
    chosen_settings: Mapping[str, object] | None,
    lm: bool,
) -> Trained | None:
    """Adds some open data to a pair. Each source is read whole first, so one that breaks off leaves nothing behind."""
    if not offers:
        return None
    kept_data(models, langs)  # refuses a pair that nothing can be added to, before any download
    sentences = list[PackedPairs]()
    entries = list[PackedPairs]()
    for offer in offers:
        with left_out_if_failing(offer.name):
            pairs = PackedPairs.of(dict.fromkeys(offer.read()))
            if pairs:
                of_its_kind = entries if offer.is_dictionary else sentences
                of_its_kind.append(pairs)
    if not (sentences or entries):
        return None
    old = models.open(pair_name(*langs)).get(pair_name(*langs))
    indexed = next((indexes[lang].part for lang in langs if lang in indexes), None)
    settings = Settings.parse(settings_of(old or indexed, chosen_settings))
    log.info("%s: training", "-".join(langs))
    # The notes of EM and the language models, for every pair, would bury what was found.
    with quietly(logging.INFO):
        data = TrainingData(chain(*sentences), chain(*entries))
        return train_pair(models, langs, data, settings, lm and has_lm(old), add=True)
