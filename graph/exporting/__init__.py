"""Writes a model for spreadsheets and for other tools."""
