"""Learning rules that predict a user's Python functions, so that the compiled local search can price them."""
