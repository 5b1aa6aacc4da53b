# clir compare configs/demo-factors.yaml --out demo-factors
# The text is model-written and the judgments are model-labelled, so the figures only illustrate.
title: Factors on the demo collection
collection: ../collections/demo/collection.yaml
training:
  en-de: {bitext: [../collections/demo/bitext.en, ../collections/demo/bitext.de]}
  en-es: {bitext: [../collections/demo/bitext.en, ../collections/demo/bitext.es]}
  en-ru: {bitext: [../collections/demo/bitext.en, ../collections/demo/bitext.ru]}
split: alternate
measures: MAP

grid:
  retrieval.model: [dirichlet, jelinek-mercer]
  translation.method: [best, psq]
  tune:
    retrieval.mu: [10, 100]
    retrieval.lambda: [0.2, 0.8]
all_pairs: true
losses: true
