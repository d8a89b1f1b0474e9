"""Internal: chains in, numbers and formulas out."""
