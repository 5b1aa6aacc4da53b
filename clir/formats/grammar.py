"""Reads a weighted context-free grammar, written as for NLTK: `NP -> Det N [0.7] | 'it' [0.3]`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from clir.errors import abridged, did_you_mean
from clir.formats.reading.files import TextFile, first_lines
from clir.formats.reading.places import Line, Place

_NAME = r"\w(?:[\w/^<>$+.]|-(?!>))*"
# A line begins with a left side and an arrow, or with | to go on with the left side of the line before.
_HEAD = re.compile(rf"\s*(?:({_NAME})\s*(?:->|→)|\|)")
# A part that has no named group ends a rule: it is |, a comment or the end of the line.
_PART = re.compile(rf"""\s*(?:'(?P<word>[^']*)'|"(?P<word2>[^"]*)"|\[(?P<weight>[^]]*)]|(?P<name>{_NAME})|\||#.*|$)""")
_WEIGHT = re.compile(r"\s*(\d+\.?\d*|\.\d+)([eE]-?\d+)?\s*")
# A symbol's weights may miss a sum of 1 by this much, so that thirds may be written as 0.33.
_TOLERANCE = 0.0101


class Symbol(NamedTuple):
    name: str
    is_word: bool = False


class GrammarRule(NamedTuple):
    left: str
    right: tuple[Symbol, ...]
    probability: float  # NaN until it is known
    place: Place


def is_grammar(file: TextFile) -> bool:
    lines = [line for line in first_lines(file.start, 1000) if not line.lstrip().startswith("#")]
    has_rule = any(map(_HEAD.match, lines[:5])) and "\\data\\" not in file.start
    return has_rule or bool(re.search(r"\.p?cfg(\.\w+)?$", file.name, re.IGNORECASE))


def read_grammar(file: TextFile) -> list[GrammarRule]:
    """Returns the rules, of which the first has the start symbol as its left side.

    If none of a symbol's rules has a weight, they are equally likely.
    """
    by_left = defaultdict[str, list[GrammarRule]](list)
    left = None
    for line in file.lines():
        if line.text.lstrip().startswith("#"):
            continue
        head = _HEAD.match(line.text)
        if head and head[1]:
            left = head[1]
        if not (head and left):
            raise line.error("this is no rule. Write it as in `S -> NP VP [0.9] | 'yes' [0.1]`.")
        by_left[left] += _alternatives(left, line, head.end())
    if not by_left:
        raise Place(file.name).error("it has no rules. Write them as in `S -> NP VP [0.9] | 'yes' [0.1]`.")
    rules = []
    for alternatives in by_left.values():
        rules += [rule for rule in _normalised(alternatives) if rule.probability]
    for rule in rules:
        for name in _nonterminals(rule):
            if name not in by_left:
                advice = did_you_mean(name, by_left) or " Give it one or, if it is a word, put it in quotes."
                raise rule.place.error(f"{name} has no rule.{advice}")
    _check_cycles(rules)
    _check_ending(rules)
    _check_growth(rules)
    return rules


def _alternatives(left: str, line: Line, start: int) -> Iterator[GrammarRule]:
    """Yields the rules of a line, whose first right side begins at the character `start`."""
    right = list[Symbol]()
    weight = np.nan
    while part := _PART.match(line.text, start):
        start = part.end()
        kind = part.lastgroup
        if not kind:
            if not right:
                raise line.error(f"a rule of {left} has an empty right side. Write the rules that use it without it.")
            yield GrammarRule(left, tuple(right), weight, line.place)
            if part[0].strip() != "|":
                return
            right = []
            weight = np.nan
        elif not np.isnan(weight):
            raise line.error(f"{part[0].strip()} comes after a weight. Put | between rules.")
        elif kind == "weight":
            if not (_WEIGHT.fullmatch(part[kind]) and float(part[kind]) <= 1):
                raise line.error(f"[{part[kind]}] is no probability. Give a number from 0 to 1, as in [0.25].")
            weight = float(part[kind])
        elif not part[kind].split() or {"<s>", "</s>"} & set(part[kind].split()):
            raise line.error(f"{part[0].strip()} is no word. Leave it out.")
        else:
            right += [Symbol(name, is_word=kind != "name") for name in part[kind].split()]
    raise line.error(
        f"{line.text[start:].strip()!r:.40} cannot be read. Put words in quotes, and weights in [brackets]."
    )


def _normalised(rules: Sequence[GrammarRule]) -> list[GrammarRule]:
    """Returns the rules of one symbol, with probabilities that sum to one."""
    weights = np.array([rule.probability for rule in rules])
    if np.isnan(weights).all():
        weights[:] = 1 / len(rules)
    elif np.isnan(weights).any():
        rule = rules[np.isnan(weights).argmax()]
        raise rule.place.error(
            f"a rule of {rule.left} has no weight, though others have. Give all of them one, or none."
        )
    elif abs(weights.sum() - 1) > _TOLERANCE:
        raise rules[0].place.error(f"the rules of {rules[0].left} sum to {weights.sum():.4g}. Make them sum to 1.")
    probabilities = (weights / weights.sum()).tolist()
    return [rule._replace(probability=probability) for rule, probability in zip(rules, probabilities, strict=True)]


def _nonterminals(rule: GrammarRule) -> list[str]:
    return [symbol.name for symbol in rule.right if not symbol.is_word]


def _check_cycles(rules: Sequence[GrammarRule]) -> None:
    """Refuses rules such as `A -> B` and `B -> A`, by which a symbol becomes itself and nothing more."""
    unit_rules = [rule for rule in rules if len(rule.right) == 1 and _nonterminals(rule)]
    graph = TopologicalSorter[str]()
    for rule in unit_rules:
        graph.add(rule.right[0].name, rule.left)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = error.args[1]
        place = next(rule.place for rule in unit_rules if [rule.left, *_nonterminals(rule)] == cycle[:2])
        raise place.error(f"{' -> '.join(cycle)} is a cycle that gives no word. Take out one of its rules.") from None


def _check_ending(rules: Sequence[GrammarRule]) -> None:
    """Refuses a symbol that can never end in words, since the grammar's sentences would not sum to one."""
    ending: set[str] = set()
    while True:
        newly_ending = {
            rule.left for rule in rules if rule.left not in ending and ending.issuperset(_nonterminals(rule))
        }
        if not newly_ending:
            break
        ending |= newly_ending
    endless = [rule for rule in rules if rule.left not in ending]
    if endless:
        names = abridged(list(dict.fromkeys(rule.left for rule in endless)))
        raise endless[0].place.error(f"no rule ever turns {names} into words alone. Add one that does.")


def _check_growth(rules: Sequence[GrammarRule]) -> None:
    """Refuses a grammar whose trees tend to grow for ever, since its sentences would not sum to one.

    `children[a, b]` is the expected number of symbols b that one symbol a is rewritten to. Trees tend to grow if that
    matrix has an eigenvalue whose magnitude is above 1.
    """
    symbols = sorted({rule.left for rule in rules})
    numbers = {name: number for number, name in enumerate(symbols)}
    children = np.zeros((len(numbers), len(numbers)))
    for rule in rules:
        for name in _nonterminals(rule):
            children[numbers[rule.left], numbers[name]] += rule.probability
    if abs(np.linalg.eigvals(children)).max() > 1 + 1e-6:
        raise Place(rules[0].place.name).error(
            "its trees tend to grow for ever, so its sentences sum to less than 1. Give recursive rules less weight."
        )
