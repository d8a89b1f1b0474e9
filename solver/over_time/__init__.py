"""Probabilities at given times."""
