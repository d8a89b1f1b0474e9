"""The panes that show studies."""
