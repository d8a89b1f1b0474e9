"""A diagram as arrays, and the classes of its states."""
