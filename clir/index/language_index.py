"""The index of one language's documents."""

from bisect import bisect_left
from dataclasses import dataclass

from clir.errors import ClirError
from clir.index.pieces import PieceIndex
from clir.index.postings import Postings
from clir.kernels import Ints
from clir.storage import Part, Store, arrays_of, nest, unnest
from clir.text.analyser import Analyser, analyser_for
from clir.text.corpus import Corpus
from clir.text.strings import Strings
from clir.text.vocabulary import Vocabulary


@dataclass(frozen=True)
class LanguageIndex:
    """Documents are numbered in the order they were added. `id_ranks` sorts them by id, which breaks ties."""

    analyser: Analyser
    vocabulary: Vocabulary
    pieces: PieceIndex
    postings: Postings
    corpus: Corpus
    ids: Strings
    id_ranks: Ints
    texts: Strings

    @classmethod
    def load(cls, lang: str, part: Part) -> "LanguageIndex":
        vocabulary = Vocabulary.load(part.arrays)
        return cls(
            analyser_for(lang, part.facts["analysis"]["preset"]),
            vocabulary,
            PieceIndex.load(unnest("pieces", part.arrays)),
            Postings(**unnest("postings", part.arrays)),
            Corpus(part.arrays["tokens"], part.arrays["token_offsets"], len(vocabulary)),
            Strings(**unnest("ids", part.arrays)),
            part.arrays["id_ranks"],
            Strings(**unnest("texts", part.arrays)),
        )

    def find(self, doc_id: str) -> int:
        """The number of the document with this id, or -1."""
        by_id = self.id_ranks.argsort().tolist()
        at = bisect_left(by_id, doc_id, key=self.ids.__getitem__)
        return int(by_id[at]) if at < len(by_id) and self.ids[by_id[at]] == doc_id else -1

    def part(self) -> Part:
        facts = {"analysis": {"preset": self.analyser.preset}, "documents": len(self.ids)}
        arrays = {
            **self.vocabulary.arrays(),
            **nest("postings", arrays_of(self.postings)),
            **nest("ids", self.ids.arrays()),
            **nest("pieces", self.pieces.arrays()),
            "tokens": self.corpus.tokens,
            "token_offsets": self.corpus.offsets,
            "id_ranks": self.id_ranks,
            **nest("texts", self.texts.arrays()),
        }
        return Part(facts, arrays)


def open_index(store: Store) -> dict[str, LanguageIndex]:
    """Maps every language, in alphabetical order."""
    indexes = {lang: LanguageIndex.load(lang, store.read(lang)) for lang in sorted(store.facts())}
    if not indexes:
        raise ClirError(
            f"there is no index in {store.folder}. Give its folder with --index, "
            f"or make one with `clir index --lang LANG FILE --index {store.folder}`."
        )
    return indexes
