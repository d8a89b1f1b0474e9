"""Views of the document around the canvas."""
