"""Views of problems, solutions and results: for a terminal, for a notebook, and as pictures."""
