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
_HEAD = re.compile(rf"\s*(?:({_NAME})\s*(?:->|→)|\|)")
_PART = re.compile(rf"""\s*(?:'(?P<word>[^']*)'|"(?P<word2>[^"]*)"|\[(?P<weight>[^]]*)]|(?P<name>{_NAME})|\||#.*|$)""")
# So that thirds may be written as 0.33.
_TOLERANCE = 0.0101


class Symbol(NamedTuple):
    name: str
    is_word: bool = False


class Rule(NamedTuple):
    left: str
    right: tuple[Symbol, ...]
    probability: float  # NaN until it is known
    place: Place


def is_grammar(file: TextFile) -> bool:
    lines = [line for line in first_lines(file.start, 1000) if not line.lstrip().startswith("#")]
    has_rule = any(map(_HEAD.match, lines[:5])) and "\\data\\" not in file.start
    return has_rule or bool(re.search(r"\.p?cfg(\.\w+)?$", file.name, re.IGNORECASE))


def read_grammar(file: TextFile) -> list[Rule]:
    """The first rule's left side is the start. A symbol whose rules have no weights has them equally likely."""
    by_left = defaultdict[str, list[Rule]](list)
    left = None
    for line in file.lines():
        if line.text.lstrip().startswith("#"):
            continue
        head = _HEAD.match(line.text)
        if not (head and (left := head[1] or left)):
            raise line.error("this is no rule. Write it as in `S -> NP VP [0.9] | 'yes' [0.1]`.")
        by_left[left] += _alternatives(left, line, head.end())
    if not by_left:
        raise Place(file.name).error("it has no rules. Write them as in `S -> NP VP [0.9] | 'yes' [0.1]`.")
    rules = [rule for own in by_left.values() for rule in _normalised(own) if rule.probability]
    for rule in rules:
        for name in _names(rule):
            if name not in by_left:
                advice = did_you_mean(name, by_left) or " Give it one or, if it is a word, put it in quotes."
                raise rule.place.error(f"{name} has no rule.{advice}")
    _check_cycles(rules)
    _check_ending(rules)
    return rules


def _alternatives(left: str, line: Line, at: int) -> Iterator[Rule]:
    right = list[Symbol]()
    weight = np.nan
    while part := _PART.match(line.text, at):
        at = part.end()
        kind = part.lastgroup
        if not kind:
            if not right:
                raise line.error(f"a rule of {left} has an empty right side. Write the rules that use it without it.")
            yield Rule(left, tuple(right), weight, line.place)
            if part[0].strip() != "|":
                return
            right = []
            weight = np.nan
        elif not np.isnan(weight):
            raise line.error(f"{part[0].strip()} comes after a weight. Put | between rules.")
        elif kind == "weight":
            if not (re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)([eE]-?\d+)?\s*", part[kind]) and float(part[kind]) <= 1):
                raise line.error(f"[{part[kind]}] is no probability. Give a number from 0 to 1, as in [0.25].")
            weight = float(part[kind])
        elif not part[kind].split() or {"<s>", "</s>"} & set(part[kind].split()):
            raise line.error(f"{part[0].strip()} is no word. Leave it out.")
        else:
            right += [Symbol(name, kind != "name") for name in part[kind].split()]
    raise line.error(f"{line.text[at:].strip()!r:.40} cannot be read. Put words in quotes, and weights in [brackets].")


def _normalised(rules: Sequence[Rule]) -> list[Rule]:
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
    return [rule._replace(probability=p) for rule, p in zip(rules, (weights / weights.sum()).tolist(), strict=True)]


def _names(rule: Rule) -> list[str]:
    return [symbol.name for symbol in rule.right if not symbol.is_word]


def _check_cycles(rules: Sequence[Rule]) -> None:
    units = [rule for rule in rules if len(rule.right) == 1 and _names(rule)]
    graph = TopologicalSorter[str]()
    for rule in units:
        graph.add(rule.right[0].name, rule.left)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = error.args[1]
        place = next(rule.place for rule in units if [rule.left, *_names(rule)] == cycle[:2])
        raise place.error(f"{' -> '.join(cycle)} is a cycle that gives no word. Take out one of its rules.") from None


def _check_ending(rules: Sequence[Rule]) -> None:
    """Its sentences sum to one only if every symbol can end in words, and trees do not tend to grow for ever."""
    ending: set[str] = set()
    while more := {rule.left for rule in rules if rule.left not in ending and ending.issuperset(_names(rule))}:
        ending |= more
    endless = [rule for rule in rules if rule.left not in ending]
    if endless:
        names = abridged(list(dict.fromkeys(rule.left for rule in endless)))
        raise endless[0].place.error(f"no rule ever turns {names} into words alone. Add one that does.")
    numbers = {name: number for number, name in enumerate(sorted(ending))}
    children = np.zeros((len(numbers), len(numbers)))
    for rule in rules:
        for name in _names(rule):
            children[numbers[rule.left], numbers[name]] += rule.probability
    if abs(np.linalg.eigvals(children)).max() > 1 + 1e-6:
        raise Place(rules[0].place.name).error(
            "its trees tend to grow for ever, so its sentences sum to less than 1. Give recursive rules less weight."
        )
