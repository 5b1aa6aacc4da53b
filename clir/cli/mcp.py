"""`clir mcp`."""

from argparse import ArgumentParser, Namespace

from clir.cli.options import add_folder, add_glossary, add_models, add_settings, open_for_searching, typed_text
from clir.errors import import_extra

SUMMARY = "offer the search to an assistant, by MCP over standard input and output"
EXAMPLES = (
    "clir mcp --index ~/index --models ~/models",
    "clir mcp --where 'path=public/*'",
)


def add_arguments(parser: ArgumentParser) -> None:
    add_folder(parser, "index")
    add_models(parser)
    add_glossary(parser)
    purpose = "hide every document that does not meet it, as in 'path=public/*' (repeatable)"
    parser.add_argument("--where", type=typed_text, action="append", default=[], metavar="CONDITION", help=purpose)
    add_settings(parser)


def execute(options: Namespace) -> None:
    import_extra("mcp", "mcp", "an assistant")
    from clir.server.assistant import assistant_for

    engine = open_for_searching(options)
    if options.where:
        engine = engine.restricted(options.where)
    assistant_for(engine).run()
