"""Whole experiments, made of the engine and the evaluation."""
