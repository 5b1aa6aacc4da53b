# Query likelihood and embeddings together. Give it to `clir index` or `clir embed`, and then to each search.
# It needs the extra `neural`.
dense:
  method: hybrid
  model: sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2
