"""Weighs a query's words, and overrules its translation."""

from tempfile import TemporaryDirectory

import clir

WORDS = [("bank", "Bank"), ("bank", "Ufer"), ("flood", "Hochwasser")]
DOCUMENTS = {"money": "Die Bank am Markt", "shore": "Das Ufer am Fluss", "water": "Das Hochwasser im Mai"}
QUERIES = {
    "weighted": clir.Query({"bank": 1, "flood": 3}),
    "pinned": clir.Query("bank", pins={"bank": "de:Ufer"}),
    "banned": clir.Query("bank", bans={"bank": "de:Ufer"}),
    "translated": clir.Query("spring tide", translations={"de": "Hochwasser"}),
}

with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    clir.train(("en", "de"), dictionary=WORDS, models=f"{folder}/models")
    clir.build_index(DOCUMENTS, lang="de", index=f"{folder}/index")

    engine = clir.Engine.open(f"{folder}/index", f"{folder}/models")
    for name, hits in engine.run(QUERIES, lang="en").items():
        print(name, hits.ids)
