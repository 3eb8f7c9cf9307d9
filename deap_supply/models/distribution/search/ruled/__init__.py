"""The local search under a problem's rules."""
