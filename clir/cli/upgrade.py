"""`clir upgrade`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import clir
from clir.cli.messages import say
from clir.cli.options import add_settings, add_stores, settings_of, stores_of

if TYPE_CHECKING:
    from clir.storage.store import Part, Store

SUMMARY = "build an old index or old models again with the latest rules, as far as they hold their text"
EXAMPLES = ("clir upgrade", "clir upgrade news-index")


def add_arguments(parser: ArgumentParser) -> None:
    add_stores(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.building import upgrade_language
    from clir.index.language_index import open_languages
    from clir.legacy.upgrading import is_old
    from clir.settings import Settings
    from clir.storage.store import Store

    settings = settings_of(options)
    parsed = Settings.parse(settings)
    stores = [Store.at(folder) for folder in stores_of(options)]
    for store in stores:
        parts = open_languages(store) if store.kind == "index" else store.open()
        old = {name: part for name, part in parts.items() if is_old(part) or _langs_with_new_rules(name, part)}
        if not old:
            say(f"{store.folder} is up to date")
        for name, part in old.items():
            if store.kind == "index":
                count = upgrade_language(store, name, parsed).documents
                say(f"Analysed {count:,} {name} documents in {store.folder} again")
            else:
                _upgrade_pair(store, name, part, settings)


def _upgrade_pair(store: "Store", name: str, part: "Part", settings: dict[str, object]) -> None:
    from clir.pairs.training_data import KEPT

    changed = " and ".join(_langs_with_new_rules(name, part))
    if not changed:
        say(f"{name} in {store.folder} needs nothing, since its languages' words keep their terms")
    elif KEPT in part.metadata:
        clir.train(part.metadata[KEPT]["langs"], add=True, models=store.folder, settings=settings)
        say(f"Trained {name} in {store.folder} again, for the new {changed} rules")
    else:
        say(f"{name} in {store.folder} works as it is. Train it again for the new {changed} rules.")


def _langs_with_new_rules(name: str, part: "Part") -> list[str]:
    """Returns the languages of a part, such as `de` or `de-en`, that would gain from the latest rules."""
    from clir.analysis.provenance import gains_from_new_rules

    return [lang for lang in name.split("-") if gains_from_new_rules(part, lang)]
