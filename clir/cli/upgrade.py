"""`clir upgrade`."""

from argparse import ArgumentParser, Namespace

import clir
from clir.cli.messages import say
from clir.cli.options import add_settings, add_stores, settings_of, stores_of

SUMMARY = "build an old index or old models again with the latest rules, as far as they hold their text"
EXAMPLES = ("clir upgrade", "clir upgrade news-index")


def add_arguments(parser: ArgumentParser) -> None:
    add_stores(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    from clir.analysis.provenance import gains_from_new_rules
    from clir.building import upgrade_language
    from clir.index.language_index import open_languages
    from clir.legacy.upgrading import is_old
    from clir.pairs.training_data import KEPT
    from clir.settings import Settings
    from clir.storage.store import Store

    given = settings_of(options)
    settings = Settings.parse(given)
    for store in list(map(Store.at, stores_of(options))):
        old = {
            name: part
            for name, part in (open_languages(store) if store.kind == "index" else store.open()).items()
            if is_old(part) or any(gains_from_new_rules(part, lang) for lang in name.split("-"))
        }
        if not old:
            say(f"{store.folder} is up to date")
        for name, part in old.items():
            if store.kind == "index":
                count = upgrade_language(store, name, settings).documents
                say(f"Analysed {count:,} {name} documents in {store.folder} again")
            elif changed := " and ".join(lang for lang in name.split("-") if gains_from_new_rules(part, lang)):
                if KEPT in part.metadata:
                    clir.train(part.metadata[KEPT]["langs"], add=True, models=store.folder, settings=given)
                    say(f"Trained {name} in {store.folder} again, for the new {changed} rules")
                else:
                    say(f"{name} in {store.folder} works as it is. Train it again for the new {changed} rules.")
            else:
                say(f"{name} in {store.folder} needs nothing, since its languages' words keep their terms")
