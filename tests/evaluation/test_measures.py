import re
from math import log2

import ir_measures
import pytest
import pytrec_eval
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from clir import ClirError
from clir.evaluation.measures import score_run
from clir.formats.qrels import read_qrels
from clir.formats.runs import read_run

QRELS = {"1": {"a": 2, "b": 1, "c": 1, "no": 0, "spam": -2}}
RUN = {"1": {"spam": 4.0, "a": 3.0, "x": 2.0, "b": 1.0}}
IDEAL = 2 + 1 / log2(3) + 1 / 2


def overall(qrels, run, measure):
    return score_run(qrels, run, [measure])[measure].overall


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        ("MAP", (1 / 2 + 2 / 4) / 3),
        ("map", (1 / 2 + 2 / 4) / 3),
        ("nDCG", (2 / log2(3) + 1 / log2(5)) / IDEAL),
        ("nDCG@3", 2 / log2(3) / IDEAL),
        ("P@5", 2 / 5),
        ("R@2", 1 / 3),
        ("RR", 1 / 2),
        ("RR@1", 0),
        ("judged@4", 3 / 4),
        ("P(rel=2)@4", 1 / 4),
        ("P_5", 2 / 5),
        ("ndcg_cut.3", 2 / log2(3) / IDEAL),
        ("recip_rank", 1 / 2),
        ("nDCG(dcg='exp-log2')@3", 3 / log2(3) / (IDEAL + 1)),
        ("ERR@10", 3 / 16 / 2 + 13 / 16 * 1 / 16 / 4),
        ("RBP", 0.2 * (0.8 + 0.8**3)),
        ("RBP(p=0.5, rel=2)", 0.5 * 0.5),
    ],
)
def test_each_measure_matches_a_hand_calculation(measure, expected):
    assert overall(QRELS, RUN, measure) == pytest.approx(expected)


@pytest.mark.parametrize("measure", ["RR", "RR@1", "judged@1"])
def test_a_tie_goes_to_the_greater_id(measure):
    assert overall({"1": {"b": 1}}, {"1": {"a": 1.0, "b": 1.0}}, measure) == 1


@pytest.mark.parametrize("measure", ["MAP", "judged@1"])
def test_a_missing_topic_counts_as_zero_with_a_warning(measure, caplog):
    scores = score_run({"1": {"a": 1}, "2": {"a": 1}}, {"1": {"a": 1.0}, "3": {"a": 1.0}}, [measure])[measure]
    assert (scores.overall, scores.by_topic) == (0.5, {"1": 1, "2": 0})
    assert "count as zero: 2" in caplog.text


@pytest.mark.parametrize(
    ("given", "judged"), [("051", "51"), ("C141", "141"), ("141", "141-AH"), ("AR26", "26"), ("7.0", "7")]
)
def test_topic_ids_are_matched_by_number(given, judged):
    assert overall({judged: {"a": 1}}, {given: {"a": 1.0}}, "MAP") == 1


@pytest.mark.parametrize(("given", "judged"), [(["2"], ["1"]), (["A1", "B1"], ["1"]), (["train-7"], ["test-7"])])
def test_no_sure_topic_in_common_is_an_error(given, judged):
    with pytest.raises(ClirError, match="no topic in common"):
        overall({topic: {"a": 1} for topic in judged}, {topic: {"a": 1.0} for topic in given}, "MAP")


def test_each_language_has_its_own_recall():
    scores = score_run(QRELS, RUN, ["MAP"], ids_by_lang={"de": ["a", "x"], "ru": ["b", "c"], "zh": ["no"]})
    assert {name: scores[name].overall for name in scores if name != "MAP"} == {"recall[de]": 1, "recall[ru]": 0.5}


@pytest.mark.parametrize(
    ("measure", "reason"),
    [
        ("MAPP", "unknown measure MAPP. Did you mean MAP?"),
        ("", "unknown measure"),
        ("P", "needs a cutoff"),
        ("P@0", "cutoff cannot be 0"),
        ("P.5,0", "cutoff cannot be 0"),
        ("P(rel=0)@5", "rel cannot be 0"),
        ("nDCG(rel=2)", "nDCG has no rel"),
        ("Rprec@5", "Rprec has no cutoff"),
        ("nDCG@x", "cannot be read"),
        ("P@", "cannot be read"),
        ("P(2)@5", "cannot be read"),
        ("alpha_nDCG@10", "judgments by subtopic"),
        ("Rndcg", "trec_eval that clir does not compute"),
    ],
)
def test_a_measure_that_cannot_be_computed_is_refused_with_the_reason(measure, reason):
    with pytest.raises(ClirError, match=reason):
        overall(QRELS, RUN, measure)


DOCUMENTS = st.sampled_from("abcdefghijklmnop")
JUDGMENTS = st.dictionaries(DOCUMENTS, st.integers(-1, 3), min_size=1).filter(lambda docs: max(docs.values()) >= 0)
HITS = st.dictionaries(DOCUMENTS, st.integers(0, 9).map(float), min_size=1)
BINARY = (
    "map map_cut_3 P_3 P_20 recall_3 recip_rank Rprec success_2 bpref infAP iprec_at_recall_0.00 iprec_at_recall_0.30 "
    "iprec_at_recall_0.70 iprec_at_recall_1.00 set_P set_relative_P set_recall set_F set_map num_rel_ret "
    "11pt_avg relative_P_3 num_nonrel_judged_ret"
)


@settings(max_examples=300)
@given(JUDGMENTS, HITS, st.sampled_from([1, 2]), st.booleans())
def test_each_measure_of_trec_eval_has_its_value(judgments, hits, rel, judged_only):
    qrels, run = {"1": judgments}, {"1": hits}
    # trec_eval divides by the number of hits that are left.
    assume(not judged_only or any(judgments.get(doc, -1) >= 0 for doc in hits))
    spelled = {}
    for name in [*BINARY.split(), "ndcg", "ndcg_cut_3", "num_ret", "num_q", *["num_rel"] * (rel == 1)]:
        family, last = re.fullmatch(r"(.*?)(_[\d.]+)?", name).groups("")
        spelled[name] = f"{family}({f'rel={rel}, ' * (name in BINARY.split())}judged_only={judged_only}){last}"
    peer = pytrec_eval.RelevanceEvaluator(qrels, spelled, relevance_level=rel, judged_docs_only_flag=judged_only)
    ours = score_run(qrels, run, list(spelled.values()))
    assert {name: ours[spelled[name]].overall for name in spelled} == pytest.approx(peer.evaluate(run)["1"])


@given(JUDGMENTS, st.lists(DOCUMENTS, min_size=1, unique=True))
def test_each_spelling_of_ir_measures_has_its_value(judgments, ranking):
    qrels, run = {"1": judgments}, {"1": {doc: -float(rank) for rank, doc in enumerate(ranking)}}
    for measure in (
        ir_measures.AP(rel=2) @ 5, ir_measures.nDCG(gains={1: 5, 2: 1}) @ 5, ir_measures.SetF(beta=0.5),
        ir_measures.Judged @ 5, ir_measures.Judged, ir_measures.RR(rel=2) @ 3, ir_measures.IPrec @ 0.4,
        ir_measures.SetRelP, ir_measures.NumRelRet, ir_measures.NumQ,
    ):  # fmt: skip
        expected = ir_measures.calc_aggregate([measure], qrels, run)[measure]
        assert overall(qrels, run, str(measure)) == pytest.approx(expected), measure


def test_geometric_means_and_lists_of_cutoffs_are_as_in_trec_eval():
    qrels, run = {"1": {"a": 1, "x": 0}, "2": {"b": 1}, "3": {"c": 1}}, {t: {"a": 2.0, "b": 1.0} for t in "123"}
    asked = ["gm_map", "gm_bpref", "P.1,2", "ndcg_cut", "official"]
    peer, ours = pytrec_eval.RelevanceEvaluator(qrels, asked).evaluate(run), score_run(qrels, run, asked)
    for topic, values in peer.items():
        values.pop("runid")
        assert {name: scores.by_topic[topic] for name, scores in ours.items() if name in values} == pytest.approx(
            values
        )
    assert ours["gm_map"].overall == pytest.approx((1 * 0.5 * 0.00001) ** (1 / 3))


def test_counts_are_summed_over_the_topics():
    assert overall({"1": {"a": 1}, "2": {"a": 1, "b": 1}}, {"1": {"a": 1.0}}, "num_rel") == 3


@pytest.mark.parametrize(("run", "expected"), [("results.test", (0.1785, 0.4021)), ("results.trunc", (0.1016, 0.2105))])
def test_trec_evals_own_files_give_its_figures(public_data, run, expected):
    qrels = read_qrels(public_data / "formats/qrels/qrels.test")
    scores = score_run(qrels, read_run(public_data / "formats/runs" / run), ["MAP", "nDCG"])
    assert (round(scores["MAP"].overall, 4), round(scores["nDCG"].overall, 4)) == expected
