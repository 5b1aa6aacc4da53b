"""`clir repl`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import suppress

from clir.cli.options import add_search, open_engine

SUMMARY = "search query after query, typed or piped"
EXAMPLES = ("clir repl --lang en", "clir repl --lang en --only de,ru < queries.txt")


def add_arguments(parser: ArgumentParser) -> None:
    add_search(parser, k=10, lang_required=False)
    parser.description = (
        f"{parser.description}\nWithout --lang, queries are in the index's one language, or in English."
    )


def execute(options: Namespace) -> None:
    from clir.cli.display import show
    from clir.cli.hits import show_results

    engine = open_engine(options)
    lang = options.lang or (engine.languages[0] if len(engine.languages) == 1 else "en")
    # An empty search finds a wrong option or a missing table before the user has typed anything.
    searched = engine.search("", lang=lang, k=options.k, only=options.only).translations
    print(f"Searching {', '.join(searched)} with queries in {lang}. End with :quit or Ctrl-D.", file=sys.stderr)
    for query in _queries(f"{lang}> "):
        if query in (":quit", ":q"):
            break
        if not sys.stdin.isatty():
            show(f"{lang}> {query}", style="bold")
        show_results(engine.search(query, lang=lang, k=options.k, only=options.only))
        show()


def _queries(prompt: str) -> Iterator[str]:
    if not sys.stdin.isatty():
        yield from filter(None, map(str.strip, sys.stdin))
        return
    with suppress(ImportError):
        import readline  # noqa: F401  (importing it gives `input` editing and history)
    while True:
        try:
            query = input(prompt).strip()
        except KeyboardInterrupt:
            print()
        except EOFError:
            print()
            return
        else:
            if query:
                yield query
