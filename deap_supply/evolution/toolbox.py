"""The start of every model's toolbox."""

from collections.abc import Callable, Iterable

from deap import base

from deap_supply.evolution.individuals import Individual, clone
from deap_supply.evolution.kernels import search_clock


def new_toolbox(individual_type: type[Individual], random_genes: Callable[..., Iterable[float]]) -> base.Toolbox:
    """A plain DEAP toolbox with `individual`, `population`, `clone` and `map`."""
    toolbox = base.Toolbox()
    toolbox.register("individual", _individual, individual_type, random_genes)
    toolbox.register("population", _population, toolbox)
    toolbox.register("clone", clone)
    return toolbox


def has_own_population(toolbox: base.Toolbox) -> bool:
    """Whether `population` is another than the one that calls `individual` again and again."""
    return getattr(toolbox.population, "func", None) is not _population


def random_individuals(toolbox: base.Toolbox, n: int, until: float) -> list[Individual]:
    """`toolbox.population(n)`. Unless that was replaced, it stops short at a moment on the search clock."""
    if has_own_population(toolbox):
        return list(toolbox.population(n=n))
    made: list[Individual] = []
    while len(made) < n and (not made or search_clock() < until):
        made.append(toolbox.individual())
    return made


def _individual(kind: type[Individual], random_genes: Callable[..., Iterable[float]], *given: object) -> Individual:
    return kind(random_genes(*given))


def _population(toolbox: base.Toolbox, n: int) -> list[Individual]:
    # Looked up at each call, so that registering another `individual` takes effect.
    return [toolbox.individual() for _ in range(n)]
