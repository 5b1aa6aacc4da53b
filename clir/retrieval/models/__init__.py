"""A file for each retrieval model."""

from collections.abc import Callable

from clir.retrieval.models.bm25 import Bm25
from clir.retrieval.models.dirichlet import dirichlet
from clir.retrieval.models.interface import Lengths, RetrievalModel
from clir.retrieval.models.interpolated import interpolated
from clir.retrieval.models.jelinek_mercer import jelinek_mercer
from clir.retrieval.models.positional import positional
from clir.settings import RetrievalSettings

MODELS: dict[str, Callable[[Lengths, RetrievalSettings], RetrievalModel]] = {
    "dirichlet": dirichlet,
    "jelinek-mercer": jelinek_mercer,
    "interpolated": interpolated,
    "positional": positional,
    "bm25": Bm25,
}
