"""Internal: projects, their networkx diagrams, rate expressions and file formats."""
