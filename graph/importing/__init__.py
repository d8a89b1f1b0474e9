"""Reads chains from spreadsheets and from other tools' files."""
