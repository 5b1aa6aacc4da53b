"""Reads documents, topics and judgments from ir-datasets, where a source is named `irds:NAME`."""

from collections.abc import Iterator
from typing import Any

from clir.errors import ClirError, did_you_mean, import_extra
from clir.formats.reading.sources import DATASET_PREFIX, Source

_KEPT = "title", "url", "date", "time"


def dataset_documents(source: Source) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Yields the id, the text and the fields of each document."""
    for document in dataset_records(source, "docs"):
        text = document.default_text() if hasattr(document, "default_text") else _text_of(document)
        fields = {}
        for name in _KEPT:
            value = getattr(document, name, None)
            if value:
                fields[name] = str(value)
        yield document.doc_id, text, fields


def dataset_judgments(source: Source) -> Iterator[tuple[str, str, int]]:
    return ((judgment.query_id, judgment.doc_id, judgment.relevance) for judgment in dataset_records(source, "qrels"))


def _text_of(document: Any) -> str:
    return "\n".join(value for value in document[1:] if isinstance(value, str))


def dataset_records(source: Source, kind: str) -> Iterator[Any]:
    """Yields the records of one kind, which is `docs`, `queries` or `qrels`, as ir-datasets has them."""
    ir_datasets = import_extra("ir_datasets", "irds", str(source))
    name = str(source).removeprefix(DATASET_PREFIX)
    try:
        dataset = ir_datasets.load(name)
    except (OSError, RuntimeError, ImportError) as error:
        raise _failure(error, name, kind) from None
    except KeyError:
        advice = did_you_mean(name, ir_datasets.registry) or " See https://ir-datasets.com."
        raise ClirError(f"ir-datasets has no dataset {name}.{advice}") from None
    if not getattr(dataset, f"has_{kind}")():
        parts = [other for other in ir_datasets.registry if other.startswith(f"{name}/")]
        example = f", such as {parts[0]}" if parts else ""
        raise ClirError(f"{source} has no {kind}. Name a dataset that has{example}.")
    try:
        yield from getattr(dataset, f"{kind}_iter")()
    except (OSError, RuntimeError, ImportError) as error:
        raise _failure(error, name, kind) from None


def _failure(error: BaseException, name: str, kind: str) -> ClirError:
    fault = f"ir-datasets could not read the {kind} of {name}"
    if isinstance(error, ImportError):
        return ClirError(f"{fault}, for want of a package: {error}")
    import requests

    # ir-datasets tries each of a file's sources in turn, and lists their errors in one.
    if isinstance(error, requests.RequestException) or "download" in str(error).lower():
        return ClirError(f"{fault}, since a download failed. Check the network, and see its warnings for the address.")
    return ClirError(f"{fault}: {error}")
