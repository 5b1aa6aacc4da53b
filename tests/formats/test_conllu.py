import pytest

from clir import ClirError
from clir.analysis.analyser import analyser_for
from clir.formats.reading.options import PLAINLY
from clir.formats.sentences import read_sentences

ROWS = [
    "# text = Il a 1 000 du pain.", "1|Il|PRON", "2|a|VERB", "2.1|a|VERB", "3|1 000|NUM", "4-5|du|_", "4|de|ADP",
    "5|le|DET", "6|pain|NOUN", "7|.|PUNCT", "", "1|#|PUNCT", "2|Pain|NOUN",
]  # fmt: skip
TEXT = "".join(row.replace("|", "\t", 1).replace("|", "\t_\t") + "\t_" * 6 * ("|" in row) + "\n" for row in ROWS)


def read(*paths, lang=None):
    corpus, vocabulary, tags = read_sentences(paths, lang and analyser_for(lang, lemmas=False), PLAINLY)
    return [vocabulary.terms[term] for term in corpus.tokens], corpus.lengths.tolist(), tags.tokens.tolist()


def test_words_are_as_written_and_each_token_has_its_words_tag(write):
    words = ["Il", "a", "1", "000", "du", "pain", ".", "#", "Pain"]
    assert read(write("treebank", TEXT)) == (words, [7, 2], [0, 1, 2, 2, 3, 4, 5, 5, 4])


def test_tags_follow_the_terms_of_a_language_and_plain_text_has_none(write):
    found = read(write("plain.txt", "du pain\n\n"), write("treebank", TEXT), lang="fr")
    assert found[1:] == ([2, 5, 1], [-1, -1, 0, 1, 2, 3, 4, 4])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\tIl\t", " Il ", "line 2: CoNLL-U has 10 columns between tabs, and this line has 8"),
        ("6\tpain", "x\tpain", "line 9: a line of CoNLL-U begins with the word's number"),
        ("\n\n", "\n", "line 11: word 8 should come here, not 1"),
    ],
)
def test_a_broken_line_is_named(write, old, new, message):
    with pytest.raises(ClirError, match=message):
        read(write("treebank", TEXT.replace(old, new)))
