"""The project and its parts. All of it is immutable."""
