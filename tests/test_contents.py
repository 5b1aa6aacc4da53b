"""Reading an index and its models, and the other tools for research."""

import pickle
from math import log10

import pytest

from clir import ClirError, Document, Engine, Hit, LanguageModel, Results, Run, align, build_index, merge_runs

DOCUMENTS = {"en": {"a": "Cats and a cat", "b": "a dog", "7": "cat"}, "de": {"a": "Katze"}}
PAIRS = [("the cat", "die Katze"), ("the flower", "die Blume"), ("a cat", "eine Katze")]


@pytest.fixture
def engine(engine_of):
    return engine_of(DOCUMENTS, {("en", "de"): PAIRS})


def test_postings_and_frequencies_are_those_of_the_text(engine):
    index = engine.index("English")
    assert (len(index), index.words, index.length("a"), index.terms()) == (3, 7, 4, ["a", "and", "cat", "dog"])
    assert (index.postings("CATS"), index.term_counts("a")) == ({"a": 2, "7": 1}, {"cat": 2, "and": 1, "a": 1})
    assert [(index.document_frequency(w), index.collection_frequency(w)) for w in ("cat", "a", "owl")] == [
        (2, 3),
        (2, 2),
        (0, 0),
    ]
    assert index.postings("cats", analysed=True) == index.postings("owl") == {}
    assert {document.id: document.text for document in index} == DOCUMENTS["en"]
    with pytest.raises(ClirError, match="is 2 words"):
        index.postings("cat dog")


def test_a_document_is_found_by_its_id(engine):
    assert (engine.document(7), engine.document("a", lang="de").text) == (Document("7", "en", "cat"), "Katze")
    for doc_id, lang, message in ("a", None, "is in de, en"), ("z", None, "no document"), ("b", "de", "no de document"):
        with pytest.raises(ClirError, match=message):
            engine.document(doc_id, lang=lang)


def test_several_folders_are_searched_as_one(tmp_path):
    for lang, documents in DOCUMENTS.items():
        build_index(documents, lang=lang, index=tmp_path / lang)
    assert Engine.open([tmp_path / "en", tmp_path / "de"]).languages == ("de", "en")
    with pytest.raises(ClirError, match="only one of those folders"):
        Engine.open([tmp_path / "en"] * 2)


def test_a_table_s_rows_are_distributions_and_its_directions_agree(engine):
    table, back = engine.table("en", "de"), engine.table("de", "en")
    assert [sum(entry.forward for entry in entries) for _, entries in table] == pytest.approx([1] * 4, abs=1e-3)
    there, again = table.lookup("cats owl"), back.lookup("Katze")["Katze"][0]
    assert (there["cats"][0], there["owl"]) == (("Katze", again.backward, again.forward), [])
    assert (engine.pairs, len(table)) == ((("de", "en"),), sum(len(entries) for _, entries in table))


def test_a_language_model_matches_a_hand_calculation_from_a_list_a_file_or_arpa(write, tmp_path):
    settings = {"lm": {"order": 1, "smoothing": "add-one"}}
    listed, read = (LanguageModel.train(text, settings=settings) for text in (["a a", "", "b"], write("t", "a a\nb\n")))
    listed.save(tmp_path / "m.arpa")
    # There are five tokens, and four words with the unknown one and the end.
    for model in listed, read, LanguageModel.load(tmp_path / "m.arpa"):
        assert model.score("a z") == pytest.approx(log10(3 / 9 * 1 / 9 * 3 / 9))
        assert [word.oov for word in model.score_words("a z")] == [False, True, False]
        assert model.perplexity(["a", "a"]) == pytest.approx(3)


def test_a_pair_s_language_model_analyses_text_and_generates_it(engine):
    german = engine.language_model("de")
    assert german.score("Die Katzen") == german.score("die Katze") > german.score("Katze die")
    assert german.generate("eine", temperature=0) == ["eine Katze"]


def test_alignment_gives_what_the_command_does(clir, write):
    pairs = [*PAIRS, ("", "leer"), ("flower the", "die Blume")]
    file = write("pairs", "".join(f"{a}\t{b}\n" for a, b in pairs))
    links = align(("en", "de"), pairs, settings={"lexicon.model": "ibm1"})
    assert links[-2:] == [[], [(0, 1), (1, 0)]]
    printed = clir("align", "--langs", "en", "de", "--pairs", file).out.splitlines()
    assert printed == [" ".join(f"{i}-{j}" for i, j in each) for each in align(("en", "de"), file)]


def test_results_and_runs_are_built_saved_and_pickled(engine, tmp_path):
    found = engine.search("cat", lang="en", only="en")
    built = Results([found[1], Hit("new", "en", 99, 5)])
    assert [(hit.id, hit.rank) for hit in built] == [("new", 1), (found[1].id, 2)]
    run = Run({"1": built, "2": {"x": 1}, "3": found})
    assert (again := pickle.loads(pickle.dumps(run))) == run != Run(run, **{"2": {"x": 2}})
    assert again["1"][1].text == found[1].text
    run.save(tmp_path / "run")
    assert Run.load(tmp_path / "run").to_dict() == run.to_dict()
    for call, message in (lambda: built[0].text, "not found by a search"), (lambda: Results([*built, *built]), "twice"):
        with pytest.raises(ClirError, match=message):
            call()


def test_runs_of_any_form_are_merged(write):
    runs = [Run({"1": {"a": 2, "b": 1}}), {"1": {"b": 5}}, write("run", "1 Q0 c 1 9 x\n1 Q0 b 2 8 x\n")]
    merged = merge_runs(runs, k=2, settings={"merge.rrf_k": 0})["1"]
    assert (merged.ids, merged.scores) == (["b", "c"], [1 / 2 + 1 + 1 / 2, 1])


def test_a_saved_run_is_the_run_saved(engine, tmp_path):
    topics = {"1": "cat", "2": "owl", "3": "dog"}
    engine.run(topics, lang="en", only="en").save(tmp_path / "held", tag="x")
    assert engine.save_run(topics, tmp_path / "streamed", lang="en", only="en", tag="x", threads=2) == 3
    assert (tmp_path / "held").read_text() == (tmp_path / "streamed").read_text()
