# Compares the methods of translation on XQuAD. docs/methods/results.md describes the data folder:
# clir compare configs/xquad.yaml --data DATA --out xquad-results
title: XQuAD, English topics
lang: en
collection:
  documents:
    de: collections/xquad/docs.de.jsonl
    es: collections/xquad/docs.es.jsonl
    ru: collections/xquad/docs.ru.jsonl
    zh: collections/xquad/docs.zh.jsonl
    ar: collections/xquad/docs.ar.jsonl
    hi: collections/xquad/docs.hi.jsonl
    tr: collections/xquad/docs.tr.jsonl
    el: collections/xquad/docs.el.jsonl
    th: collections/xquad/docs.th.jsonl
    vi: collections/xquad/docs.vi.jsonl
  topics:
    en: collections/xquad/topics.en.tsv
    de: collections/xquad/topics.de.tsv
    es: collections/xquad/topics.es.tsv
    ru: collections/xquad/topics.ru.tsv
    zh: collections/xquad/topics.zh.tsv
    ar: collections/xquad/topics.ar.tsv
    hi: collections/xquad/topics.hi.tsv
    tr: collections/xquad/topics.tr.tsv
    el: collections/xquad/topics.el.tsv
    th: collections/xquad/topics.th.tsv
    vi: collections/xquad/topics.vi.tsv
  qrels:
    de: collections/xquad/qrels.de.txt
    es: collections/xquad/qrels.es.txt
    ru: collections/xquad/qrels.ru.txt
    zh: collections/xquad/qrels.zh.txt
    ar: collections/xquad/qrels.ar.txt
    hi: collections/xquad/qrels.hi.txt
    tr: collections/xquad/qrels.tr.txt
    el: collections/xquad/qrels.el.txt
    th: collections/xquad/qrels.th.txt
    vi: collections/xquad/qrels.vi.txt
training:
  en-de: {bitext: [bitext/en-de.en.gz, bitext/en-de.de.gz], dictionary: dictionaries/en-de.tsv.gz}
  en-es: {bitext: [bitext/en-es.en.gz, bitext/en-es.es.gz], dictionary: dictionaries/en-es.tsv.gz}
  en-ru: {bitext: [bitext/en-ru.en.gz, bitext/en-ru.ru.gz], dictionary: dictionaries/en-ru.tsv.gz}
  en-zh: {bitext: [bitext/en-zh.en.gz, bitext/en-zh.zh.gz], dictionary: dictionaries/en-zh.tsv.gz}
  en-ar: {bitext: [bitext/en-ar.en.gz, bitext/en-ar.ar.gz], dictionary: dictionaries/en-ar.tsv.gz}
  en-hi: {bitext: [bitext/en-hi.en.gz, bitext/en-hi.hi.gz], dictionary: dictionaries/en-hi.tsv.gz}
  en-tr: {bitext: [bitext/en-tr.en.gz, bitext/en-tr.tr.gz], dictionary: dictionaries/en-tr.tsv.gz}
  en-el: {bitext: [bitext/en-el.en.gz, bitext/en-el.el.gz], dictionary: dictionaries/en-el.tsv.gz}
  en-th: {bitext: [bitext/en-th.en.gz, bitext/en-th.th.gz], dictionary: dictionaries/en-th.tsv.gz}
  en-vi: {bitext: [bitext/en-vi.en.gz, bitext/en-vi.vi.gz], dictionary: dictionaries/en-vi.tsv.gz}

baseline: {translation.method: psq, translation.rerank: true}
variants:
  psq, table alone: {translation.rerank: false}
  nbest: {translation.method: nbest}
  nbest, table alone: {translation.method: nbest, translation.rerank: false}
  best: {translation.method: best}
  best, table alone: {translation.method: best, translation.rerank: false}
  untranslated: {translation.method: none}
