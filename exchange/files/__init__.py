"""Bytes, text and rows, whatever they hold."""
