# Every usual system of a paper on cross-language retrieval, on three languages of XQuAD, alone and merged.
# docs/guide/experiment.md walks through it. It needs the extra `neural`.
# clir compare configs/paper.yaml --data DATA --out paper-results
title: XQuAD, English topics
collection:
  documents:
    de: collections/xquad/docs.de.jsonl
    ru: collections/xquad/docs.ru.jsonl
    zh: collections/xquad/docs.zh.jsonl
  topics:
    en: collections/xquad/topics.en.tsv
    de: collections/xquad/topics.de.tsv
    ru: collections/xquad/topics.ru.tsv
    zh: collections/xquad/topics.zh.tsv
  qrels:
    de: collections/xquad/qrels.de.txt
    ru: collections/xquad/qrels.ru.txt
    zh: collections/xquad/qrels.zh.txt
training:
  en-de: {bitext: [bitext/en-de.en.gz, bitext/en-de.de.gz], dictionary: dictionaries/en-de.tsv.gz}
  en-ru: {bitext: [bitext/en-ru.en.gz, bitext/en-ru.ru.gz], dictionary: dictionaries/en-ru.tsv.gz}
  en-zh: {bitext: [bitext/en-zh.en.gz, bitext/en-zh.zh.gz], dictionary: dictionaries/en-zh.tsv.gz}
search: [alone, merged]
# Remove this to use all 1,190 topics. The cross-encoder then takes hours on a CPU.
sample: 100
measures: [MAP, nDCG@10]
k: 100

baseline: PSQ
variants:
  Native topics: {lang: native}
  No translation: {translation.method: none}
  One-best: {translation.method: best}
  Pirkola: {translation.method: pirkola}
  PSQ: {}
  PSQ, top 3: {translation.top_k: 3}
  PSQ, dictionary alone:
    training:
      en-de: {dictionary: dictionaries/en-de.tsv.gz}
      en-ru: {dictionary: dictionaries/en-ru.tsv.gz}
      en-zh: {dictionary: dictionaries/en-zh.tsv.gz}
  PSQ, a tenth of the data: {training.share: 0.1}
  # This model has only German, so the tables serve the other two.
  T5 for German: {translation.model: "de:google-t5/t5-small"}
  Human translations + PSQ:
    translations:
      de: collections/xquad/topics.de.tsv
      ru: collections/xquad/topics.ru.tsv
      zh: collections/xquad/topics.zh.tsv
    translation.outside_weight: 0.5
  Translated documents: {translation.method: documents}
  BM25 + RM3: {retrieval.model: bm25, feedback.method: rm3}
  BM25 + RM3, tuned:
    retrieval.model: bm25
    feedback.method: rm3
    tune: {feedback.weight: [0.1, 0.3], feedback.documents: [3, 10]}
    folds: 5
  Fusion:
    fuse: {PSQ: 2, Translated documents: 1}
    merge.method: z-score
  Hybrid: {dense.model: sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2}
  Cross-encoder: {rerank.method: cross-encoder, rerank.depth: 3}
