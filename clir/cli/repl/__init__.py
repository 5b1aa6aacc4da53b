"""`clir repl`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from clir.cli.messages import say_error
from clir.cli.options import add_prefer, add_search, open_for_searching, reading, settings_of
from clir.errors import ClirError

if TYPE_CHECKING:
    from clir.cli.repl.judgments import Judgments
    from clir.cli.repl.session import Session

SUMMARY = "search query after query, typed or piped"
EXAMPLES = (
    "clir repl",
    "clir repl --lang en --only de,ru < queries.txt",
    "clir repl --topics topics.tsv --qrels qrels.txt",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_search(parser, k=10, lang_required=False)
    add_prefer(parser)
    parser.add_argument("--topics", metavar="FILE", help="topics to go through with :topic and :worst")
    parser.add_argument("--fields", default="title", metavar="F,F", help="of each topic: title (default), desc, narr")
    parser.add_argument("--qrels", metavar="FILE", help="their judgments")


def execute(options: Namespace) -> None:
    from clir.cli.repl.commands import Quit, respond
    from clir.cli.repl.session import Session

    judgments = _read_judgments(options)
    engine = open_for_searching(options)
    lang = options.lang
    if judgments and not lang:
        # Together the topics show their language, where one alone might not.
        lang = engine.detect(" ".join(judgments.texts.values()))
    session = Session(engine, lang, options.only, options.k, options.where)
    session.judgments = judgments
    session.set_reader_langs(options.prefer or "")
    if not options.quiet:
        langs = ", ".join(session.doc_langs)
        query_langs = session.lang
        if session.detects:
            query_langs += ", or in the language that they show"
        print(f"Searching {langs} with queries in {query_langs}. :help lists the commands.", file=sys.stderr)
    is_typed = sys.stdin.isatty()
    lines = _typed(session) if is_typed else _piped(session)
    for line in lines:
        try:
            respond(session, line)
        except Quit:
            return
        except BrokenPipeError:
            raise
        except (ClirError, OSError) as error:
            say_error(error)
        except KeyboardInterrupt:
            if not is_typed:
                raise
        print(flush=True)


def _read_judgments(options: Namespace) -> "Judgments | None":
    from clir.cli.repl.judgments import Judgments
    from clir.formats.qrels import read_qrels
    from clir.formats.topics import read_topics

    if not (options.topics or options.qrels):
        return None
    if not (options.topics and options.qrels):
        raise ClirError("topics need their judgments, and judgments their topics. Give both --topics and --qrels.")
    langs = [options.lang] if options.lang else []
    how = reading(settings_of(options), *langs)
    return Judgments(read_topics(options.topics, options.fields, how), read_qrels(options.qrels, how))


def _typed(session: "Session") -> Iterator[str]:
    from clir.cli.repl.prompt import typed_lines

    return typed_lines(session)


def _piped(session: "Session") -> Iterator[str]:
    from clir.cli.display import show

    for line in sys.stdin:
        line = line.removeprefix("\ufeff").strip()
        if line:
            show(f"{session.lang}> {line}", style="bold")
            yield line
