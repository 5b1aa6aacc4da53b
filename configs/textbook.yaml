# The methods as textbooks give them, with none of clir's refinements. Use it for `train` as well as for `run`.
lexicon:
  agreement: false
translation:
  method: psq
  rerank: false
retrieval:
  model: dirichlet
  mu: 1000
  general_weight: 0
