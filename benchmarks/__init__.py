"""Sojourn's speed and error, beside its peers. Run with `./run bench`."""
