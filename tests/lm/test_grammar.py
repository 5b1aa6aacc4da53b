from collections import Counter
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from clir import ClirError, LanguageModel
from clir.lm.models.grammar import LONGEST_PARSE
from clir.lm.models.mixture import Mixture
from clir.lm.perplexity import Predictions

# It is ambiguous and recursive on both sides, and has chains, long rules, and words among symbols.
RULES = {
    "S": {"NP VP": 0.8, "VP": 0.1, "if S then S": 0.1},
    "NP": {"NP PP": 0.2, "N": 0.5, "the N": 0.3},
    "VP": {"V NP": 0.4, "VP PP": 0.2, "V": 0.4},
    "PP": {"with NP": 1.0},
    "N": {"fish": 0.6, "nets": 0.4},
    "V": {"fish": 0.3, "swim": 0.7},
}
WORDS = ["fish", "nets", "swim", "the", "with", "if", "then"]


def written(rules):
    def side(right):
        return " ".join(name if name.isupper() else f"'{name}'" for name in right.split())

    return "".join(
        f"{left} -> {' | '.join(f'{side(r)} [{p}]' for r, p in own.items())}\n" for left, own in rules.items()
    )


def derivations(symbols, longest):
    if len(symbols) > longest:
        return
    if (at := next((at for at, name in enumerate(symbols) if name.isupper()), None)) is None:
        yield " ".join(symbols), 1.0
        return
    for right, p in RULES[symbols[at]].items():
        yield from ((s, p * q) for s, q in derivations([*symbols[:at], *right.split(), *symbols[at + 1 :]], longest))


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    def load(text):
        (path := tmp_path_factory.mktemp("grammar") / "rules").write_text(text, "utf-8")
        return LanguageModel.load(path)

    return load


@pytest.fixture(scope="module")
def fishing(load):
    return load(written(RULES))


def test_a_sentence_has_the_sum_over_all_its_parses(fishing):
    sums, parses = Counter(), Counter()
    for sentence, probability in derivations(["S"], 6):
        sums[sentence] += probability
        parses[sentence] += 1
    assert max(parses.values()) > 2
    assert {sentence: 10 ** fishing.score(sentence) for sentence in sums} == approx(sums, rel=1e-5)


def test_the_next_word_counts_every_way_to_go_on_through_left_recursion(load, p):
    model = load("S -> S 'b' [0.4] | 'a' [0.45] | 'c' [0.15]")._saved.model
    assert p(model, "<s> a") == approx(0.75)
    assert p(model, "<s> a b b", "<s> a b </s>", "<s> a b a") == approx([0.4, 0.6, 0])


@given(st.lists(st.sampled_from([*WORDS, "x", "</s> <s>"]), max_size=8))
def test_every_history_has_a_distribution_that_sums_to_one(fishing, p, history):
    outcomes = [*WORDS, "<unk>", "</s>"]
    assert p(fishing._saved.model, *(" ".join([*history, word]) for word in outcomes)).sum() == approx(1, abs=1e-5)


def test_it_generates_only_what_it_can_parse_and_is_stored(fishing, tmp_path):
    fishing.save(tmp_path / "stored.lm")
    stored, made = LanguageModel.load(tmp_path / "stored.lm"), fishing.generate(count=20, max_words=99)
    assert len(set(made)) > 5
    assert all(-inf < stored.score(sentence) == fishing.score(sentence) for sentence in made)


def test_mixed_with_ngrams_it_survives_what_it_cannot_parse_and_helps_afterwards(fishing, trained, text_of):
    ngrams, test = trained(["fish swim", "eels swim"]), text_of(["eels with nets"])
    mixed = Mixture.fitted([ngrams, fishing._saved.model], text_of(["the fish swim", "eels swim"]))
    assert fishing.score("eels with nets") == -inf
    assert Predictions.of(mixed, test).logs.min() > -inf
    assert 10 ** fishing.score_words("eels with nets")[2].log10 == approx(0.4 * 0.5 / 0.8)


def test_a_long_sentence_does_not_underflow_and_a_longer_one_is_read_in_parts(load):
    model = load("S -> 'a' S [0.00001] | 'b' [0.99999]")
    assert model.score("a " * (LONGEST_PARSE - 1) + "b") == approx(-5 * (LONGEST_PARSE - 1))
    assert model.score("a " * 10 * LONGEST_PARSE + "b") == approx(-50 * LONGEST_PARSE)


def test_rules_may_lack_weights_go_on_over_lines_and_give_the_unknown_word(load):
    model = load("# greetings\nS → \"l'ami\" | 'good day' NAME  # two\n   | '#'\nNAME -> '<unk>'\n")
    assert [10 ** model.score(text) for text in ("l'ami", "good day Zoë", "#")] == approx([1 / 3] * 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> 'a' [0.5] | 'b' [0.4]", "line 1: the rules of S sum to 0.9"),
        ("S -> 'a' [0.5]\nS -> 'b'", "line 2: a rule of S has no weight"),
        ("S -> 'a' [half]", r"line 1: \[half\] is no probability"),
        ("S -> 'a' [0.5] 'b' [0.5]", "line 1: 'b' comes after a weight"),
        ("S -> 'a' |", "line 1: a rule of S has an empty right side"),
        ("S -> 'a", "line 1: .* cannot be read"),
        ("S -> 'a'\nand so on", "line 2: this is no rule"),
        ("S -> '</s>'", "is no word"),
        ("S -> Nuon\nNoun -> 'a'", "line 1: Nuon has no rule. Did you mean Noun"),
        ("S -> A\nA -> B | 'a'\nB -> A", "line 2: A -> B -> A is a cycle"),
        ("S -> 'a' | A\nA -> 'b' A", "line 2: no rule ever turns A into words"),
        ("S -> S S [0.6] | 'a' [0.4]", "sum to less than 1"),
    ],
)
def test_a_faulty_grammar_is_refused_with_the_cause(load, text, message):
    with pytest.raises(ClirError, match=message):
        load(text)
