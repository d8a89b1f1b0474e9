"""Every edit, as a function from a model or project to a new one. A refused edit raises."""
