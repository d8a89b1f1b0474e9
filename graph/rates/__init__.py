"""Rate expressions, typed as a paper prints them."""
