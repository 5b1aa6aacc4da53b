# The TREC 2022 NeuCLIR track: news in Persian, Russian and Chinese, with English topics.
# Needs the extra `irds`, and the documents where ir-datasets expects them: see https://ir-datasets.com/neuclir.html.
documents:
  fa: irds:neuclir/1/fa
  ru: irds:neuclir/1/ru
  zh: irds:neuclir/1/zh
topics:
  en: [irds:neuclir/1/fa/trec-2022, irds:neuclir/1/ru/trec-2022, irds:neuclir/1/zh/trec-2022]
qrels:
  fa: irds:neuclir/1/fa/trec-2022
  ru: irds:neuclir/1/ru/trec-2022
  zh: irds:neuclir/1/zh/trec-2022
fields: [title, desc]
