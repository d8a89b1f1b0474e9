"""Matrices in MATLAB, Python, R and Mathematica. The text is parsed, and never run."""
