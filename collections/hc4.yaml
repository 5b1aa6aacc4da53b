# HC4's test topics (Lawrie, Mayfield, Oard and Yang, 2022): news in Persian, Russian and Chinese, with English topics.
# Needs the extra `irds`, and the documents where ir-datasets expects them: see https://ir-datasets.com/hc4.html.
# ir-datasets gives each language only the topics that are judged in it, so all three lists are named.
documents:
  fa: irds:hc4/fa
  ru: irds:hc4/ru
  zh: irds:hc4/zh
topics:
  en: [irds:hc4/fa/test, irds:hc4/ru/test, irds:hc4/zh/test]
qrels:
  fa: irds:hc4/fa/test
  ru: irds:hc4/ru/test
  zh: irds:hc4/zh/test
fields: [title, desc]
