"""Trains a table, indexes two languages, searches both, and explains the best hit."""

from tempfile import TemporaryDirectory

import clir

WORDS = {"river": "Fluss", "flood": "Hochwasser", "bank": "Bank"}
GERMAN = {"de1": "Hochwasser am Fluss", "de2": "Die Bank am Markt", "de3": "Ein Haus am Fluss"}
ENGLISH = {"en1": "The flood closed the bridge", "en2": "A bank in the market"}

with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    index, models = f"{folder}/index", f"{folder}/models"
    clir.train(("en", "de"), dictionary=WORDS, models=models)  # give sentences and their translations as pairs=
    clir.build_index(GERMAN, lang="de", index=index)
    clir.build_index(ENGLISH, lang="en", index=index)

    hits = clir.Engine.open(index, models).search("river flood", lang="en")
    for hit in hits:
        print(hit.rank, hit.id, f"{hit.score:.2f}", hit.snippet.text)
    for word in hits[0].explanation.words:
        print(word.word, "matched", [match.word for match in word.matches])
