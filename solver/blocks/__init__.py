"""Systems of independent blocks."""
