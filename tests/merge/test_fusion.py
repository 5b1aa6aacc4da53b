import pytest


@pytest.fixture
def merge(clir, write):
    write("first", "1 Q0 a 1 10 x\n1 Q0 b 2 6 x\n1 Q0 c 3 2 x\n")
    write("second", "1 Q0 d 9 -3 y\n1 Q0 b 9 -1 y\n2 Q0 e 1 0 y\n")
    return lambda *options: clir("merge", "first", "second", *options)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("rrf", {"b": 1 / 62 + 1 / 61, "a": 1 / 61, "d": 1 / 62, "c": 1 / 63}),
        ("min-max", {"b": 1.5, "a": 1, "d": 0, "c": 0}),
        ("z-score", {"a": 1.5**0.5, "b": 1, "d": -1, "c": -(1.5**0.5)}),
        ("raw", {"a": 10, "b": 6, "c": 2, "d": -3}),
        ("round-robin", {"a": -1, "b": -2, "d": -4, "c": -5}),
    ],
)
def test_runs_that_share_a_document_merge_as_by_hand(merge, method, expected):
    lines = [line.split() for line in merge("--set", f"merge.method={method}").out.splitlines()]
    assert [line[2] for line in lines] == [*expected, "e"]
    assert [float(line[4]) for line in lines[:-1]] == pytest.approx(list(expected.values()))


def test_a_topic_that_one_run_lacks_is_kept_and_pointed_out(merge):
    outcome = merge("-k", "1", "--tag", "both")
    assert outcome.out == f"1 Q0 b 1 {1 / 62 + 1 / 61} both\n2 Q0 e 1 {1 / 61} both\n"
    assert "first lacks topics that another run has: 2" in outcome.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "merge.method=abstaining-softmax"], "which a run does not hold"),
        (["--out", "first"], "one of the files to read"),
        (["first"], "given twice"),
        (["--weights", "1"], "Give 2 numbers"),
        (["--weights", "1,-1"], "Give 2 numbers"),
        (["--weights", "1,2", "--set", "merge.method=raw"], "takes no weights"),
    ],
)
def test_what_cannot_be_merged_is_refused(merge, options, message):
    outcome = merge(*options)
    assert (outcome.status, message in outcome.err) == (2, True)


def test_weights_multiply_the_scores_on_the_method_s_scale(merge):
    lines = [line.split() for line in merge("--weights", "3,0.5", "--set", "merge.method=min-max").out.splitlines()]
    assert [(line[2], float(line[4])) for line in lines[:2]] == [("a", 3), ("b", 3 * 0.5 + 0.5)]


@pytest.mark.parametrize(
    ("method", "other", "warns"), [("rrf", "z", True), ("z-score", "z", False), ("rrf", "a", False)]
)
def test_a_method_that_levels_disjoint_runs_is_warned_of(merge, write, method, other, warns):
    write("second", f"1 Q0 {other} 1 1 y\n")
    assert ("the runs share no document" in merge("--set", f"merge.method={method}").err) == warns
