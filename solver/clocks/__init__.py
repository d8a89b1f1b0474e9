"""Fixed and distributed times, solved as a Markov regenerative process."""
