"""Makes a diagram from a description of the system."""
