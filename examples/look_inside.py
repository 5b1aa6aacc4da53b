"""Reads postings, a lexical table, a language model and word alignments."""

from tempfile import TemporaryDirectory

import clir

PAIRS = [("the house", "das Haus"), ("the book", "das Buch"), ("a book", "ein Buch")]

with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    clir.train(("en", "de"), pairs=PAIRS, models=f"{folder}/models")
    clir.build_index({"a": "Ein Buch über Bücher", "b": "Ein Haus"}, lang="de", index=f"{folder}/index")
    engine = clir.Engine.open(f"{folder}/index", f"{folder}/models")

    german = engine.index("de")
    print("text:", engine.document("a").text)
    print("postings:", german.postings("Buch"), "df:", german.document_frequency("Buch"))
    print("table:", engine.table("en", "de").lookup("book"))
    print("log10 p:", engine.language_model("de").score("das Buch"))
    print("links:", clir.align(("en", "de"), PAIRS))
