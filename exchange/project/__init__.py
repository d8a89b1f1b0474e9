"""The .sojourn format and its migrations."""
