"""Long-run probabilities and the time to first failure."""
