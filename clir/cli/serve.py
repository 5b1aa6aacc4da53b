"""`clir serve`."""

import gc
import os
from argparse import ArgumentParser, Namespace

from clir.cli.options import add_folder, add_glossary, add_models, add_settings, open_for_searching
from clir.errors import import_extra

SUMMARY = "serve a search page, and an API for programs"
EXAMPLES = (
    "clir serve",
    "clir serve --host 0.0.0.0 --port 8080",
    "clir serve --sync ~/archive --audiences audiences.yaml --allow-host search.example.org",
)

LOOPBACK = "127.0.0.1"


def add_arguments(parser: ArgumentParser) -> None:
    purpose = f"the address to listen on (default: {LOOPBACK}); any but this machine's own needs CLIR_TOKEN"
    parser.add_argument("--host", default=LOOPBACK, metavar="H", help=purpose)
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes any that is free")
    purpose = "a further name that people reach the server by, such as a proxy's; it needs CLIR_TOKEN (repeatable)"
    parser.add_argument("--allow-host", action="append", default=[], metavar="NAME", help=purpose)
    parser.add_argument("--no-token", action="store_true", help="let anyone who reaches the address read the index")
    parser.add_argument("--audiences", metavar="FILE", help="a YAML file that says what each token or group may read")
    purpose = "keep the index up to date with this folder (repeatable)"
    parser.add_argument("--sync", action="append", default=[], metavar="FOLDER", help=purpose)
    purpose = "the seconds between one sync and the next (default: 60)"
    parser.add_argument("--sync-every", type=float, default=60, metavar="N", help=purpose)
    add_folder(parser, "index")
    add_models(parser)
    add_glossary(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    require_server()
    from clir.server.access import Access
    from clir.server.audiences import check_against, read_audiences
    from clir.server.running import bound, serve
    from clir.server.syncing import Syncer

    audiences = read_audiences(options.audiences) if options.audiences is not None else []
    with bound(options.host, options.port) as listener:
        names = [options.host, *options.allow_host]
        token = os.environ.get("CLIR_TOKEN")
        access = Access.of(listener.getsockname()[0], names, token, options.no_token, options.index, audiences)
        syncer = None
        if options.sync:
            syncer = Syncer(_sync_arguments(options), options.sync_every)
            syncer.sync()
        # Each change of the index is followed by a garbage collection, which would mostly walk the modules.
        gc.freeze()
        engine = open_for_searching(options)
        check_against(audiences, engine)
        serve(engine, listener, access, announce, syncer)


def _sync_arguments(options: Namespace) -> list[str]:
    """Returns the arguments of `clir index` for each sync."""
    arguments = [f"--index={options.index}", *(f"--set={assignment}" for assignment in options.set)]
    if options.config:
        arguments.append(f"--config={options.config}")
    return [*arguments, "--", *options.sync]


def require_server() -> None:
    for module in "pydantic", "starlette", "uvicorn":
        import_extra(module, "serve", "the server")


def announce(url: str) -> None:
    print(f"Serving {url} until Ctrl-C", flush=True)
