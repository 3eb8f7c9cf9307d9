"""Decisions of the user's own, as further genes beside the model's."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from deap import base

from deap_supply.errors import InputError, shown
from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.operators.repairs import Operator
from deap_supply.evolution.toolbox import has_own_population

_ALONE = 0.4  # the chance that a mutation changes only the user's genes, and likewise only the others


def add_genes(
    toolbox: base.Toolbox,
    name: str,
    make: Callable[[], Iterable[Any]],
    *,
    mutate: Operator,
    mate: Operator | None = None,
    labels: Iterable[object] | None = None,
) -> None:
    """Give each individual a list of further genes, as its attribute `name`. A result has them in `own_genes`.

    make: returns the genes of a new individual.
    mutate, mate: DEAP operators on such lists. They are registered as `mutate_NAME` and `mate_NAME`. Without `mate`,
        a child has one parent's list.
    labels: what each gene stands for, such as the plants' names.

    The model's own operators, `improve` among them, never see these genes.
    """
    if not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f"genes need a name that can be an attribute, such as overtime, not {shown(name)}")
    if hasattr(Individual, name) or name in ("fitness", *own_genes(toolbox)) or hasattr(toolbox, f"mutate_{name}"):
        raise InputError(f"the name {name!r} is taken; choose another for these genes")
    for what, given in (("make", make), ("mutate", mutate), ("mate", mate or _keep)):
        if not callable(given):
            raise TypeError(f"the genes {name!r} need a function as {what}, not {shown(given)}")
    toolbox.own_genes = own_genes(toolbox) | {name: OwnGenes(name, make, None if labels is None else list(labels))}
    toolbox.register(f"mutate_{name}", mutate)
    toolbox.register(f"mate_{name}", mate or _keep)
    toolbox.register("mutate", partial(_mutate, toolbox, name, toolbox.mutate))
    toolbox.register("mate", partial(_mate, toolbox, name, toolbox.mate))
    for maker in ("individual", "encode", *["population"] * has_own_population(toolbox)):
        if hasattr(toolbox, maker):
            toolbox.register(maker, partial(_made, toolbox.own_genes[name], getattr(toolbox, maker), maker))


@dataclass(frozen=True)
class OwnGenes:
    name: str
    make: Callable[[], Iterable[Any]]
    labels: list[object] | None

    def given_to(self, individual: Any, saved: Mapping[str, Any] | None = None) -> Any:
        """The individual with the saved genes, or else with those that it has, or else with new ones."""
        if saved is not None:
            setattr(individual, self.name, list(saved.values()))
        elif not hasattr(individual, self.name):
            setattr(individual, self.name, list(self.make()))
        if self.labels is not None and (count := len(getattr(individual, self.name))) != len(self.labels):
            raise InputError(f"{self.name}: there are {count} genes, but {len(self.labels)} labels")
        return individual

    def labelled(self, individual: Any) -> dict[str, Any]:
        genes = getattr(individual, self.name)
        return dict(zip(map(str, self.labels or range(1, len(genes) + 1)), genes, strict=True))


def own_genes(toolbox: base.Toolbox) -> dict[str, OwnGenes]:
    return dict(getattr(toolbox, "own_genes", {}))


def _made(genes: OwnGenes, make: Callable[..., Any], maker: str, *args: Any, **keywords: Any) -> Any:
    made = make(*args, **keywords)
    return list(map(genes.given_to, made)) if maker == "population" else genes.given_to(made)


def _keep(*lists: list[Any]) -> Sequence[list[Any]]:
    return lists


def _mate(toolbox: base.Toolbox, name: str, others: Operator, *parents: Any) -> Sequence[Any]:
    lists = [getattr(parent, name) for parent in parents]
    # DEAP's crossovers that cut need two genes to cut between.
    crossed = getattr(toolbox, f"mate_{name}")(*lists) if len(lists[0]) > 1 else lists
    children = others(*parents)
    for child, genes in zip(children, crossed, strict=True):
        setattr(child, name, list(genes))
    return children


def _mutate(toolbox: base.Toolbox, name: str, others: Operator, individual: Any) -> Sequence[Any]:
    genes, choice = getattr(individual, name), random.random()
    if choice >= _ALONE:
        (individual,) = others(individual)
    if choice < 1 - _ALONE:
        (genes,) = getattr(toolbox, f"mutate_{name}")(genes)
    setattr(individual, name, list(genes))
    return (individual,)
