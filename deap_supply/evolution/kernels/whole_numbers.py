"""Compiled choices of a whole number, which the models' kernels share."""

import numpy as np

from deap_supply.evolution.kernels import kernel


@kernel
def whole(gene: float, most: float) -> float:
    """The whole number from 1 to `most` that a real gene stands for."""
    return float(min(np.floor(gene + 0.5), most)) if gene > 1.0 else 1.0


@kernel
def best_whole(falling: float, rising: float, low: float, high: float) -> float:
    """The whole x from low to high with the least falling/x + rising·x: the first with x(x + 1) ≥ falling/rising."""
    best = np.ceil(np.sqrt(0.25 + falling / rising) - 0.5) if rising > 0.0 else high
    return float(min(max(best, low), high))
