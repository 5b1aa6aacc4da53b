"""A retrieval model that is no language model. On the command line: --set retrieval.model=own_retrieval_model:dph"""

from tempfile import TemporaryDirectory

import numpy as np

import clir


def dph(f: clir.Frequencies) -> np.ndarray:
    """DPH, a model of divergence from randomness with no parameter. Where a word's count is 0, NaN counts as 0."""
    share = np.minimum(f.tf / f.lengths, 0.99999)
    surprise = f.tf * np.log2(share * f.mean_length * f.documents / f.cf)
    return (1 - share) ** 2 / (f.tf + 1) * (surprise + 0.5 * np.log2(2 * np.pi * f.tf * (1 - share)))


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as index:
        documents = {"a": "The river is in flood", "b": "A long walk by the river", "c": "A bank in town"}
        clir.build_index(documents, lang="en", index=index)

        for hit in clir.Engine.open(index, settings={"retrieval.model": dph}).search("river flood", lang="en"):
            print(hit.id, f"{hit.score:.3f}")
