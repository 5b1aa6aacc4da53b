"""Reads documents: from files of many records, and from files that are each one document or book."""

from clir.documents.document import InputDocument
from clir.documents.reader import DocumentReader, read_documents

__all__ = ["DocumentReader", "InputDocument", "read_documents"]
