# clir compare configs/demo.yaml --out demo-results
# The text is model-written and the judgments are model-labelled, so the figures only illustrate.
title: The demo collection
collection: ../collections/demo/collection.yaml
training:
  en-de:
    bitext: [../collections/demo/bitext.en, ../collections/demo/bitext.de]
    dictionary: ../collections/demo/dictionary.en-de.tsv
  en-es:
    bitext: [../collections/demo/bitext.en, ../collections/demo/bitext.es]
    dictionary: ../collections/demo/dictionary.en-es.tsv
  en-ru:
    bitext: [../collections/demo/bitext.en, ../collections/demo/bitext.ru]
    dictionary: ../collections/demo/dictionary.en-ru.tsv

baseline:
  translation: {method: best, rerank: false}
variants:
  untranslated: {translation.method: none}
  disambiguated: {translation.rerank: true}
  psq: {translation.method: psq, translation.rerank: true}
  bm25: {retrieval.model: bm25}
  round-robin: {merge.method: round-robin}
grid:
  retrieval.lambda: [0.1, 0.5, 0.9]
