"""Further objectives for any toolbox, which then gives a Pareto front."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeAlias

from deap import base

from deap_supply.errors import InputError, shown
from deap_supply.evolution.fitness import Fitness
from deap_supply.evolution.individuals import AnyIndividual
from deap_supply.evolution.operators.fronts import crowded_tournament, distinct_nsga2, nsga2
from deap_supply.evolution.scoring import Measure, further_objective
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.toolbox import has_own_population

Sense: TypeAlias = Literal["min", "max"]

_LEAST_POPULATION = 40  # a front has at most as many plans


class LongerFitness(Fitness):
    """A model's weights and then the added ones. They are the instance's, so any process can unpickle it."""

    def __init__(self, own: Sequence[float], added: Sequence[float]) -> None:
        self.own_weights, self.weights = tuple(own), (*own, *added)


def add_objective(toolbox: base.Toolbox, name: str, measure: Measure, maximise: bool = False) -> None:
    """Make `measure(individual)` a further objective. The toolbox then selects as NSGA-II does, and gives a front."""
    if not callable(measure):
        raise TypeError(f"the objective {name!r} needs a function of an individual, not {shown(measure)}")
    make_room_for(toolbox, name, maximise)
    toolbox.decorate("evaluate", further_objective(name, measure))


def make_room_for(toolbox: base.Toolbox, name: str, maximise: bool = False) -> None:
    """All of `add_objective` but the change to `evaluate`, which must now return one more value."""
    provenance = getattr(toolbox, "provenance", None)
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"an objective needs a name, not {shown(name)}")
    if name in added_objectives(toolbox) or (provenance and name in provenance.problem.objectives):
        raise InputError(f"the toolbox already has the objective {name!r}; choose another name")
    toolbox.added_objectives = added_objectives(toolbox) | {name: "max" if maximise else "min"}
    weights = _added_weights(toolbox)
    for maker in ("individual", "encode"):
        if hasattr(toolbox, maker):
            toolbox.register(maker, partial(_one, weights, getattr(toolbox, maker)))
    if has_own_population(toolbox):
        toolbox.register("population", partial(_many, weights, toolbox.population))
    if not hasattr(toolbox, "pick_parents"):  # a toolbox that has it selects for a front already
        toolbox.register("pick_parents", crowded_tournament)
        toolbox.register("select", nsga2)
        toolbox.register("survive", distinct_nsga2)
    settings = getattr(toolbox, "settings", Settings())
    toolbox.settings = replace(settings, population=max(settings.population, _LEAST_POPULATION))


def added_objectives(toolbox: base.Toolbox) -> dict[str, Sense]:
    return dict(getattr(toolbox, "added_objectives", {}))


def adopted(toolbox: base.Toolbox, individual: AnyIndividual) -> AnyIndividual:
    """A copy of an individual from anywhere, with room in its fitness for this toolbox's objectives."""
    twin: AnyIndividual = toolbox.clone(individual)
    is_changed = hasattr(toolbox, "added_objectives") or isinstance(getattr(twin, "fitness", None), LongerFitness)
    return _lengthened(_added_weights(toolbox), twin) if is_changed else twin


def _added_weights(toolbox: base.Toolbox) -> tuple[float, ...]:
    return tuple(1.0 if sense == "max" else -1.0 for sense in added_objectives(toolbox).values())


def _lengthened(weights: Sequence[float], individual: Any) -> Any:
    individual.fitness = LongerFitness(getattr(individual.fitness, "own_weights", individual.fitness.weights), weights)
    return individual


def _one(weights: Sequence[float], make: Callable[..., Any], *args: Any, **keywords: Any) -> Any:
    return _lengthened(weights, make(*args, **keywords))


def _many(weights: Sequence[float], make: Callable[..., Any], *args: Any, **keywords: Any) -> list[Any]:
    return [_lengthened(weights, individual) for individual in make(*args, **keywords)]
