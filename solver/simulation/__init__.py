"""Monte Carlo estimates. They share no numerical code with the other solvers."""
