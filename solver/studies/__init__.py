"""Questions that take many solves: roots, best values, sensitivity, and what panes show."""
