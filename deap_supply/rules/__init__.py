"""Rules: a user's own costs, constraints and objectives, written as formulas."""
