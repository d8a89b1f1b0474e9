"""The panes that show studies: a module for each kind, with its view and its form."""
