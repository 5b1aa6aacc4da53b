# Which of smoothing, translation, disambiguation and merging matter? docs/methods/results.md has the answer.
# clir compare configs/factors.yaml --data DATA --out factors-results
title: What matters on office-uneven
collection:
  documents:
    en: collections/office-uneven/docs.en.jsonl.gz
    de: collections/office-uneven/docs.de.jsonl.gz
    el: collections/office-uneven/docs.el.jsonl.gz
    es: collections/office-uneven/docs.es.jsonl.gz
    fr: collections/office-uneven/docs.fr.jsonl.gz
    hu: collections/office-uneven/docs.hu.jsonl.gz
    ja: collections/office-uneven/docs.ja.jsonl.gz
    pl: collections/office-uneven/docs.pl.jsonl.gz
    ru: collections/office-uneven/docs.ru.jsonl.gz
    tr: collections/office-uneven/docs.tr.jsonl.gz
    zh: collections/office-uneven/docs.zh.jsonl.gz
  # The other languages' topics serve only to tell where the loss comes from.
  topics:
    en: collections/office-help/topics.en.tsv
    de: collections/office-help/topics.de.tsv
    el: collections/office-help/topics.el.tsv
    es: collections/office-help/topics.es.tsv
    fr: collections/office-help/topics.fr.tsv
    hu: collections/office-help/topics.hu.tsv
    ja: collections/office-help/topics.ja.tsv
    pl: collections/office-help/topics.pl.tsv
    ru: collections/office-help/topics.ru.tsv
    tr: collections/office-help/topics.tr.tsv
    zh: collections/office-help/topics.zh.tsv
  qrels: collections/office-uneven/qrels.txt
training:
  en-de: {bitext: [bitext/en-de.en.gz, bitext/en-de.de.gz], dictionary: dictionaries/en-de.tsv.gz}
  en-el: {bitext: [bitext/en-el.en.gz, bitext/en-el.el.gz], dictionary: dictionaries/en-el.tsv.gz}
  en-es: {bitext: [bitext/en-es.en.gz, bitext/en-es.es.gz], dictionary: dictionaries/en-es.tsv.gz}
  en-fr: {bitext: [bitext/en-fr.en.gz, bitext/en-fr.fr.gz], dictionary: dictionaries/en-fr.tsv.gz}
  en-hu: {bitext: [bitext/en-hu.en.gz, bitext/en-hu.hu.gz], dictionary: dictionaries/en-hu.tsv.gz}
  en-ja: {bitext: [bitext/en-ja.en.gz, bitext/en-ja.ja.gz], dictionary: dictionaries/en-ja.tsv.gz}
  en-pl: {bitext: [bitext/en-pl.en.gz, bitext/en-pl.pl.gz], dictionary: dictionaries/en-pl.tsv.gz}
  en-ru: {bitext: [bitext/en-ru.en.gz, bitext/en-ru.ru.gz], dictionary: dictionaries/en-ru.tsv.gz}
  en-tr: {bitext: [bitext/en-tr.en.gz, bitext/en-tr.tr.gz], dictionary: dictionaries/en-tr.tsv.gz}
  en-zh: {bitext: [bitext/en-zh.en.gz, bitext/en-zh.zh.gz], dictionary: dictionaries/en-zh.tsv.gz}
split: alternate
measures: MAP
k: 100

baseline:
  name: defaults
grid:
  retrieval.model: [dirichlet, jelinek-mercer, interpolated]
  translation.method: [best, psq]
  translation.rerank: [false, true]
  merge.method: [round-robin, raw, shared-prior]
  # Each model is tuned on those of these keys that it has.
  tune:
    retrieval.mu: [100, 300, 3000]
    retrieval.lambda: [0.2, 0.8]
contrasts:
  disambiguation, for one-best:
    - {translation.method: best, translation.rerank: true}
    - {translation.method: best, translation.rerank: false}
  disambiguation, for weighted translations:
    - {translation.method: psq, translation.rerank: true}
    - {translation.method: psq, translation.rerank: false}
losses: true
