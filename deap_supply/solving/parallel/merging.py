"""Several islands as one run: the best of all, and one log."""

from bisect import bisect_right
from collections.abc import Sequence
from operator import attrgetter
from statistics import median

import numpy as np

from deap_supply.evolution import Individual, Run
from deap_supply.evolution.checkpoint import State
from deap_supply.evolution.logbook import Row, logbook_of, note
from deap_supply.evolution.operators.fronts import updated_front


def best_of(states: Sequence[State], most: int) -> Sequence[Individual]:
    """The best individual, or the front."""
    members = sorted((each for state in states for each in state.hall), key=attrgetter("fitness.wvalues"))
    return members[-1:] if len(members[0].fitness.weights) == 1 else updated_front((), members, most)


def merged(states: Sequence[State], most: int, stopped_by: str, earlier: Sequence[Individual]) -> Run:
    """A generation's row has each island as it stood then, or at its end if that came sooner."""
    hall, log, fronts = best_of(states, most), list[Row](), list[object]()
    weights, generations = hall[0].fitness.weights, [[row["gen"] for row in each.log] for each in states]
    for generation in sorted(set().union(*generations)):
        places = [bisect_right(own, generation) - 1 for own in generations]
        rows = [each.log[at] for each, at in zip(states, places, strict=True)]
        row = min(rows, key=lambda each: (each["violation"], -weights[0] * each["best"])) | {
            "gen": generation,
            "evaluations": sum(each["evaluations"] for each in rows),
            "seconds": max(each["seconds"] for each in rows),
            "median": median(each["median"] for each in rows),
        }
        points = [point for each, at in zip(states, places, strict=True) if each.fronts for point in each.fronts[at]]
        note(log, fronts, row, np.reshape(points, (-1, len(weights))) if len(weights) > 1 else None)
    population = [each for state in states for each in state.population]
    is_noisy = any(each.is_noisy for each in states)
    evaluations, seconds = log[-1]["evaluations"], log[-1]["seconds"]
    return Run(hall, logbook_of(log, fronts, hall), evaluations, seconds, stopped_by, population, earlier, is_noisy)
