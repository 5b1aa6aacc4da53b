"""A stemmer and a stop list of one's own. On the command line: --set analysis.stemmer=own_analysis:first_five"""

from tempfile import TemporaryDirectory

import clir


def first_five(word: str, lang: str) -> str:
    return word[:5]


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as index:
        # An index never loads code, so give the stemmer to the search as well.
        settings = {"analysis.stemmer": first_five, "analysis.stop_words": ["find", "about"]}
        clir.build_index({"a": "Hydrology of rivers", "b": "About us"}, lang="en", index=index, settings=settings)

        engine = clir.Engine.open(index, settings=settings)
        print(engine.analyse("Hydrology", lang="en"))
        print(engine.search("find about hydrogen", lang="en").ids)
