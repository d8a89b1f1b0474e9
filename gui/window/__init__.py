"""The main window, and its commands by subject."""
