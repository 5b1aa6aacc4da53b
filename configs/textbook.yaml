# The methods as textbooks give them, with every optional refinement off. Use it for `train` as well as `run`.
lexicon:
  agreement: false
translation:
  method: psq
  rerank: false
  paraphrase_weight: 0
  variant_weight: 0
  transliterate: false
retrieval:
  model: dirichlet
  mu: 1000
  general_weight: 0
merge:
  pooled_weight: 0
