# The strongest pipeline: tables and embeddings together, and then a cross-encoder. It needs the extra `neural`.
# Give it to `clir index` or `clir embed`, and then to each search.
dense:
  method: hybrid
  model: sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2
rerank:
  method: cross-encoder
  model: cross-encoder/mmarco-mMiniLMv2-L12-H384-v1
  depth: 20
  # Embeddings spread the first stage's scores further, so the cross-encoder needs more weight to move them.
  weight: 0.9
