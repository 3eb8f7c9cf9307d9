"""Weights for a front: each call of a local search minimises another weighted sum of the objectives."""

import random
from collections.abc import Collection, Mapping, Sequence
from math import pi, tan

from deap_supply.rules.tree import Rule

_AT_AN_END = 0.08  # of the calls, for each end of the front
_STEEPEST = 1000.0


def drawn_weights(rules: Sequence[Rule], own: Collection[str], size: float, totals: Mapping[str, float]) -> list[float]:
    """For each rule, what a unit of its cost counts for. That is 1 unless its objective is not among `own`.

    size, totals: the model's own objective and the further ones in a plan at hand, which put them on one scale.
    """
    weights = {}
    for name in dict.fromkeys(rule.objective for rule in rules if not rule.is_constraint and rule.objective not in own):
        share = min(max(random.uniform(-_AT_AN_END, 1 + _AT_AN_END), 0.0), 1.0)
        slope = min(max(tan(share * pi / 2), 1 / _STEEPEST**2), _STEEPEST)
        weights[name] = slope * (abs(size) or 1.0) / (abs(totals.get(name, 0.0)) or 1.0)
    return [weights.get(rule.objective, 1.0) for rule in rules]
