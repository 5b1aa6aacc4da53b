from itertools import pairwise

from clir import Engine
from clir.analysis.analyser import analyser_for
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.multiword import with_multiword_terms


def terms_of(texts, lang="vi", preset="standard", only=None):
    """Each text's terms, with a multi-word one in brackets."""
    analyser = analyser_for(lang, preset)
    builder = CorpusBuilder(analyser)
    builder.add(texts)
    corpus, vocabulary = with_multiword_terms(*builder.finish(), analyser, only)
    terms = [vocabulary.terms[t] if t >= 0 else f"[{vocabulary.terms[~t]}]" for t in corpus.tokens.tolist()]
    return [" ".join(terms[start:end]) for start, end in pairwise(corpus.offsets)]


def test_neighbours_are_joined_within_a_text_but_not_across_numbers_or_stop_words():
    found = terms_of(["", "sinh viên nam", "học 12 sinh và viên", ""])
    assert found == ["", "sinh [sinh viên] viên [viên nam] nam", "học 12 sinh và viên", ""]


def test_joining_can_be_limited_to_known_terms():
    assert terms_of(["sinh viên nam"], only={"viên nam"}) == ["sinh viên [viên nam] nam"]


def test_other_languages_and_the_whitespace_preset_join_nothing():
    assert terms_of(["sinh viên"], lang="sw") == terms_of(["sinh viên"], preset="whitespace") == ["sinh viên"]


def test_a_headword_of_two_syllables_is_translated_as_one_word_both_ways(clir, write):
    entries = "student\tsinh viên\npupil\thọc sinh\npill\tviên\nborn\tsinh\n"
    clir("train", "--langs", "en", "vi", "--dictionary", write("words.tsv", entries))
    clir("index", "--lang", "vi", write("vi.jsonl", {"a": "sinh viên nam", "b": "viên nam sinh"}))
    engine = Engine.open("index", "models")
    assert engine.search("student", lang="en").ids == ["a"]
    words = Engine.open(None, "models").translate("sinh viên", lang="vi", to="en").words
    assert {word.word: word.alternatives[0].word for word in words}["sinh viên"] == "student"


def test_joined_terms_do_not_lengthen_a_document(engine_of):
    texts = {"a": "sinh viên nam", "b": "học sinh"}
    settings = {"retrieval.model": "interpolated", "retrieval.passage_length": 2, "translation.method": "none"}
    engine = engine_of({"vi": texts, "sw": texts}, settings=settings)
    joined, plain = (engine.search("sinh nam", lang=lang, only=lang).scores for lang in ("vi", "sw"))
    assert joined == plain
