"""What the local search needs to price a problem's rules."""
