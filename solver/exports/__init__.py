"""Exports that need numbers: other tools' files, plot data and reports. And the list of all."""
