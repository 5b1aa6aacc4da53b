"""A smoothing method of one's own. On the command line: --set retrieval.model=own_smoothing:two_stage"""

from tempfile import TemporaryDirectory

import numpy as np

import clir


def two_stage(f: clir.Frequencies, mu: float = 100, noise: float = 0.3) -> np.ndarray:
    """Dirichlet smoothing, and then Jelinek-Mercer's: log p(word | document), for each word and document."""
    dirichlet = (f.tf + mu * f.p_collection) / (f.lengths + mu)
    return np.log((1 - noise) * dirichlet + noise * f.p_collection)


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as index:
        documents = {"a": "The river is in flood", "b": "A long walk by the river", "c": "A bank in town"}
        clir.build_index(documents, lang="en", index=index)

        engine = clir.Engine.open(index, settings={"retrieval.model": two_stage})
        for hit in engine.search("river flood", lang="en"):
            print(hit.id, f"{hit.score:.3f}", {word.word: round(word.score, 3) for word in hit.explanation.words})
