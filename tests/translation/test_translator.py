from itertools import permutations, product

import numpy as np
import pytest

from clir import Engine
from clir.translation.disambiguation.paths import best_paths


def first_choices(engine, text, to="de"):
    return [word.alternatives[0].word for word in engine.translate(text, lang="en", to=to).words]


@pytest.mark.parametrize("with_index", [True, False])
@pytest.mark.parametrize("method", ["best", "nbest"])
def test_disambiguation_changes_the_sense_with_the_context(demo_folder, method, with_index):
    index = demo_folder / "index" if with_index else None
    engine = Engine.open(index, demo_folder / "models", {"translation.method": method})
    assert first_choices(engine, "river bank flood")[1] == "Ufer"
    assert first_choices(engine, "bank loan interest")[0] == "Bank"


def test_the_table_alone_takes_the_commoner_sense_in_any_context(demo_engine):
    engine = demo_engine({"translation.method": "best", "translation.rerank": False})
    assert first_choices(engine, "river bank flood")[1] == "Bank"


def test_the_ngram_model_alone_can_choose_a_sense_and_an_order(engine_of):
    bitext = [("river bank", "orilla río"), ("river", "río"), ("bank", "orilla"), ("loan", "préstamo")]
    bitext += [("bank loan", "préstamo banco"), ("bank", "banco")]
    engine = engine_of({}, {("en", "es"): bitext * 3}, {"translation.lm_weight": 1})
    assert engine.translate("river bank", lang="en", to="es").readings[0].words == ("orilla", "río")
    assert engine.translate("bank loan", lang="en", to="es").readings[0].words == ("préstamo", "banco")


def test_psq_keeps_both_senses_and_shifts_their_weights(demo_engine):
    def weights(text, rerank=True):
        word = demo_engine({"translation.rerank": rerank}).translate(text, lang="en", to="de").words[0]
        return {alternative.word: alternative.weight for alternative in word.alternatives}

    table, river, money = weights("bank river", False), weights("bank river flood"), weights("bank loan interest")
    assert 0 < river["Bank"] < money["Bank"] <= 1
    assert 0 < money["Ufer"] < table["Ufer"] < river["Ufer"] <= 1


def test_disambiguation_raises_a_faint_translation_unless_it_is_off(engine_of):
    bitext = [("sheet", "Blatt")] * 2 + [("sheet", "Tabelle")] + [("table", "Tabelle")] * 9
    plain = {"lexicon.agreement": False, "translation.paraphrase_weight": 0, "translation.variant_weight": 0}
    engine = engine_of({"de": {"a": "Tabelle", "b": "Blatt"}}, {("en", "de"): bitext}, plain)

    def faint_link(settings):
        (hit,) = (hit for hit in engine.with_settings(settings).search("sheet", lang="en") if hit.id == "a")
        return hit.explanation.words[0].matches[0].weight

    table = faint_link({"translation.rerank": False})
    assert table == faint_link({"translation.rerank_weight": 0}) < 0.1
    sheet = engine._assembly.models.direction("en", "de").query
    likeliest, faint = sheet.table.p_given_generated[sheet.table.row(sheet.vocabulary.terms.find("sheet"))]
    assert faint_link({}) == pytest.approx(table**0.6 * (faint / likeliest) ** 0.125)
    shown = engine.translate("sheet", lang="en", to="de").words[0].alternatives[1]
    assert (shown.word, shown.table, shown.weight) == ("Tabelle", pytest.approx(table), pytest.approx(faint_link({})))


def test_best_searches_with_one_word_for_each(demo_engine):
    translation = demo_engine({"translation.method": "best"}).translate("river bank flood", lang="en", to="ru")
    assert [len(word.alternatives) for word in translation.words] == [1, 1, 1]


def test_names_numbers_and_unknown_words_pass_through(demo_engine):
    assert first_choices(demo_engine(), "Velmora 2019 xyzzy", to="ru") == ["Velmora", "2019", "xyzzy"]


def test_a_name_is_stemmed_as_the_documents_stem_it(engine_of):
    engine = engine_of({"tr": {"a": "Ankara'da", "b": "başka"}}, {("en", "tr"): [("house", "ev")]})
    assert engine.search("Ankara", lang="en").ids == ["a"]


def test_a_false_friend_loses_to_the_translation(engine_of):
    bitext = [("gift", "Geschenk"), ("poison", "Gift")] * 50
    engine = engine_of({"de": {"poison": "Gift", "present": "Geschenk"}}, {("en", "de"): bitext})
    assert engine.search("gift", lang="en").ids[0] == "present"


def test_one_training_serves_both_directions(demo_engine):
    assert demo_engine().translate("Fluss", lang="de", to="en").readings[0].words == ("river",)


def test_a_long_query_is_translated_whole(demo_engine):
    translation = demo_engine({"translation.method": "nbest"}).translate("river bank " * 50, lang="en", to="de")
    assert len(translation.words) == len(translation.readings[0].words) == 100


@pytest.mark.parametrize("seed", range(10))
def test_the_beam_finds_the_path_that_exhaustive_search_does(seed):
    random = np.random.default_rng(seed)
    table, bigrams = random.random(6), random.random((6, 6)) ** 4

    def lm(paths):
        return bigrams[paths[:, -2], paths[:, -1]] if paths.shape[1] > 1 else np.ones(len(paths))

    def score(path):
        moves = [abs(word // 2 - at) for at, word in enumerate(path)]
        fluency = bigrams[path[0], path[1]] * bigrams[path[1], path[2]]
        return np.log(table[list(path)].prod() * fluency) - sum(moves) / 2 if max(moves) <= 1 else -np.inf

    best = max((path for words in product((0, 1), (2, 3), (4, 5)) for path in permutations(words)), key=score)
    paths = best_paths(np.split(table, 3), lm, 1, swaps=True)
    assert (tuple(paths.choices[0]), paths.scores[0]) == (best, pytest.approx(score(best)))
