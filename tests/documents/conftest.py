"""Reads a folder of files as an archive, without an index."""

from contextlib import closing

import pytest

from clir.documents.reader import DocumentReader


@pytest.fixture
def read_all(write, tmp_path, how):
    """Returns the documents of a folder of these files by id, and why each file was skipped by its name."""

    def read_all(files, options=None, **reader_options):
        for name, content in files.items():
            write(f"archive/{name}", content)
        with closing(DocumentReader(options or how(), **{"is_archive": True} | reader_options)) as reader:
            documents = {document.id: document for document in reader.read(tmp_path / "archive")}
        return documents, {name.rpartition("/")[2]: reason for name, reason in reader.logbook.skipped.items()}

    return read_all


@pytest.fixture
def read(read_all, how):
    """Does the same under these limits, and leaves out the documents that have only a name."""

    def read(files, **limits):
        documents, skipped = read_all(files, how(limits=limits))
        return {doc_id: document for doc_id, document in documents.items() if document.text}, skipped

    return read
