"""Measures at many points at once."""
