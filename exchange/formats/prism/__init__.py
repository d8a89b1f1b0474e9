"""PRISM's explicit files and its language."""
