"""Every format that can be read or written, defined once."""
