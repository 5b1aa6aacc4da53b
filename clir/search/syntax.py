"""Works out what a query's phrases, signs, operators and conditions ask for, and says what it made of them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from clir.formats.query_syntax import Item, has_open_quote, items_in
from clir.index.filters import has_field
from clir.index.language_index import LanguageIndex
from clir.retrieval.phrase_matching import holding_text
from clir.search.clauses import Clause
from clir.search.query import Query

# Of a language's documents that have some words in a row, so many are read to see how they write them.
_DOCUMENTS_READ = 20
_WILDCARD = re.compile(r"\w\*(?!\S)")
_GROUP = re.compile(r"\([^()]*\b(AND|OR|NOT)\b[^()]*\)")


@dataclass
class Interpretation:
    query: Query  # with only the words to rank by
    clauses: list[Clause] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)  # as `--where` takes them
    notes: list[str] = field(default_factory=list)  # for whoever typed it


def interpreted(query: Query, indexes: Mapping[str, LanguageIndex]) -> Interpretation:
    """Words that come with weights have no syntax."""
    reading = Interpretation(query)
    if not isinstance(query.words, str):
        return reading
    typed = query.words
    every_item = items_in(typed)
    if has_open_quote(typed, every_item):
        reading.notes.append("A quotation mark is not closed, so its words are no phrase.")
    if _WILDCARD.search(typed) and not any(item.field for item in every_item):
        reading.notes.append("A star is no wildcard. Other forms of a word are found without it.")
    if _GROUP.search(typed):
        reading.notes.append("Brackets do not group words. OR joins only its neighbours.")

    items = _without_text(every_item, typed, partial(_is_written, indexes))
    items = [_with_known_field(item, typed, indexes, reading.notes) for item in items]
    groups = _grouped(items)
    for group in groups:
        _obey(group, reading)

    # Operators, conditions and whatever is excluded do not rank.
    ranking = {item.start: item for group in groups for item in group if item.sign != "-" and not item.field}
    words = typed
    for item in reversed(items):
        kept = ranking[item.start].text if item.start in ranking else ""
        if kept != typed[item.start : item.end]:
            words = f"{words[: item.start]} {kept} {words[item.end :]}"
    if words != typed:
        words = " ".join(words.split())
        # An unclear query stands as its own translation into its other likely languages.
        translations = {lang: words if text == typed else text for lang, text in query.translations.items()}
        reading.query = replace(query, words=words, translations=translations)
        if not ranking:
            reading.notes.append("The query has no word to search for. Add one.")
    return reading


def _without_text(items: list[Item], typed: str, is_written: Callable[[str], bool]) -> list[Item]:
    """Leaves out the items that only look like syntax, such as a command's option or the NOT of NOT NULL."""
    kept = []
    for place, item in enumerate(items):
        before = items[place - 1] if place else item
        after = items[min(place + 1, len(items) - 1)]
        if item.sign == "-" and not (item.is_phrase or item.field) and place:
            is_letter = len(item.text) == 1 and item.text.isascii()
            is_text = is_letter or is_written(typed[before.start : item.end])
        elif item.is_operator:
            start = item.start if item.text == "NOT" else before.start
            lacks_operand = after is item or (before is item and item.text != "NOT")
            is_text = lacks_operand or is_written(typed[start : after.end])
        else:
            is_text = False
        if not is_text:
            kept.append(item)
    return kept


def _is_written(indexes: Mapping[str, LanguageIndex], text: str) -> bool:
    """Tells whether some document has these words with just these signs and capitals."""
    pattern = re.compile(r"\s+".join(map(re.escape, text.split())) + r"(?!\w)")
    for index in indexes.values():
        holders = np.flatnonzero(holding_text(index, text))[:_DOCUMENTS_READ]
        if any(pattern.search(index.text(doc)) for doc in holders.tolist()):
            return True
    return False


def _with_known_field(item: Item, typed: str, indexes: Mapping[str, LanguageIndex], notes: list[str]) -> Item:
    """Returns the item, or else its name and value as plain text, with a note, if no document has its field."""
    if not item.field or any(has_field(index, item.field) for index in indexes.values()):
        return item
    notes.append(f"No document has the field {item.field}, so {typed[item.start : item.end]} is searched for as text.")
    return item._replace(text=f"{item.field} {item.text}", field="", is_phrase=False)


def _grouped(items: list[Item]) -> list[list[Item]]:
    """Turns NOT and AND into signs, and puts the items that OR joins into one group. Any other is a group alone."""
    groups: list[list[Item]] = []
    operators: set[str] = set()
    for item in items:
        if item.is_operator:
            operators.add(item.text)
            continue
        if "NOT" in operators:
            item = item._replace(sign="-")
        if "AND" in operators and groups:
            item = item._replace(sign=item.sign or "+")
            groups[-1] = [other._replace(sign=other.sign or "+") for other in groups[-1]]
        if "OR" in operators and groups:
            groups[-1].append(item)
        else:
            groups.append([item])
        operators.clear()
    return groups


def _obey(group: list[Item], reading: Interpretation) -> None:
    first = group[0]
    if len({(item.field.casefold(), item.sign == "-") for item in group}) > 1:
        reading.notes.append("OR joins only words and phrases, or values of one field. Here it was left out.")
        for item in group:
            _obey([item], reading)
    elif first.field:
        reading.conditions.append(_condition(group))
        reading.notes.append(f"Only documents with {reading.conditions[-1]} are searched.")
    elif len(group) > 1 or not first.is_plain:
        reading.clauses.append(Clause(tuple(item.text for item in group), first.sign == "-"))
        if first.sign == "-":
            named = " or ".join(f"“{item.text}”" for item in group)
            reading.notes.append(f"Documents with {named} are left out, in every language.")


def _condition(group: list[Item]) -> str:
    first = group[0]
    if first.text[0] in "<>" and first.sign != "-":
        return first.field + first.text
    operator = "!=" if first.sign == "-" else "="
    return first.field + operator + "|".join(item.text for item in group)
