"""The parts that every model's toolbox is made of, and the loop that runs one."""

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.fitness import Fitness, FitnessMax, FitnessMin, Score
from deap_supply.evolution.individuals import Individual, genes_of
from deap_supply.evolution.loop import Run, evolve
from deap_supply.evolution.measures import front_measures
from deap_supply.evolution.objectives import add_objective
from deap_supply.evolution.operators.fronts import crowded_tournament, hypervolume, nsga2
from deap_supply.evolution.operators.parts import Part, by_parts
from deap_supply.evolution.operators.repairs import bounds, repair
from deap_supply.evolution.operators.selection import best_distinct, roulette
from deap_supply.evolution.operators.swarm import particle_swarm
from deap_supply.evolution.operators.variation import (
    as_permutation,
    cross_groups,
    in_turn,
    mutate_polynomial,
    on_linked,
    on_segment,
)
from deap_supply.evolution.own.genes import add_genes
from deap_supply.evolution.scoring import constraint, extra_cost
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.toolbox import new_toolbox
from deap_supply.evolution.two_level import InnerSearch

__all__ = [
    "Fitness",
    "FitnessMax",
    "FitnessMin",
    "Individual",
    "InnerSearch",
    "Part",
    "Run",
    "Score",
    "Settings",
    "add_genes",
    "add_objective",
    "as_permutation",
    "best_distinct",
    "bounds",
    "by_parts",
    "constraint",
    "cross_groups",
    "crowded_tournament",
    "evolve",
    "extra_cost",
    "front_measures",
    "genes_of",
    "hypervolume",
    "in_turn",
    "is_out_of_time",
    "mutate_polynomial",
    "new_toolbox",
    "nsga2",
    "on_linked",
    "on_segment",
    "particle_swarm",
    "repair",
    "roulette",
]
