"""Arrows on a calendar, and rates that change with time."""
