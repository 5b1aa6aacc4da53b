documents:
  en: docs.en.jsonl
  de: docs.de.jsonl
  es: docs.es.jsonl
  ru: docs.ru.jsonl
topics:
  en: topics.tsv
qrels: qrels.txt
