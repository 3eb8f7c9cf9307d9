"""Tiny toolboxes for testing the machinery apart from any model."""

import random

from deap import tools

from deap_supply.evolution import Fitness, FitnessMax, Individual, constraint, new_toolbox


class Gainer(Individual):
    fitness_type = FitnessMax


class TwoCosts(Fitness):
    weights = (-1.0, -1.0)


class Compromise(Individual):
    fitness_type = TwoCosts


class Tour(Individual):
    gene_type = "q"


def four_genes():
    return [random.uniform(-5, 5) for _ in range(4)]


def sphere(individual):
    return (sum(gene * gene for gene in individual),)


def first_gene(individual):
    return individual[0]


def sphere_toolbox(kind=Individual):
    toolbox = new_toolbox(kind, four_genes)
    toolbox.register("evaluate", sphere)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", tools.cxBlend, alpha=0.3)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.2, indpb=0.5)
    return toolbox


def scored(values, violation=0.0, kind=Individual):
    individual = kind([*values, violation])
    individual.fitness.values = constraint("rule", lambda _: violation)(lambda _: tuple(values))(individual)
    return individual
