"""A reranker of one's own. On the command line: --set rerank.method=own_reranker:exact_phrase"""

from tempfile import TemporaryDirectory

import clir


def exact_phrase(query: str, lang: str, hits: list[clir.Hit]) -> list[float]:
    """A new score for each of the best hits. Those that hold the query word for word gain 5."""
    return [hit.score + 5 * (query.lower() in hit.text.lower()) for hit in hits]


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as index:
        documents = {"a": "Bank, river, bank, river", "b": "We took a long walk on the river bank", "c": "A town"}
        clir.build_index(documents, lang="en", index=index)

        for method in "none", exact_phrase:
            print(clir.Engine.open(index, settings={"rerank.method": method}).search("the river bank", lang="en").ids)
