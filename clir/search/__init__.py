"""Leads a query through the stages: analyse, translate, retrieve, merge and rerank."""
