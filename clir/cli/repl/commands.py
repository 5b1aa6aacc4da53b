"""What the REPL does with a line: a query, or a command after a colon."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from inspect import signature
from pathlib import Path

from clir.cli.display import show, show_interlinear, show_table
from clir.cli.hits import field_text, readable
from clir.cli.messages import printable
from clir.cli.options import assignments
from clir.cli.repl import topics
from clir.cli.repl.session import Session
from clir.contents import Document
from clir.errors import ClirError, did_you_mean
from clir.formats.query_syntax import has_syntax
from clir.runtime.arguments import at_least_one
from clir.settings import MAIN_KEYS

# Not a shell's rules: an apostrophe or a backslash is part of a word.
_ARGUMENT = re.compile(r'(?:"[^"]*"|\S)+')
_OF_TOPICS = "topic", "missed", "why", "worst"
_TRAINING_KEYS = "training.", "lexicon.", "induction.", "lm.", "input.", "resources."


class Quit(Exception):
    pass


def respond(session: Session, line: str) -> None:
    session.line = line
    if line.startswith(":"):
        _obey(session, line)
    else:
        _answer(session, line)


def _answer(session: Session, query: str) -> None:
    session.refresh()
    previous_lang = session.lang
    results = session.search(query)
    if session.lang != previous_lang:
        show(f"The query is taken to be in {session.lang}. If it is not, type :lang {previous_lang}", style="dim")
    topics.show_page(session, results, query)
    if has_syntax(query) and not session.settings.query.syntax:
        show(
            "Quotes, signs and operators were read as plain text. To have them obeyed, type :set query.syntax=true",
            style="dim",
        )
    suggestion = session.suggest(query)
    if suggestion:
        show(f"Did you mean: {suggestion}", style="bold")
        show(":yes searches for that.", style="dim")


def _obey(session: Session, line: str) -> None:
    words = [word.replace('"', "") for word in _ARGUMENT.findall(printable(line))]
    name = _full_name(words[0].removeprefix(":"))
    arguments = words[1:]
    command = COMMANDS[name]
    try:
        signature(command.act).bind(session, *arguments)
    except TypeError:
        usage = f":{name} {command.arguments}".strip()
        raise ClirError(f"write it as `{usage}`, to {command.purpose}.") from None
    if command.act is not _quit:
        session.refresh()
    command.act(session, *arguments)


def _full_name(typed: str) -> str:
    """Returns the name of the one command that begins with what was typed."""
    if typed in COMMANDS:
        return typed
    names = [name for name in COMMANDS if name.startswith(typed)]
    if len(names) > 1:
        # The commands that every session has keep their short forms.
        names = [name for name in names if name not in _OF_TOPICS]
    if len(names) != 1:
        advice = did_you_mean(f":{typed}", (f":{name}" for name in COMMANDS))
        raise ClirError(f"unknown command :{typed}.{advice} See :help.")
    return names[0]


def _search_again(session: Session) -> None:
    if session.query is not None:
        topics.show_page(session, session.search(session.query), session.line)


def _yes(session: Session) -> None:
    if not session.suggestion:
        raise ClirError("no correction has been offered for the last query.")
    topics.show_page(session, session.search(session.suggestion), session.suggestion)


def _lang(session: Session, lang: str) -> None:
    session.set_lang(None if lang == "auto" else lang)


def _only(session: Session, lang: str, *more: str) -> None:
    langs = ",".join([lang, *more])
    session.set_only(None if langs == "all" else langs)
    show(f"Searching {', '.join(session.doc_langs)}.")
    _search_again(session)


def _prefer(session: Session, lang: str, *more: str) -> None:
    langs = ",".join([lang, *more])
    session.set_reader_langs("" if langs == "auto" else langs)
    _search_again(session)


def _where(session: Session, *words: str) -> None:
    # Each word is a condition, but spaces around an operator part nothing, as in `date >= 2020`.
    conditions = re.sub(r"\s*([=<>!]+)\s*", r"\1", "\n".join(words)).splitlines()
    session.set_where(conditions)
    show(f"Searching documents with {' and '.join(session.where)}." if session.where else "Searching all documents.")
    _search_again(session)


def _next(session: Session) -> None:
    topics.show_page(session, session.next_page())


def _k(session: Session, count: str) -> None:
    if not (count.isdecimal() and len(count) < 10):
        raise ClirError(f"k cannot be {count}. Give a whole number of at least 1.")
    session.k = at_least_one("k", int(count))
    _search_again(session)


def _set(session: Session, *words: str) -> None:
    if words in ((), ("all",)):
        _list_settings(session, lists_all=bool(words))
        return
    session.set_settings(_changes(words, ":set"))
    _search_again(session)


def _changes(words: Sequence[str], command: str) -> dict[str, object]:
    joined = re.sub(r"\s*=\s*", "=", " ".join(words))
    changes = assignments(joined.split(), command)
    fixed = [key for key in changes if key.startswith(_TRAINING_KEYS)]
    if fixed:
        raise ClirError(f"{fixed[0]} plays no part in a search. Give it to `clir train` or `clir index`.")
    return changes


def _list_settings(session: Session, lists_all: bool) -> None:
    """Lists the main settings of searching and any that have been set, or else all of them."""
    changed = session.engine.settings
    values = dict.fromkeys(MAIN_KEYS, "default") | session.settings.in_full()
    rows = []
    for key, value in values.items():
        if not key.startswith(_TRAINING_KEYS) and (lists_all or key in MAIN_KEYS or key in changed):
            rows.append([key, str(value).lower(), "set" if key in changed else ""])
    show_table(["setting", "value", ""], rows, "<<<")
    if not lists_all:
        show("`:set all` lists the others too.", style="dim")


def _unset(session: Session, key: str) -> None:
    changed = session.engine.settings
    if key not in changed:
        raise ClirError(f"{key} has not been set.{did_you_mean(key, changed)}")
    session.set_settings({key: None})
    _search_again(session)


def _compare(session: Session, setting: str, *more: str) -> None:
    changes = _changes([setting, *more], ":compare")
    named = " ".join(f"{key}={value}" for key, value in changes.items())
    topics.side_by_side(session, session.engine.with_settings(changes), named)


def _open(session: Session, name: str) -> None:
    for document in session.documents(name):
        show(f"{document.id}  {document.lang}", style="bold")
        for field, value in document.fields.items():
            show(f"{field}: {field_text(value)}", style="dim")
        for line in document.text.splitlines():
            show(line)


def _gloss(session: Session, name: str) -> None:
    for document in _foreign(session, name):
        for pairs in session.engine.gloss(document.text, lang=document.lang, to=session.lang):
            show_interlinear(pairs)


def _translate(session: Session, name: str) -> None:
    for document in _foreign(session, name):
        if tuple(sorted((document.lang, session.lang))) not in session.engine.decoders:
            show("Word by word, since the pair was trained without --decoder.", style="dim")
        for line in document.text.splitlines():
            show(" ".join(readable(session.engine, line, document.lang, session.lang)))


def _foreign(session: Session, name: str) -> Iterator[Document]:
    """Shows the heading of each document that `name` stands for, and yields the document."""
    for document in session.documents(name):
        if document.lang == session.lang:
            raise ClirError(f"that document is in {document.lang}, as your queries are. Read it with :open.")
        show(f"{document.id}  {document.lang} → {session.lang}", style="bold")
        yield document


def _pin(session: Session, word: str, translation: str, *more: str) -> None:
    session.decide(word, [translation, *more], pinned=True)
    _search_again(session)


def _ban(session: Session, word: str, translation: str, *more: str) -> None:
    session.decide(word, [translation, *more], pinned=False)
    _search_again(session)


def _pins(session: Session, path: str | None = None) -> None:
    if path:
        session.save_pins(_expanded(path))
        show(f"Wrote the pins to {path}. Search with it by --glossary.")
        return
    rows = []
    for verdict in session.verdicts:
        word = f"{verdict.query_lang}:{verdict.word}"
        translation = f"{verdict.doc_lang}:{verdict.translation}"
        rows.append([word, translation, "pinned" if verdict.pinned else "banned"])
    if rows:
        show_table(["word", "translation", ""], rows, "<<<")
    else:
        show("Nothing is pinned or banned.")


def _unpin(session: Session, word: str | None = None) -> None:
    session.forget(word)
    _search_again(session)


def _save(session: Session, path: str) -> None:
    target = _expanded(path)
    count, topics_file = session.save(target)
    queries = "query" if count == 1 else "queries"
    show(f"Wrote the hits of {count} {queries} to {target}, and the text to {topics_file}")


def _expanded(path: str) -> Path:
    return Path(path).expanduser() if path.startswith("~/") else Path(path)


def _help(session: Session) -> None:
    rows = ([f":{name} {command.arguments}", command.purpose] for name, command in COMMANDS.items())
    show_table(["command", "what it does"], rows, "<<")
    show("Any other line is a query. Tab completes, Ctrl-R searches the history, and Ctrl-C cancels.")


def _quit(session: Session) -> None:
    raise Quit


@dataclass(frozen=True)
class Command:
    act: Callable[..., None]
    arguments: str
    purpose: str


COMMANDS = {
    "yes": Command(_yes, "", "search for the correction that was offered"),
    "lang": Command(_lang, "L|auto", "set the language of queries, or have it detected"),
    "only": Command(_only, "L,L|all", "choose the documents' languages"),
    "prefer": Command(_prefer, "L,L|auto", "choose the languages whose editions are shown"),
    "where": Command(_where, "[CONDITION]...", "filter by fields, or lift the filter"),
    "k": Command(_k, "N", "show N hits"),
    "next": Command(_next, "", "show the next page of hits"),
    "set": Command(_set, "[KEY=VALUE]...", "change settings, or list them"),
    "unset": Command(_unset, "KEY", "go back to a setting's default"),
    "explain": Command(topics.explain, "N|ID", "show what each word adds to a hit, or to any document"),
    "compare": Command(_compare, "KEY=VALUE...", "set the hits beside those of other settings"),
    "open": Command(_open, "N|ID", "show a whole document"),
    "translate": Command(_translate, "N|ID", "translate a document"),
    "gloss": Command(_gloss, "N|ID", "translate a document word by word"),
    "pin": Command(_pin, "WORD [L:]TRANSLATION...", 'search with only these; put a phrase in "quotes"'),
    "ban": Command(_ban, "WORD [L:]TRANSLATION...", "search without these translations"),
    "pins": Command(_pins, "[FILE]", "list the pins and bans, or write the pins as a glossary"),
    "unpin": Command(_unpin, "[WORD]", "lift a word's pins and bans, or all"),
    "save": Command(_save, "FILE", "write every query's hits as a TREC run"),
    "topic": Command(topics.topic, "[ID|off]", "search for a judged topic, or list how each step moved it"),
    "missed": Command(topics.missed, "", "list the topic's relevant documents that are not on the first page"),
    "why": Command(topics.why, "", "split what the topic loses among its causes"),
    "worst": Command(topics.worst, "[N]", "list the N worst topics"),
    "help": Command(_help, "", "list the commands"),
    "quit": Command(_quit, "", "leave, as Ctrl-D does"),
}
