"""What a report says, then how HTML and LaTeX set it."""
