# Reranks the top hits with a multilingual cross-encoder. It needs the extra `neural`, and nothing new in the index.
rerank:
  method: cross-encoder
  model: cross-encoder/mmarco-mMiniLMv2-L12-H384-v1
  depth: 20
