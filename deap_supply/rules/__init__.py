"""A user's own costs, constraints and objectives, as formulas: parsed, audited, priced and translated."""
