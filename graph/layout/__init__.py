"""Arranges a diagram: states in layers, then arrows around them, then labels between those."""
