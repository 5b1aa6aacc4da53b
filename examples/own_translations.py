"""A source of translations of one's own. On the command line: --set translation.source=own_translations:word_list

It needs no trained table. To use both, write tables+own_translations:word_list.
"""

from tempfile import TemporaryDirectory

import clir

WORDS = {("en", "de"): {"river": {"Fluss": 1.0, "Strom": 0.4}, "flood": {"Hochwasser": 1.0}}}


def word_list(word: str, query_lang: str, doc_lang: str) -> dict[str, float]:
    """A word's translations, with weights from 0 to 1."""
    return WORDS.get((query_lang, doc_lang), {}).get(word.lower(), {})


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as index:
        documents = {"a": "Hochwasser am Fluss", "b": "Ein breiter Strom", "c": "Die Bank am Markt"}
        clir.build_index(documents, lang="de", index=index)

        engine = clir.Engine.open(index, settings={"translation.source": word_list})
        for hit in engine.search("river flood", lang="en"):
            print(hit.id, hit.text)
