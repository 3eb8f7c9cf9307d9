"""DEAP's penalty decorators. They only make a value worse, and cannot say that a plan is infeasible."""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import numpy as np
from deap import base, tools

from deap_supply.evolution.scoring import TOLERANCE, constraint, layers


def with_penalties_as_constraints(toolbox: base.Toolbox) -> base.Toolbox:
    """The toolbox, or a copy in which each `DeltaPenalty` and `ClosestValidPenalty` is a constraint too."""
    # DEAP's decorators return closures, and only those know the penalty.
    cells = [cell.cell_contents for layer in layers(toolbox.evaluate) for cell in _closure(layer)]
    for penalty in (each for each in cells if isinstance(each, tools.DeltaPenalty | tools.ClosestValidPenalty)):
        name = getattr(penalty.fbty_fct, "__name__", "")
        name = f"{type(penalty).__name__}({name})" if name.isidentifier() else type(penalty).__name__
        toolbox = copy(toolbox)
        excess = partial(_excess, penalty.fbty_fct, getattr(penalty, "fbl_fct", None), penalty.dist_fct)
        toolbox.register("evaluate", constraint(name, excess)(toolbox.evaluate))
    return toolbox


def _closure(layer: object) -> tuple[Any, ...]:
    is_deaps = getattr(layer, "__globals__", {}).get("__name__") == tools.DeltaPenalty.__module__
    return (getattr(layer, "__closure__", None) or ()) if is_deaps else ()


def _excess(
    is_valid: Callable[[Any], bool],
    closest: Callable[[Any], Any] | None,
    distance: Callable[..., Any] | None,
    individual: Any,
) -> float:
    if is_valid(individual):
        return 0.0
    if distance is None:
        return 1.0
    amount = distance(closest(individual), individual) if closest else distance(individual)
    return max(float(np.abs(amount).sum()), 2 * TOLERANCE)
