"""Measures as exact rational functions, derived in a process that can be stopped."""
