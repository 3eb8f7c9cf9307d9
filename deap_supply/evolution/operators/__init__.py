"""Selections, variations and repairs that DEAP lacks, and wrappers for those that it has."""
