"""Internal: every file that is read or written, without Qt."""
